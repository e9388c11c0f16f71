"""Each fault is planted where the product computes the thing, and `verify` must then fail."""

import math
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

import asympt
from asympt._derivation import result as derivation
from asympt._formula.symbols import EPS, R
from asympt._methods import front, layer, smooth
from asympt._support.errors import NotFinite
from asympt._theory import system
from asympt._verify import plan

pytestmark = pytest.mark.xdist_group("planted")


@pytest.fixture
def only(monkeypatch):
    """Verify just one method, so that a test is quick."""
    return lambda name: monkeypatch.setattr(plan, "APPROXIMATIONS", (name,))


def verified(scenario="surplus", eps=None):
    return asympt.verify(scenario, eps=eps, solutions=False)


def plant_in_terms(monkeypatch, module, side, change):
    """Change the term in ε² V′ at order 2, and claim that order alone."""
    right = module.METHOD

    def terms(scenario, order):
        found = right.terms(scenario, order)
        table = [list(row) for row in getattr(found, side)]
        table[1][2] = change(table[1][2])
        return replace(found, **{side: table})

    def claims(*given):
        return [claim for claim in right.claims(*given) if claim.order == 2]

    monkeypatch.setattr(module, "METHOD", replace(right, terms=terms, claims=claims))


def plant_in_front(monkeypatch, factor):
    right = front.METHOD

    def spoiled(function):
        def values(scenario, r, *rest):
            found = function(scenario, r, *rest)
            men = found.by_sex["M"]
            found.by_sex["M"] = replace(men, rate=men.rate * factor(scenario.eps, r))
            return found

        return values

    wrong = replace(right, evaluate=spoiled(right.evaluate), rougher=spoiled(right.rougher))
    monkeypatch.setattr(front, "METHOD", wrong)


@pytest.mark.slow
@pytest.mark.parametrize("module", [layer, smooth])
def test_the_harness_passes_with_no_fault(module, monkeypatch, only):
    only(module.METHOD.name)
    plant_in_terms(monkeypatch, module, "chosen", lambda term: term)
    result = verified()
    assert result.passed and len(result.identities) == 4


@pytest.mark.parametrize(
    ("module", "side", "change", "verdict"),
    [
        (layer, "choosers", lambda term: term * sp.nan, "not finite"),
        (layer, "chosen", lambda term: term + sp.sqrt(R - 7), "not finite"),
        (smooth, "chosen", lambda term: sp.oo, "not finite"),
        (layer, "chosen", lambda term: term / 2, "slower than claimed"),
        (layer, "choosers", lambda term: term * sp.Rational(101, 100), "not settled"),
        (smooth, "choosers", lambda term: term * sp.Rational(9999, 10000), "not settled"),
    ],
)
def test_a_wrong_coefficient_fails(module, side, change, verdict, monkeypatch, only):
    only(module.METHOD.name)
    plant_in_terms(monkeypatch, module, side, change)
    result, sex = verified(), "F" if side == "choosers" else "M"
    assert not result.passed
    assert [row.verdict for row in result.rows if row.checked and row.sex == sex] == [verdict]


@pytest.mark.slow
@pytest.mark.parametrize("scenario", ["surplus", "kirschner1996"])
@pytest.mark.parametrize(
    "factor",
    [
        lambda eps, r: math.nan,
        lambda eps, r: np.where(r == r[3 % len(r)], math.inf if eps < 0.003 else 1, 1),
        lambda eps, r: 1 - 0.01 * eps,
        lambda eps, r: 1 + 0.01 * eps,
        lambda eps, r: 1 - 0.01 * eps * (r == r[0]),
        lambda eps, r: 1 + 3e-5,
    ],
)
def test_a_wrong_front_fails_at_the_same_values_of_eps(scenario, factor, monkeypatch, only):
    only("front")
    plant_in_front(monkeypatch, factor)
    result = verified(scenario)
    assert [(row.missed, row.eps) for row in result.rows if row.sex == "M"] == [
        (True, (0.02, 0.01, 0.005, 0.0025, 0.00125))
    ]
    assert not result.passed


def test_a_value_that_is_not_finite_is_a_fault_and_not_bad_input(cli, monkeypatch, only):
    only("front")
    plant_in_front(monkeypatch, lambda *_: math.nan)
    with pytest.raises(NotFinite):
        asympt.rates("surplus", method="front")
    assert cli("rates", "surplus", "--method", "front").code == 3
    arguments = ["verify", "surplus", "--eps", "0.04,0.02,0.01", "--no-solutions"]
    assert cli(*arguments, "--json").json["rows"][0]["error"] == [None] * 3
    run = cli(*arguments, "--check")
    assert run.code == 1 and "Check failed: front in surplus, sex F, has no order" in run.err


@pytest.mark.parametrize(
    "factors",
    [{2: 0.5, 5: 0.5}, {0: 1 + EPS**2 / 1000}, {1: -1}, {3: 1.001}, {4: 1.01}, {5: sp.nan}],
)
def test_a_wrong_K_fails(factors, monkeypatch, only):
    only("smooth")
    plant_in_terms(monkeypatch, smooth, "chosen", lambda term: term)  # So that nothing is cached.
    wrong = [K * factors.get(i, 1) for i, K in enumerate(system.regularised())]
    monkeypatch.setattr(system, "regularised", lambda: wrong)
    result = verified(eps=[0.02, 0.01])
    broken = {each.quantity for each in result.identities if not each.holds}
    assert broken >= {"K0–K2" if i < 3 else "K3–K5" for i in factors}
    assert any(failure.startswith("K") for failure in result._failures)


@pytest.mark.parametrize(
    "change",
    [
        lambda state: {"exponent": state.exponent + sp.Rational(1, 100)},
        lambda state: {"frequency": sp.sqrt(state.frequency**2 + 1)},
        lambda state: {"solution": state.solution / R},
        lambda state: {"solution": sp.nan},
        lambda state: {"equation": state.equation.subs(EPS, 2 * EPS)},
        lambda state: {"critical_eps": 2 * state.critical_eps},
    ],
)
def test_a_wrong_steady_state_fails(change, monkeypatch, only):
    only("printed")
    right = derivation.steady_state

    def wrong(found, sex):
        state = right(found, sex)
        return replace(state, **change(state)) if sex == "F" else state

    monkeypatch.setattr(derivation, "steady_state", wrong)
    result = verified(eps=[0.02, 0.01])
    assert [each.quantity for each in result.identities if not each.holds] == ["steady state F"]
    assert result._failures[-1].startswith("steady state F of printed")

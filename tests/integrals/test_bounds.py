"""Proved bounds, against mpmath's special functions and Arb's quadrature."""

import json
import random
import runpy

import mpmath
import pytest
import sympy as sp
from flint import acb, arb, ctx

from asympt import InputError, codegen, expand

x, t = sp.symbols("x t")
slow = pytest.mark.slow


def value(formula, parameter, point):
    return formula.xreplace({parameter: sp.Rational(point)}).evalf(80)


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "exact"),
    [
        ("t**x*exp(-t)", 0, "oo", "gamma(x + 1)"),
        ("exp(x*cos(t))", 0, "pi", "pi*besseli(0, x)"),
        ("exp(-t)/t", "x", "oo", "expint(1, x)"),
        ("exp(-t**2)", "x", "oo", "sqrt(pi)*erfc(x)/2"),
        pytest.param("exp(-x*cosh(t))*cosh(t)", 0, "oo", "besselk(1, x)", marks=slow),
        pytest.param("exp(-x*t)/sqrt(t**2 - 1)", 1, "oo", "besselk(0, x)", marks=slow),
        pytest.param("exp(x*t)/sqrt(1 - t**2)", -1, 1, "pi*besseli(0, x)", marks=slow),
        pytest.param("sin(t)**x", 0, "pi", "beta(1/2, (x + 1)/2)", marks=slow),
        pytest.param("exp(-x*t)/(1 + 10*t)", 0, "oo", "exp(x/10)*expint(1, x/10)/10", marks=slow),
    ],
)
def test_a_bound_holds_from_its_start_and_is_sharp(integrand, lower, upper, exact):
    result = expand(integrand, lower, upper, terms=3)
    bound, error = result.bound(10), sp.S(exact) - result.expansion
    ratios = {n: value(bound, x, n) / abs(value(error, x, n)) for n in (10, "10.5", 17, 100, 1000)}
    assert min(ratios.values()) >= 1
    assert ratios[100] < 3


def test_a_bound_in_a_small_parameter():
    result = expand("exp(-t)/(1 + eps*t)", 0, "oo", terms=3)
    error = sp.S("exp(1/eps)*expint(1, 1/eps)/eps") - result.expansion
    bound, eps = result.bound(0.5), result.parameter
    assert all(value(bound, eps, e) >= abs(value(error, eps, e)) for e in ("1/2", "1/7", "1/90"))


def test_an_exact_constant_keeps_the_bound_of_its_tail():
    result = expand("exp(-t**2)", 0, "x", terms=3)
    bound = result.bound(2)
    tail = sp.Add(*result.terms[1:]) + sp.sqrt(sp.pi) * sp.erfc(x) / 2
    assert all(value(bound, x, n) / abs(value(tail, x, n)) >= 1 for n in (2, 3, 20))


def random_integral(chance):
    """Entire, so that Arb needs no test for branch cuts."""
    a, b, c = (sp.Rational(chance.randint(1, 6), 4) for _ in range(3))
    phase, lower = chance.choice(
        [
            (t**2 + a * t**4 + t**3 / 2, -1),
            (a * t + sp.sin(t) ** 2, 0),
            (t**4 * sp.exp(a * t / 2), -1),
            ((t**2 - sp.Rational(1, 4)) ** 2 * 4 * a, -1),
            (1 - sp.cos(a * t) + t**3, 0),
        ]
    )
    amplitude = chance.choice([sp.cos(b * t + c), sp.exp(b * t), 1 + b * t + c * t**2])
    return sp.exp(-x * phase) * amplitude, lower, sp.Rational(chance.randint(3, 6), 3)


@slow
@pytest.mark.parametrize("seed", range(16))
def test_a_random_bound_against_arbs_quadrature(seed):
    chance = random.Random(seed)
    f, lower, upper = random_integral(chance)
    start = chance.choice([1, 4, 10])
    result = expand(f, lower, upper, terms=chance.randint(1, 4))
    bound = result.bound(start)
    names = {"exp": acb.exp, "sin": acb.sin, "cos": acb.cos, "mpf": acb}
    function = sp.lambdify((t, x), f, [names, "mpmath"])
    before, ctx.prec = ctx.prec, 150
    try:
        for n in (start, 2 * start, 7 * start, 60 * start):
            exact = acb.integral(lambda z, _, n=n: function(z, n), lower, acb(upper.p) / upper.q)
            error = abs(exact - arb(str(value(result.expansion, x, n))))
            assert error < arb(str(value(bound, x, n)))
    finally:
        ctx.prec = before


def test_a_tail_whose_powers_differ_in_sign():
    f = sp.exp(-x * (t**4 - 3 * t**3 + 3 * t**2)) * (1 + t**2)
    result = expand(f, "-oo", "oo", terms=2)
    exact = mpmath.quad(sp.lambdify(t, f.subs(x, 10), "mpmath"), mpmath.linspace(-2, 4, 13))
    assert abs(exact - result(10)) < value(result.bound(10), x, 10) < exact


def test_a_second_dip_is_inside_the_bound():
    # Its share is all of the error at x = 10, though no term shows it.
    f = sp.exp(-x * (t**2 * (t - 2) ** 2 + t**2 / 100)) * sp.exp(3 * t)
    result = expand(f, -1, 3, terms=2)
    exact = mpmath.quad(sp.lambdify(t, f.subs(x, 10), "mpmath"), mpmath.linspace(-1, 3, 9))
    assert 100 * result(10) < exact < result(10) + value(result.bound(10), x, 10)


@pytest.mark.parametrize(
    ("problem", "start", "cause"),
    [
        (("exp(-x*t)*log(t)/(1 + t)", 0, 1), 10, "log"),
        (("exp(-x*t)/(1 + a**2*t)", 0, 1), 10, "only numbers"),
        (("cos(x*t)/(1 + t)", 0, 1), 10, "Laplace"),
        (("exp(-(x - 20)*t)/(1 + t)", 0, "oo"), 10, "oo"),
        (("exp(-x*t)/(1 + t)", 0, 1), 0, "between"),
    ],
)
def test_with_no_proof_it_names_the_step(problem, start, cause):
    with pytest.raises(InputError, match=cause):
        expand(*problem, terms=2).bound(start)


def test_the_command_gives_the_bound(cli):
    run = cli("expand", "exp(-x*t)/t", "--from", "1", "--to", "oo", "--bound", "10", "--json")
    bound = sp.S(json.loads(run.out)["bound"])
    assert bound == expand("exp(-x*t)/t", 1, "oo").bound(10)


def test_generated_code_gives_a_value_and_its_error(tmp_path):
    path = tmp_path / "stirling.py"
    series = expand("t**x*exp(-t)", 0, "oo", terms=3)
    assert codegen(series, lang="python", bound=5, out=path, check=True).check.status == "passed"
    code = runpy.run_path(str(path))
    assert abs(code["expansion"](6.0) - 720) < code["expansion_bound"](6.0) < 0.05
    assert mpmath.isnan(float(code["expansion_bound"](4.0)))

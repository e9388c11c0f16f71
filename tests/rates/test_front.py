"""`front` against the exact mixing, and against closed forms as ε → 0."""

import numpy as np
import pytest

import asympt
from asympt._methods.advice import Advisor
from asympt._methods.front.partners import front_partners, front_values
from asympt._methods.front.validity import claimed_order
from asympt._methods.lookup import method_named
from asympt._support.errors import muted

EPS = (0.01, 0.005, 0.0025)


def flat(female, male, hi=10, eps=0.01, **more):
    """A scenario whose offers are the densities themselves."""
    population = {"range": [0, hi], "female": female, "male": male}
    rates = {"partners_female": "1", "partners_male": "1"}
    return asympt.scenario(
        {"population": population | rates | more, "acceptance": {"eps": eps, "a": 1}}
    )


def built_in(name, eps):
    return asympt.scenario(name).with_eps(eps)


def test_it_is_far_closer_than_the_printed_formula():
    truth = asympt.rates("kirschner1996", eps=0.0025, at=[1.5, 2, 3], rtol=1e-7)
    front, printed = (
        asympt.rates("kirschner1996", method=method, eps=0.0025, at=truth.r).lambda_F
        for method in ("front", "printed")
    )
    assert np.all(200 * np.abs(front - truth.lambda_F) < np.abs(printed - truth.lambda_F))


def test_it_follows_both_sexes_through_back_fill():
    # The wall, the start of back-fill at 5.25, and both sides of the upper front's end at 25.5.
    r = np.array([1, 1.005, 1.05, 2, 5, 5.3, 5.4, 9, 15, 25.4, 25.6, 50])
    truth = asympt.rates("kirschner1996", eps=0.01, at=r, rtol=1e-3)
    found = front_values(built_in("kirschner1996", 0.01), r).by_sex
    for sex in "FM":
        wrong = np.abs(found[sex].mean_partner / getattr(truth, f"mean_partner_{sex}") - 1)
        assert wrong[:2].max() < 0.05
        assert wrong[2:].max() < 0.01
    assert found["M"].matched == pytest.approx(1)


@pytest.mark.parametrize(
    ("scenario", "r", "rtol"),
    [
        (flat("1/2 + exp(-(r - 3)**2/2)", "1"), [1, 2.5, 4.5, 8], 5e-4),
        (flat("r/5 + 1/2", "3/2"), [2, 6, 8], 1e-3),
        (flat("3*exp(-r)", "1"), [0.5, 2], 1e-4),
        (flat("2/(r + 1)", "1/(r + 1)**2", chooser="male"), [1, 4], 1e-3),
        (flat("(r + 1)**-3", "(r + 1)**-3", hi="inf"), [1, 10], 2e-3),
        (flat("r*exp(-r)", "r**2*exp(-r)/2", hi="inf"), [1, 3, 6], 1e-4),
    ],
    ids=["drains", "crosses", "shortage", "men choose", "infinite", "empty wall"],
)
def test_other_populations(scenario, r, rtol):
    truth = asympt.rates(scenario, at=r, rtol=rtol / 10)
    for sex, found in front_values(scenario, truth.r).by_sex.items():
        assert found.rate == pytest.approx(getattr(truth, f"lambda_{sex}"), rel=rtol)
        assert found.mean_partner == pytest.approx(getattr(truth, f"mean_partner_{sex}"), rel=rtol)
        assert found.matched == pytest.approx(getattr(truth, f"matched_{sex}"), rel=rtol)


def test_as_eps_vanishes_women_take_the_nearest_free_man():
    # Below 6 half the men are left. Above it u - r = r - l and u′ - l′/2 = 5/2, so the fronts
    # move at u′ = 7/3 and l′ = -1/3.
    scenario = flat("3/2 + sign(r - 6)", "1", hi=7.5, eps=1e-5)
    partners = front_partners(scenario, np.array([5.9, 6.3, 6.6]))
    women, men = partners["F"], partners["M"]
    assert women.risks[:, 1] == pytest.approx([6 + 0.7, 6 - 0.1], abs=1e-3)
    assert women.shares[:, 1] == pytest.approx([14 / 15, 1 / 15], abs=1e-3)
    assert men.risks[:, 0] == pytest.approx([5.9, 6.3], abs=1e-3)
    assert men.shares[:, 0] == pytest.approx([0.5, 0.5], abs=1e-3)
    assert men.risks[0, 2] == pytest.approx(6 + 0.6 * 3 / 7, abs=1e-3)
    assert claimed_order(scenario.with_eps(0.01), np.array([6.3])) == 1


@pytest.mark.parametrize("name", ["kirschner1996", "surplus"])
def test_the_variance_is_the_exact_partners(name):
    r, eps = np.array([3.0]), 0.002
    s = 3 + eps * 4 * np.linspace(-6, 20, 261)
    truth = asympt.rates(name, eps=eps, at=r, rtol=1e-3)
    for sex, partner, density in ("F", s, truth.rho_F), ("M", 6 - s, truth.rho_M):
        weights = density(partner)[0]
        variance = np.cov(partner, aweights=weights, ddof=0)
        found = front_partners(built_in(name, eps), r)[sex].variance[0]
        assert found == pytest.approx(variance, rel=0.05)


@pytest.mark.parametrize("eps", [1e-6, 0.01, 0.3, 50])
@pytest.mark.parametrize(
    "scenario",
    [
        flat("1/sqrt(r)", "1/sqrt(r)"),
        flat("1/2", "Max(0, Abs(r - 4) - 1)"),
        flat("Max(0, r - 8)", "Max(0, 2 - r)"),
        flat("1 + sin(5*r)/2", "1 + cos(3*r)/2", balance="harmonic"),
    ],
    ids=["singular", "gap", "disjoint", "waves"],
)
def test_partners_are_a_distribution_on_the_range(scenario, eps):
    for found in front_partners(scenario.with_eps(eps), np.linspace(0, 10, 1001)).values():
        assert np.all((found.shares >= 0) & (found.risks >= 0) & (found.risks <= 10))
        assert np.all((found.matched <= 1 + 1e-12) & (found.variance >= 0))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"acceptance": {"eps": 0.1, "a": 1, "kernel": "sech(z)"}}, "Gaussian.*'exact'"),
        ({"population": {"table": {"risk": [1], "female": [1], "male": [1]}}}, "table.*'exact'"),
        ({"population": {"range": [1, 2], "female": "2", "male": "1"}}, "want 3 .* only 1.5"),
    ],
)
def test_it_refuses_what_it_does_not_cover(changes, message):
    with pytest.raises(asympt.InputError, match=message):
        asympt.rates(asympt.scenario("surplus").to_dict() | changes, method="front")


def test_it_refuses_risks_that_nobody_has():
    with pytest.raises(asympt.InputError, match="no value at r = 900"):
        front_values(flat("exp(-r)/2", "exp(-r)", hi="inf"), np.array([900.0]))


@pytest.mark.parametrize(
    ("scenario", "r", "method", "cause"),
    [
        (built_in("surplus", 0.04), 20, "layer", None),
        (built_in("surplus", 0.04), 1.1, "layer", "end of the range"),
        (built_in("surplus", 0.04), 49, "front", "end of the range"),
        (built_in("surplus", 0.04), 1.1, "printed", None),
        (built_in("surplus", 0.22), 10, "front", "too wide"),
        (built_in("kirschner-morgan1998", 0.01), 2, "layer", "backlog"),
        (built_in("kirschner-morgan1998", 0.01), 2, "front", None),
        (built_in("kirschner1996", 0.01), 25.5, "front", "back-fill starts or stops"),
        (flat("0.98", "1", eps=0.02), 5, "layer", "take the men left over"),
        (
            flat("0.9/(1 + r)**3", "1/(1 + r)**3", eps=0.03, hi=100),
            5,
            "layer",
            "not small against 1 - q",
        ),
        (flat("0.98", "1", eps=0.001), 5, "layer", None),
        (flat("r/5 + 1/2", "3/2"), 2, "layer", "λ_M omits"),
        (flat("r/5 + 1/2", "1"), 1, "layer", "no solution"),
        (flat("r/5 + 1/2", "1"), 1, "printed", "no solution"),
    ],
)
def test_a_method_says_where_it_does_not_hold(scenario, r, method, cause):
    with muted():
        found = Advisor(scenario, method_named(method), np.array([r], float), "rates").assess(1)[1]
    assert [cause in warning for warning in found] == [True] if cause else found == []

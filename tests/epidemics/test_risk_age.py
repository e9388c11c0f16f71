import numpy as np
import pytest
from numpy.testing import assert_allclose

import asympt
from asympt.mixing import one_sex

C, INFLOW = np.array([1, 6]), np.array([80, 20])
KERNEL = np.exp(-(np.subtract.outer(C, C) ** 2) / 18)
FORMULA = "exp(-(r - r_p)^2/18)"
RULES = {
    "preferred": ({"alpha": [0.2, 0.6]}, lambda f: one_sex.preferred(f, [0.2, 0.6])),
    "preference": ({"phi": KERNEL}, lambda f: one_sex.from_preference(f, KERNEL)),
    "neighbourhood": (
        {"kernel": FORMULA, "alpha": 0.9},
        lambda f: one_sex.neighbourhood(f, KERNEL, 0.9),
    ),
    "scaled-kernel": ({"kernel": FORMULA}, lambda f: one_sex.scaled_kernel(f, KERNEL)),
    "hyman-stanley": ({"acceptance": FORMULA}, lambda f: one_sex.hyman_stanley(f, KERNEL)),
}
SHORT_LIVED = {
    "model": "risk-age",
    "max_age": 16,
    "people": {
        "risk": [1, 3],
        "partners": "r*(0.5 + a*exp(-a/4))",
        "recruitment": "10/r*Heaviside(a - 2)*Heaviside(6 - a)",
        "death": "0.1 + 0.002*a^2",
        "beta": "(0.3 + 0.02*r + 0.01*a_p)*exp(-tau/3)",
        "progression": "0.02*tau + 0.005*a",
        "aids_death": "0.1*sqrt(a - tau)",
        "prevalence": 0.3,
    },
}


def test_worked_example_and_its_invariants(expected, example, thresholds):
    result, want = thresholds("risk-age"), expected["age"]
    assert_allclose([result.R0, result.endemic["k"]], [want["R0"], want["k_star"]], rtol=1e-9)
    crowded = thresholds(
        example("risk-age", people={"recruitment": ["800*exp(-g*a)", "200*exp(-g*a)"]})
    )
    assert_allclose([crowded.R0, crowded.endemic["k"]], [want["R0"], want["k_star"]], rtol=1e-9)


@pytest.mark.slow
def test_a_long_run_converges_to_the_worked_example_at_second_order(example, expected, convergence):
    def error(run):
        """k = ∭ β C I / ∬ C T, from the last densities."""
        age, tau = run.ages["age"], run.ages["infection_age"]
        da, dtau = (np.where(x < run.step / 2, 0.5, 1) * run.step for x in (age, tau))
        weight = np.outer(C, np.exp(-0.02 * age) * da)
        I = run.densities["I"] * dtau
        active = run.densities["S"] + run.to_dict()["profiles"]["I"]["age"]
        k = (weight * (I @ (0.3 * np.exp(-0.2 * tau)))).sum() / (weight * active).sum()
        return abs(k / expected["age"]["k_star"] - 1)

    model = example("risk-age", max_age=240, max_infection_age=36)
    order, last, _ = convergence(model, [2, 1, 0.5], [240], error)
    assert order == pytest.approx(2, abs=0.2)
    assert last < 0.005


@pytest.mark.parametrize("name", RULES)
def test_R0_for_each_rule_on_risk_against_its_closed_form(name, example, thresholds):
    keys, rule = RULES[name]
    mean = 0.3 / 0.35 * (0.05 * 0.27) / (0.07 * 0.29)
    radius = max(abs(np.linalg.eigvals(rule(C * INFLOW) * C)))
    assert_allclose(
        thresholds(example("risk-age", mixing={"rule": name, **keys})).R0, mean * radius, rtol=1e-8
    )


def test_the_course_against_equations_without_age(integrate, convergence, assert_conserved):
    people = {"risk": C, "recruitment": "10/r", "death": 0.2, "beta": "0.4*exp(-0.2*tau)"}
    people |= {"progression": 0.08, "disease_death": 0.02, "aids_death": 0.5, "prevalence": 0.05}
    model = {
        "model": "risk-age",
        "max_age": 4,
        "people": people,
        "mixing": {"rule": "preference", "phi": KERNEL},
    }

    def slope(y):
        S, I, A, infectious = y.reshape(4, 2)
        B = C * S * (one_sex.from_preference(C * (S + I), KERNEL) @ (infectious / (S + I)))
        return 40 / C - B - 0.2 * S, B - 0.3 * I, 0.08 * I - 0.7 * A, 0.4 * B - 0.5 * infectious

    exact = integrate(slope, np.outer([0.95, 0.05, 0, 0.02], 200 / C), [0, 4])[:6, 1]

    def error(run):
        return abs(np.concatenate([run.counts[x][1] for x in "SIA"]) / exact - 1).max()

    order, last, run = convergence(model, [0.25, 0.125, 0.0625], [0, 4], error)
    assert order == pytest.approx(2, abs=0.2)
    assert last < 1e-3
    assert_conserved(run)


@pytest.mark.slow
@pytest.mark.parametrize(
    "mixing",
    [
        {"rule": "preference", "phi": "exp(-(r - r_p)^2/4 - (a - a_p)^2/10)"},
        {"rule": "preferred", "alpha": 0.4, "by": "age"},
    ],
)
def test_runs_and_quadrature_agree_when_mixing_sees_age(mixing, convergence, assert_conserved):
    def error(run):
        return max(abs(run.counts[x][-1] / run.endemic[x] - 1).max() for x in "SI")

    order, last, run = convergence(
        SHORT_LIVED | {"mixing": mixing, "max_infection_age": 12}, [1, 0.5, 0.25], [0, 50], error
    )
    assert order == pytest.approx(2, abs=0.2)
    assert last < 5e-3
    assert_conserved(run)


def test_beta_may_depend_on_both_ages():
    people = SHORT_LIVED["people"] | {
        "beta": lambda a, a_p, tau: 0.5 * np.exp(-tau / 3 - a / 20 + a_p / 40)
    }
    run = asympt.simulate(
        SHORT_LIVED | {"people": people, "max_infection_age": 12}, times=[50], step=0.5
    )
    assert_allclose(run.counts["I"][-1], run.endemic["I"], rtol=0.01)


def test_the_disease_free_state_is_stationary(example):
    result = asympt.simulate(example("risk-age", people={"prevalence": 0}), times=[0, 8], step=2)
    assert_allclose(result.counts["S"][1], result.counts["S"][0], rtol=1e-6)
    assert_allclose(result.counts["S"][0], INFLOW / 0.03, rtol=1e-3)

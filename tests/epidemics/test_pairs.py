import numpy as np
import pytest
from numpy.testing import assert_allclose

import asympt

NAMES = ("S_M", "I_M", "S_F", "I_F", "pairs_SS", "pairs_SI", "pairs_IS", "pairs_II")
DEMOGRAPHY = {
    "model": "pairs",
    "male": {"partners": 2, "death": 0.03},
    "female": {"partners": 3, "death": 0.02},
    "pairs": {"separation": 0.2, "sons": 0.06, "daughters": 0.05},
    "initial": {"single_M": 400, "single_F": 500, "pairs": 300},
}


def last(result, names=NAMES):
    return np.array([result.counts[name][-1, 0] for name in names])


def test_worked_example(expected, assert_conserved):
    result, want = asympt.simulate("pairs-infection", times=[0, 10]), expected["pairs"]
    assert_allclose(last(result), want["state_at_t"], rtol=0, atol=1e-8)
    assert_allclose(result.growth_rate, want["growth_rate"], rtol=1e-12)
    assert_allclose(result.singles_per_pair, want["singles_per_pair"], rtol=1e-11)
    assert_conserved(result)


def test_the_population_settles_to_its_growth_rate():
    result = asympt.simulate(DEMOGRAPHY, times=[399, 400])
    men, women, pairs = last(result, result.counts)
    assert_allclose(np.log(pairs / result.counts["pairs"][0, 0]), result.growth_rate, rtol=1e-7)
    assert_allclose([men / pairs, women / pairs], result.singles_per_pair, rtol=1e-7)


@pytest.mark.slow
def test_age_resolved_totals_converge_to_the_worked_example(example, expected, convergence):
    densities = {"S_M": 200, "I_M": 10, "S_F": 250, "pairs_SS": 75}
    model = example("pairs-infection", max_age=2, initial=densities)
    order, error, _ = convergence(
        model,
        [1 / 8, 1 / 16, 1 / 32],
        [10],
        lambda run: abs(last(run) / expected["pairs"]["state_at_t"] - 1).max(),
    )
    assert order > 1.8
    assert error < 1e-5


def test_fertility_that_falls_with_age_against_the_moment_equations(integrate, convergence):
    """Sons fall with the father's age and daughters with the mother's, so two moments close."""
    decay, death = np.array([0.2, 0.1]), np.array([0.03, 0.02])
    model = DEMOGRAPHY | {
        "max_age": 10,
        "male": {"partners": 0.4, "death": 0.03},
        "female": {"partners": 0.6, "death": 0.02},
        "pairs": {"separation": 0.2, "sons": "0.6*exp(-0.2*a_m)", "daughters": "0.5*exp(-0.1*a_f)"},
        "initial": {"single_M": "100*Heaviside(4 - a)", "single_F": "125*Heaviside(4 - a)"},
    }

    def slope(y):
        singles, pairs, young_singles, young_pairs = y.reshape(4, 2)
        wishes = [0.4, 0.6] * singles
        rate, births = 2 * wishes.prod() / wishes.sum() / singles, [0.6, 0.5] * young_pairs
        freed, ending = death[::-1] + 0.2, death.sum() + 0.2
        return (
            births - (rate + death) * singles + freed * pairs,
            rate * singles - ending * pairs,
            births - (rate + death + decay) * young_singles + freed * young_pairs,
            rate * young_singles - (ending + decay) * young_pairs,
        )

    start = [[400, 500], [0, 0], [100, 125] * -np.expm1(-4 * decay) / decay, [0, 0]]
    exact = integrate(slope, start, [6])[:3, 0]
    order, error, run = convergence(
        model, [0.25, 0.125, 0.0625], [6], lambda run: abs(last(run, run.counts) / exact - 1).max()
    )
    assert order == pytest.approx(2, abs=0.2)
    assert 0.5 < run.error_estimate["counts"] / error < 2


@pytest.mark.parametrize(
    "mixing",
    [
        {
            "rule": "preference",
            "phi": "exp(-(a_m - a_f - 1)^2)*(1 - Abs(infected_m - infected_f)/2)",
        },
        {"rule": "asymmetric", "acceptance": "exp(-(a_m - a_f)^2)"},
    ],
)
def test_men_of_each_age_die_at_their_own_rate_whatever_the_pairing(
    mixing, convergence, assert_conserved
):
    model = {
        "model": "pairs-infection",
        "max_age": 12,
        "male": {"partners": "0.1*a", "death": "0.02*a"},
        "female": {"partners": "exp(-a/5)", "death": "0.1 + 0.01*a", "infected_death": 0.5},
        "pairs": {
            "separation": "0.02*a_m",
            "sons": 0,
            "daughters": 0.2,
            "to_male": "0.1*a_f",
            "to_female": 0.3,
        },
        "initial": {"S_M": "exp(-(a - 4)^2/2)", "S_F": "exp(-(a - 3)^2)", "I_F": "exp(-(a - 4)^2)"},
        "mixing": mixing,
    }

    def error(run):
        age, profiles = run.ages["age"], run.to_dict()["profiles"]
        men = sum(
            np.array(x["male_age" if "pairs" in name else "age"][0])
            for name, x in profiles.items()
            if name[-2:] != "_F"
        )
        return abs(men - np.exp(-((age - 7) ** 2) / 2 - 0.01 * (age**2 - (age - 3) ** 2))).max()

    order, _, run = convergence(model, [0.5, 0.25, 0.125], [0, 3], error)
    assert order == pytest.approx(2, abs=0.2)
    assert run.counts["I_M"][-1] > 0.01
    assert_conserved(run)


def test_without_infection_the_demography_returns_and_scales(example):
    tables = example("pairs", max_age=60)
    plain = asympt.simulate(tables, times=[6], step=2)
    names = {"S_M": "single_M", "S_F": "single_F", "pairs_SS": "pairs"}
    tripled = {name: f"3*{tables['initial'][other]}" for name, other in names.items()}
    pairs = tables["pairs"] | {"to_male": 0.1, "to_female": 0.1}
    infection = asympt.simulate(
        tables | {"model": "pairs-infection", "initial": tripled, "pairs": pairs}, times=[6], step=2
    )
    assert_allclose(last(infection, names), 3 * last(plain, names.values()), rtol=1e-4)
    assert plain.growth_rate is None


def test_one_sex_alone_forms_no_pairs():
    result = asympt.simulate(DEMOGRAPHY | {"initial": {"single_M": 400}}, times=[10])
    assert_allclose(last(result, result.counts), [400 * np.exp(-0.3), 0, 0], rtol=1e-9)

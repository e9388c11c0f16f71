import numpy as np
import pytest
from numpy.testing import assert_allclose

import asympt

NAMES = ("S_M", "S_F", "I_M", "I_F")
AGE_FREE = {
    "model": "si",
    "both": {"prevalence": 0.1},
    "male": {"partners": 3, "births": 20, "death": 0.025, "infected_death": 0.12, "beta": 0.06},
    "female": {"partners": 2, "births": 25, "death": 0.02, "infected_death": 0.1, "beta": 0.1},
}


def totals(values):
    return np.array([np.ravel(values[name])[-1] for name in NAMES])


def test_worked_example(expected):
    result, want = asympt.simulate(AGE_FREE, times=[2000]), expected["si"]
    assert_allclose(result.R0, want["R0"], rtol=1e-12)
    assert_allclose(totals(result.endemic), want["endemic_m_f_M_F"], rtol=0, atol=1e-8)
    assert_allclose(totals(result.counts), want["endemic_m_f_M_F"], rtol=0, atol=1e-7)


def test_quadrature_in_age_gives_the_worked_example(expected, thresholds):
    mixing = {"rule": "preference", "phi": 0.5, "by": "age"}
    result = thresholds(AGE_FREE | {"max_age": 50, "mixing": mixing})
    assert_allclose(result.R0, expected["si"]["R0"], rtol=1e-10)
    assert_allclose(totals(result.endemic), expected["si"]["endemic_m_f_M_F"], rtol=1e-10)


def test_age_resolved_totals_converge_to_the_age_free_run(convergence):
    exact = totals(asympt.simulate(AGE_FREE, times=[40]).counts)
    order, error, _ = convergence(
        AGE_FREE | {"max_age": 60},
        [2, 1, 0.5],
        [40],
        lambda run: abs(totals(run.counts) / exact - 1).max(),
    )
    assert order > 1.8
    assert error < 1e-4


@pytest.mark.slow
def test_a_long_run_converges_to_the_endemic_state_of_the_quadrature(convergence, assert_conserved):
    model = {
        "model": "si",
        "max_age": 24,
        "both": {
            "births": 10,
            "death": "0.05 + 0.001*a^2",
            "infected_death": "0.1 + 0.001*a^2",
            "prevalence": 0.4,
        },
        "male": {"partners": "2*Heaviside(a - 4)", "beta": "0.5*exp(-a_p/30)"},
        "female": {"partners": "3*Heaviside(a - 2)*exp(-a/20)", "beta": "0.2 + 0.01*a"},
        "mixing": {"rule": "preference", "phi": "exp(-(a_m - a_f - 2)^2/20)"},
    }
    order, error, run = convergence(
        model,
        [1, 0.5, 0.25],
        [0, 80],
        lambda run: abs(totals(run.counts) / totals(run.endemic) - 1).max(),
    )
    assert order == pytest.approx(2, abs=0.2)
    assert error < 2e-3
    assert_conserved(run)


def test_R0_by_age_is_the_threshold_of_the_runs(example, thresholds):
    def model(factor):
        rates = {"male": {"beta": f"0.08*{factor}"}, "female": {"beta": f"0.15*{factor}"}}
        return example("si", max_age=64, both={"prevalence": 1e-9}, **rates)

    critical = 1 / thresholds(model(1)).R0
    for factor in (0.97, 1.03):
        infected = asympt.simulate(model(factor * critical), times=[100, 140], step=2).counts["I_F"]
        assert (infected[1] > infected[0]) == (factor > 1)


def test_infection_that_does_not_kill_leaves_the_population_alone(example):
    model = example("si")
    del model["both"]["infected_death"]
    result = asympt.simulate(model, times=[20], step=1)
    age = result.ages["age"]
    survivors = 100 * np.exp(-0.002 * age - 0.00005 * np.expm1(0.09 * age) / 0.09)
    assert_allclose((result.densities["S_F"] + result.densities["I_F"])[0], survivors, rtol=2e-3)
    assert result.prevalence["F"][0] > 0.05

"""With recruitment, death and progression off, the S-I-A model is the exact reduced model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

import asympt
from asympt._support.orders import fit_order

TABLE = {"risk": [1, 2, 5, 9], "female": [300, 80, 0, 6], "male": [280, 90, 25, 8]}
INFECTION = {"beta_to_female": 0.02, "beta_to_male": 0.01, "initial": "r/20"}


def gap(run, solution):
    exact = {"F": solution.V_F, "M": solution.V_M}
    values = {sex: CubicSpline(run.risk[sex], x, axis=1) for sex, x in run.prevalence.items()}
    return max(abs(values[sex](solution.r) - exact[sex]).max() for sex in exact)


@pytest.mark.parametrize(
    ("population", "balance"),
    [({}, "none"), ({"balance": "harmonic", "chooser": "male"}, "harmonic")],
)
def test_a_survey_table_agrees_with_solve(population, balance):
    scenario = {
        "population": {"table": TABLE, **population},
        "acceptance": {"eps": 0.5, "a": 1},
        "infection": INFECTION,
    }
    run = asympt.simulate(scenario, times=[10, 40])
    solution = asympt.solve(scenario, model="exact", times=[10, 40], tol=1e-9)
    assert_allclose(run.prevalence["M"], solution.V_M, atol=1e-8)
    women = np.array(TABLE["female"]) > 0
    assert_allclose(run.prevalence["F"][:, women], solution.V_F[:, women], atol=1e-8)
    assert any(("Harmonic" if balance == "harmonic" else "surplus") in note for note in run.notes)


def test_a_continuum_converges_to_solve_at_second_order():
    scenario = {
        "population": {"range": [1, 8], "female": "0.7/r^3", "male": "1/r^3"},
        "acceptance": {"eps": 0.2, "a": 1, "kernel": "sech(z)"},
        "infection": INFECTION,
    }
    solution = asympt.solve(scenario, model="exact", times=[30], at=[1.5, 3, 6])
    counts = np.array([50, 100, 200])
    runs = [
        asympt.simulate({"model": "sia", "scenario": scenario, "classes": n}, times=[30])
        for n in counts
    ]
    gaps = [gap(run, solution) for run in runs]
    assert fit_order(1 / counts, gaps, [1e-7] * 3).order == pytest.approx(2, abs=0.2)
    assert gaps[-1] < 2e-5
    assert 0.2 < runs[0].error_estimate["risk_grid"] / gaps[0] < 5


@pytest.mark.slow
def test_the_paper_s_scenario_agrees_with_solve():
    solution = asympt.solve(
        "kirschner1996", model="exact", times=[600], at=[2, 3, 5, 10, 20], tol=1e-5
    )
    run = asympt.simulate(
        {"model": "sia", "scenario": "kirschner1996", "classes": 1400}, times=[600]
    )
    assert gap(run, solution) < 1e-4


def test_too_few_classes_are_reported():
    with pytest.warns(asympt.AccuracyWarning, match="Raise classes"):
        asympt.simulate({"model": "sia", "scenario": "kirschner1996", "classes": 20}, times=[900])


def test_an_infinite_range_keeps_everyone():
    population = {"range": [0, "inf"], "female": "exp(-r)", "male": "exp(-r)"}
    scenario = {
        "population": population,
        "acceptance": {"eps": 0.5, "a": 1},
        "infection": {"initial": 0.1},
    }
    run = asympt.simulate(
        {"model": "sia", "scenario": scenario, "mixing": "ross", "both": {"death": 0.02}}, times=[1]
    )
    assert_allclose(run.counts["S_F"].sum() + run.counts["I_F"].sum(), 1, rtol=1e-10)
    assert_allclose(run.R0, 0.001 * 2 / 0.02, rtol=1e-3)


def test_a_file_finds_its_scenario_and_table_beside_it(tmp_path, assert_conserved):
    (tmp_path / "survey.csv").write_text("risk,female,male\n1,300,280\n4,20,30\n")
    (tmp_path / "people.toml").write_text(
        '[population]\ntable = "survey.csv"\nbalance = "harmonic"\n[acceptance]\neps = 0.5\na = 1'
    )
    rates = 'beta = 0.2\ndeath = 0.02\nprogression = "0.02*tau"\nprevalence = 0.01'
    model = f'model = "sia"\nscenario = "people.toml"\n[both]\n{rates}'
    (tmp_path / "model.toml").write_text(model)
    run = asympt.simulate(tmp_path / "model.toml", times=[0, 10])
    assert_allclose(run.counts["I_M"][0], [2.8, 0.3])
    assert run.R0 > 1
    assert_conserved(run)

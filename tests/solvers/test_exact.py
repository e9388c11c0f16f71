import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

import asympt
from asympt import InputError

TABLE = {"risk": [1, 2, 5, 9], "female": [90, 20, 0, 1], "male": [80, 30, 4, 2]}
EVERYONE_ALIKE = {"eps": 0.5, "a": 1, "kernel": "1"}


def test_it_matches_the_reference(reference, paper, both):
    scenario = paper(beta_to_female=reference["beta_to_female"])
    options = {"times": reference["t"], "at": reference["r"], "tol": 1e-4}
    solution = asympt.solve(scenario, model="exact", **options)
    assert np.abs(both(solution) - reference["exact"]).max() < solution.error_estimate <= 1e-4


def test_it_starts_at_the_exact_rates(both):
    r = [1, 3, 20, 50]
    V = both("surplus", model="exact", times=[0, 1e-4], at=r, tol=1e-8)
    exact = asympt.rates("surplus", at=r)
    rates = -np.diff(np.log1p(-V), axis=1)[:, 0] / 1e-4
    assert rates == pytest.approx(np.array([exact.lambda_F, exact.lambda_M]), rel=1e-5)


def test_proportionate_mixing_on_an_infinite_range(paper, both):
    """With a constant kernel, 1 - V = (1 - V₀) exp(-β r y), and y′ is the partners' mean V."""
    densities = {"female": "exp(-r)", "male": "exp(-r)", "range": [1, "inf"]}
    scenario = paper(**densities, **EVERYONE_ALIKE, initial="1/100")
    r, t = np.array([1, 4, 12]), [500, 1500]

    def mean_infected(_, y):
        return 1 - 0.99 * quad(lambda s: s * np.exp(1 - s - 0.001 * s * y[0]), 1, np.inf)[0] / 2

    y = solve_ivp(mean_infected, (0, t[-1]), [0], t_eval=t, rtol=1e-10, atol=1e-12).y[0]
    expected = 1 - 0.99 * np.exp(-0.001 * np.outer(y, r))
    assert np.abs(both(scenario, model="exact", times=t, at=r) - expected).max() < 1e-6


def test_a_table_is_solved_on_its_classes(both):
    """Proportionate mixing again, with a surplus of men, and a class that has no women."""
    infection = {"initial": "r/100", "beta_to_female": 0.003}
    scenario = {
        "population": {"table": TABLE},
        "acceptance": EVERYONE_ALIKE,
        "infection": infection,
    }
    r = np.array(TABLE["risk"])
    women, men = r * TABLE["female"], r * TABLE["male"]

    def change(_, flat):
        U, V = flat.reshape(2, -1)
        return np.ravel(
            [0.003 * (men @ V) * (1 - U), 0.001 * (women @ U) * (1 - V)] * r / men.sum()
        )

    start = np.tile(r / 100, 2)
    expected = solve_ivp(change, (0, 900), start, rtol=1e-11, atol=1e-13).y[:, -1].reshape(2, -1)
    solution = asympt.solve(scenario, model="exact", times=900)
    assert list(solution.r) == TABLE["risk"]
    assert np.abs(both(solution)[:, 0] - expected).max() < 1e-6
    with pytest.raises(InputError, match="no class at r = 3"):
        asympt.solve(scenario, model="exact", at=3)


def test_balancing_is_reported():
    population = {"table": TABLE, "balance": "harmonic"}
    solution = asympt.solve({"population": population, "acceptance": EVERYONE_ALIKE}, model="exact")
    assert "139" in solution.to_dict()["balancing"] and "139" in str(solution)


def test_a_surplus_of_choosers_is_refused(paper):
    with pytest.raises(InputError, match="no solution"):
        asympt.solve(paper(female="2*r**-4"), model="exact")


@pytest.mark.parametrize("eps", [0.1, pytest.param(0.03, marks=pytest.mark.slow)])
def test_the_estimate_covers_the_error_through_back_fill(eps, both):
    """With the ends and the women's jump at 25.5 among the risks."""
    options = {"model": "exact", "eps": eps, "times": [600, 1800], "at": np.linspace(1, 50, 15)}
    tight = both("kirschner1996", tol=2e-7, **options)
    for tol in (1e-3, 1e-5):
        solution = asympt.solve("kirschner1996", tol=tol, **options)
        assert np.abs(both(solution) - tight).max() <= solution.error_estimate + 2e-7 <= 1.1 * tol


def test_progress_rises_as_the_error_falls():
    seen = []
    asympt.solve("kirschner1996", model="exact", progress=lambda _, done, __: seen.append(done))
    assert len(seen) > 2 and seen == sorted(seen) and 0 == seen[0] < seen[-1] < 100

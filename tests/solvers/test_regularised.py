import numpy as np
import pytest

import asympt
from asympt import AccuracyWarning, InputError
from asympt._methods.lookup import compile_method
from asympt._support.orders import fit_order

RISKS = [2, 3, 5, 10, 20]


def test_it_matches_the_reference(reference, paper, both):
    scenario = paper(beta_to_female=reference["beta_to_female"])
    V = both(scenario, times=reference["t"], at=reference["r"])
    assert np.abs(V - reference["regularised"]).max() < 4e-6


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-8])
@pytest.mark.parametrize("eps", [0.01, 0.1])
def test_the_error_estimate_bounds_the_error(eps, tol, both):
    solution = asympt.solve("kirschner1996", eps=eps, tol=tol)
    error = np.abs(both(solution) - both("kirschner1996", eps=eps, tol=1e-10)).max()
    assert 0 < error <= solution.error_estimate <= tol


def test_a_narrow_kernel_gives_logistic_growth_at_each_risk(both):
    t, r = np.array([[100], [900]]), np.array(RISKS)
    logistic = 1 / (1 + np.exp(-8 / 25 * (r - 25) - 0.001 * r * t))
    assert np.abs(both("kirschner1996", eps=1e-4, times=t.ravel(), at=r) - logistic).max() < 1e-6


@pytest.mark.filterwarnings("ignore:.*is not reliable")
@pytest.mark.parametrize("method", ["printed", "printed-8a", "smooth", "layer"])
def test_each_method_satisfies_its_own_derived_equation(method, both):
    """The residual of (20), by differences of the solution and with the derived coefficients."""
    t, r, k, h = 300, 12, 0.2, 0.02
    grid = {"times": [t - k, t, t + k], "at": [r - h, r, r + h]}
    V = both("surplus", method=method, eps=0.1, tol=1e-9, **grid)
    derived = compile_method("surplus", method, 2)
    for sex, (own, other) in enumerate([V, V[::-1]]):
        K0, K1, K2 = derived.K(r, 0.1)[3 * sex : 3 * sex + 3]
        C0 = derived.C(grid["at"], 0.1)[3 * sex]
        change = (own[2] - own[0]) / (2 * k)
        bend = np.diff(change + C0 * own[1] * other[1], 2)[0] / h**2
        rate = K0 * other[1, 1] + K1 * (other[1, 2] - other[1, 0]) / (2 * h) + K2 * bend
        assert change[1] == pytest.approx((1 - own[1, 1]) * rate, rel=2e-5)


def test_the_ends_are_held():
    solution = asympt.solve("kirschner1996", times=[0, 500], at=[1, 50])
    assert solution.V_F.tolist() == solution.V_M.tolist() == [[0, 1], [0, 1]]


@pytest.mark.slow
def test_an_infinite_range_is_the_limit_of_long_ones(paper, both):
    options = {"times": [300, 900], "at": RISKS}
    endless = both(paper(range=[1, "inf"], initial="r**2/(r**2 + 900)"), **options)
    long = both(paper(range=[1, 3000], initial="r**2/(r**2 + 900)"), **options)
    short = both(paper(range=[1, 22], initial="r**2/(r**2 + 900)"), **options)
    assert np.abs(endless - long).max() < 2e-6
    assert np.abs(endless - short).max() > 1e-4


def test_men_choosing_mirrors_women_choosing(paper, both):
    women = both(paper(male="2*r**-4", beta_to_female=0.002), at=RISKS)
    men = both(paper(female="2*r**-4", beta_to_male=0.002, chooser="male"), at=RISKS)
    assert np.abs(women - men[::-1]).max() < 2e-6


def test_it_says_when_the_solution_turns_negative_and_stops_when_it_runs_away():
    with pytest.warns(AccuracyWarning) as caught:
        solution = asympt.solve("kirschner1996", eps=1, times=[10, 100, 1800], tol=1e-3)
    said = " ".join(str(warning.message) for warning in caught)
    assert "leaves [0, 1]" in said and "blew up" in said
    assert list(solution.t) == [10, 100] and solution.V_M.min() < 0
    assert 100 < solution.blow_up_time < 1800


def test_it_says_when_the_tolerance_is_missed(paper, monkeypatch):
    monkeypatch.setattr("asympt._solvers.refinement.MAX_NODES", 500)
    # A peak that touches 1 is pinned there, and becomes a cusp.
    with pytest.warns(AccuracyWarning, match="misses the tolerance"):
        solution = asympt.solve(paper(initial="exp(-(r - 20)**2)"), times=5, at=20.001, tol=1e-9)
    assert solution.error_estimate > 1e-9


def test_it_refuses_coefficients_that_do_not_regularise(paper):
    with pytest.raises(InputError, match="K2 = 0"):
        asympt.solve("surplus", method="layer", order=1)
    with pytest.warns(AccuracyWarning, match="pole"), pytest.raises(InputError, match="K5 = -"):
        asympt.solve(paper(female="3*r**-5", male="r**-4"))


def test_the_papers_scheme_converges_at_first_order_and_knows_its_error(both):
    options = {"times": [150, 300], "at": [5, 10, 20]}
    truth = both("kirschner1996", **options)
    steps = [2, 1, 0.5]
    runs = [
        asympt.solve("kirschner1996", scheme="paper", dr=k / 20, dt=k, **options) for k in steps
    ]
    errors = [np.abs(both(run) - truth).max() for run in runs]
    assert fit_order(steps, errors, [1e-6] * 3).order == pytest.approx(1, abs=0.1)
    assert [run.error_estimate for run in runs] == pytest.approx(errors, rel=0.2)


def test_a_step_of_the_papers_scheme_solves_the_papers_matrix():
    h, k, r = 7 / 4, 0.5, np.linspace(1, 50, 29)
    solution = asympt.solve("kirschner1996", scheme="paper", dr=h, times=[0, 2 * k], at=r)
    U, V = solution.V_F[0], solution.V_M[0]
    variance, inner = 0.01 * (r + 1) ** 2, slice(1, -1)
    second, first = (np.eye(29, k=1) + np.eye(29, k=-1) - 2 * np.eye(29)) / h**2, np.gradient

    def stepped(U, V, K1, K2):
        load = (1 - U) * (0.001 * r * V + K1 * first(V, h) + K2 * (second @ (0.001 * r * U * V)))
        matrix = np.eye(29) - ((1 - U) * K2)[:, None] * second
        return U + k * np.pad(np.linalg.solve(matrix[inner, inner], load[inner]), 1)

    K1, K4 = 0.001 * variance / 2, 0.001 * (0.03 * r * (r + 1) - 8 * variance)
    for _ in range(2):
        U, V = stepped(U, V, K1, variance / 2), stepped(V, U, K4, variance)
    assert np.abs([solution.V_F[1] - U, solution.V_M[1] - V]).max() < 1e-14


def test_the_papers_scheme_answers_to_a_tolerance_if_given_one():
    with pytest.warns(AccuracyWarning, match="misses the tolerance"):
        asympt.solve("kirschner1996", scheme="paper", times=100, tol=1e-6)


def test_the_papers_scheme_stops_cleanly_when_its_steps_are_unstable(cli):
    run = cli("solve", "kirschner1996", "--scheme", "paper", "--dt", 100, "--json")
    assert "blew up" in run.err and "leaves [0, 1]" in run.err
    assert 0 < max(run.json["t"]) < run.json["blow_up_time"] <= 1800


def test_densities_may_vanish_at_both_ends(paper, both):
    scenario = paper(female="(r - 1)*(50 - r)", male="2*(r - 1)*(50 - r)", eps=0.05)
    adaptive, stepped = (
        both(scenario, times=100, at=[5, 20], scheme=scheme) for scheme in ("adaptive", "paper")
    )
    assert adaptive == pytest.approx(stepped, abs=2e-3)

import numpy as np
import pytest

import asympt
from asympt import AccuracyWarning


def solved(scenario="kirschner1996", **options):
    with pytest.warns(AccuracyWarning) as caught:
        solution = asympt.solve(scenario, model="cross-diffusion", **options)
    assert "ill-posed" in str(caught[0].message)
    return solution


def test_it_stops_cleanly_and_sooner_on_a_finer_grid():
    coarse, fine = (solved(times=[0, 0.1, 200], dr=dr) for dr in (0.1, 0.05))
    assert list(coarse.t) == [0, 0.1] and np.isfinite(coarse.V_F).all()
    assert fine.growth_rate / coarse.growth_rate == pytest.approx(4, rel=1e-3)
    assert fine.blow_up_time < coarse.blow_up_time / 2


def test_the_growth_rate_is_the_closed_form():
    r = np.linspace(1, 50, 5000)
    susceptible = (1 - np.tanh(4 / 25 * (r - 25))) / 2
    expected = (4 / 0.1**2 * susceptible * 0.001 * r * (0.1 * (r + 1)) ** 2 / np.sqrt(2)).max()
    assert solved(times=0.01).growth_rate == pytest.approx(expected, rel=1e-4)


def test_a_ripple_on_the_grid_grows_at_the_reported_rate(paper):
    """Constant coefficients, to 1e-3: a narrow range of r, and a shift a that dwarfs it."""
    rates = {"partners_female": 1, "partners_male": 1, "female": 1, "male": 1}
    start = "(r - 1)/49 + cos(10*pi*r)*exp(-(r - 25)**2/20)/10**5"
    scenario = paper(**rates, a=10**5, eps=1e-4, initial=start)
    solution = solved(scenario, times=[0.4, 0.5], at=[24.9, 25, 25.1])
    ripple = np.diff(solution.V_F, 2)[:, 0]
    # The reported rate is that at the lower end, where 1 - V is 1.
    expected = solution.growth_rate * (50 - 25) / 49
    assert np.log(ripple[1] / ripple[0]) / 0.1 == pytest.approx(expected, rel=0.02)


def test_before_it_blows_up_it_is_near_the_regularised_system(both):
    options = {"eps": 0.02, "times": [0, 10], "at": [10, 20, 30]}
    raw, smooth = both(solved(**options)), both("kirschner1996", **options)
    effect_of_eps = smooth - both("kirschner1996", **{**options, "eps": 1e-4})
    assert np.abs(raw - smooth).max() < 0.03 * np.abs(effect_of_eps).max()


def test_a_run_that_reaches_no_time_still_prints_and_plots(cli, tmp_path):
    run = cli("solve", "kirschner1996", "--model", "cross-diffusion", "--times", 200, "--json")
    assert run.json["t"] == run.json["V_F"] == [] and 0 < run.json["blow_up_time"] < 200
    assert "ill-posed" in run.err
    assert "blew up" in str(solved(times=200, out=tmp_path))
    assert (tmp_path / "solution.png").exists()

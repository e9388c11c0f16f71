import numpy as np
import pytest

import asympt
from asympt import AccuracyWarning
from asympt._solvers.closure import _term
from asympt._solvers.elements import ElementMesh
from asympt._support.orders import fit_order

INSIDE = {"times": [200, 600, 1800], "at": [5, 10, 20]}


@pytest.mark.parametrize(
    ("method", "order", "expected"), [("layer", 2, 3), ("layer", 1, 2), ("smooth", 2, 1)]
)
def test_it_approaches_the_exact_model_at_the_methods_order(method, order, expected, both):
    steps, errors = [0.01, 0.005], []
    for eps in steps:
        options = {"eps": eps, "tol": 1e-7, **INSIDE}
        local = both("surplus", model="closure", method=method, order=order, **options)
        errors.append(np.abs(local - both("surplus", model="exact", **options)).max(axis=(1, 2)))
    for by_sex in np.transpose(errors):
        assert fit_order(steps, by_sex, [1e-7] * 2).order == pytest.approx(expected, abs=0.2)


@pytest.mark.filterwarnings("ignore:.*its error may reach")
def test_on_the_front_it_follows_the_papers_scenario_where_the_paper_does_not(both):
    options = {"eps": 0.05, "times": [600], "at": [1.5, 2, 10, 16], "tol": 1e-3}
    exact = both("kirschner1996", model="exact", **options)
    front = both("kirschner1996", model="closure", method="front", **options)
    assert np.abs(front - exact).max() < 0.03
    assert np.abs(both("kirschner1996", **options) - exact).max() > 0.5


@pytest.mark.filterwarnings("ignore:.*is not reliable")
@pytest.mark.parametrize("initial", ["(1 + sign(r - 20))/2", "exp(-1000*(r - 20.3)**2)", "0"])
def test_rough_data_stay_in_bounds_and_only_rise(initial, paper, both):
    scenario = paper(male="2*r**-4", eps=0.04, initial=initial)
    V = both(scenario, model="closure", times=[0, 1, 30, 1000, 10**5], tol=1e-5)
    assert V.min() >= 0 and V.max() <= 1 and np.diff(V, axis=1).min() >= -1e-12
    assert V[:, -1].min() == pytest.approx(0 if initial == "0" else 1)


def test_a_ripple_is_damped_by_the_closed_form_factor():
    """Its response is 1/(1 + v k²/2) at wavenumber k, so no ripple grows faster than C0."""
    mesh = ElementMesh(np.linspace(0, np.pi, 41), degree=10)
    r, ones = np.tile(mesh.r, (2, 1)), np.ones((2, len(mesh.r)))
    for k in (1, 20):
        rate = _term(mesh, 3 * ones, r + 0.1, 0.02 * ones)((1 + np.cos(k * r)).ravel() / 2)
        expected = 3 * (1 + np.cos(k * np.minimum(r + 0.1, np.pi)) / (1 + 0.01 * k**2)) / 2
        assert rate == pytest.approx(expected.ravel(), abs=1e-8)


def test_a_range_may_start_where_nobody_has_partners(paper):
    scenario = paper(range=[0, 10], female="1", male="2", eps=0.05, initial="r/20")
    local, exact = (asympt.solve(scenario, model=m, times=100, at=5) for m in ("closure", "exact"))
    assert pytest.approx(exact.V_M, abs=1e-4) == local.V_M


def test_it_says_where_the_layer_does_not_hold():
    with pytest.warns(AccuracyWarning, match="end of the range"):
        asympt.solve("surplus", model="closure", at=1.1)


@pytest.mark.parametrize(("scenario", "method"), [("surplus", "layer"), ("kirschner1996", "front")])
def test_its_default_method_is_one_that_applies(scenario, method):
    assert asympt.solve(scenario, model="closure", eps=0.02, times=10, at=3).method == method

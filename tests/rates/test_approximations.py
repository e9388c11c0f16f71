import numpy as np
import pytest
from scipy.integrate import quad

import asympt


def V(r):
    return (1 + np.tanh(4 / 25 * (r - 25))) / 2


def test_undepleted_against_nested_quadrature():
    def integral(integrand):
        return quad(integrand, 1, 50, points=[2, 4, 8, 16], epsabs=0, epsrel=1e-11)[0]

    def f(r, s):
        return np.exp(-(((s - r) / (0.3 * (r + 1))) ** 2) / 2)

    def D(r):
        return integral(lambda s: f(r, s) * 2 * s**-3)

    rates = asympt.rates("surplus", method="undepleted", eps=0.3, at=4, rtol=1e-10)
    women = integral(lambda s: f(4, s) * 2 * s**-3 * V(s)) / D(4)
    men = integral(lambda y: y**-3 * f(y, 4) * V(y) / D(y))
    np.testing.assert_allclose(
        [*rates.lambda_F, *rates.lambda_M], [0.004 * women, 0.004 * men], 1e-9
    )


def test_printed_is_the_papers_formula():
    r, h, sigma = 10, 1e-3, 0.1 * 11
    slope, bend = (V(r + h) - V(r - h)) / (2 * h), (V(r + h) - 2 * V(r) + V(r - h)) / h**2
    expected = 0.001 * r * (V(r) + sigma**2 / 2 * (3 / r * slope + bend))
    rates = asympt.rates("kirschner1996", method="printed", at=r)
    assert rates.lambda_F[0] == pytest.approx(expected, rel=1e-7)
    assert "does not approach the exact rates" in rates.notes[0]


@pytest.mark.parametrize("order", range(4))
def test_layer_estimates_its_own_error(order):
    options = {"eps": 0.005, "at": [5, 10, 20]}
    exact = asympt.rates("surplus", rtol=1e-10, **options)
    layer = asympt.rates("surplus", method="layer", order=order, **options)
    error = np.abs(
        np.r_[layer.lambda_F / exact.lambda_F, layer.lambda_M / exact.lambda_M] - 1
    ).max()
    assert error < layer.error_estimate < 5 * error


def test_layer_warns_near_an_end():
    with pytest.warns(asympt.AccuracyWarning, match="end of the range"):
        asympt.rates("surplus", method="layer", at=1.01)


def test_result_shows_itself():
    rates = asympt.rates("surplus")
    assert f"{rates.lambda_F[0]:.7g}" in str(rates)
    assert f"<td>{rates.lambda_M[-1]:.7g}</td>" in rates._repr_html_()
    np.testing.assert_array_equal(rates.plot().axes[0].lines[0].get_ydata(), rates.lambda_F)


@pytest.mark.parametrize(
    ("key", "formula", "name"),
    [
        ("initial", "Heaviside(r - 6)/2", "initial curve"),
        ("initial", "Min(r/6, 1)", "initial curve"),
        ("female", "r**-4/(1 + abs(r - 6))", "population"),
    ],
)
@pytest.mark.parametrize("method", ["smooth", "layer", "front"])
def test_a_corner_within_reach_gets_a_warning(like_the_paper, method, key, formula, name):
    scenario = like_the_paper(male="3*r**-4", eps=0.02, **{key: formula})
    with pytest.warns(asympt.AccuracyWarning, match=f"r = 5.5, 6.5: the {name} has a kink"):
        asympt.rates(scenario, method=method, at=[5.4, 5.5, 6.5, 6.7])


@pytest.mark.parametrize(("r", "cause"), [(60, "too wide"), (1e6, "nobody")])
def test_layer_warns_far_out_in_a_light_tail(like_the_paper, r, cause):
    scenario = like_the_paper(range=[0, "inf"], female="exp(-r/3)", male="2*exp(-r/3)", eps=0.04)
    with pytest.warns(asympt.AccuracyWarning, match=cause):
        asympt.rates(scenario, method="layer", order=0, at=r)


@pytest.mark.parametrize(("centre", "hi"), [(0, 50), (60, "inf")])
def test_default_risks_lie_where_the_people_are(like_the_paper, centre, hi):
    bell = f"exp(-(r - {centre})**2)"
    scenario = like_the_paper(range=[1, hi], female=bell, male=f"2*{bell}", eps=0.01)
    found = asympt.rates(scenario, rtol=1e-3)
    assert len(found.r) >= 4
    assert np.abs(found.r - centre).max() < 7


@pytest.mark.parametrize("kernel", ["exp(z - exp(z))", "exp(-cosh(z))"])
def test_a_doubly_exponential_kernel_meets_undepleted_in_a_vast_surplus(like_the_paper, kernel):
    scenario = like_the_paper(male="1e7*r**-4", eps=0.02, kernel=kernel)
    exact, free = (asympt.rates(scenario, method=m, at=[2, 40]) for m in ("exact", "undepleted"))
    assert exact.lambda_F == pytest.approx(free.lambda_F, rel=3e-6)

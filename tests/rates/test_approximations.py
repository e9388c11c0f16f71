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
    assert layer.error_estimate == pytest.approx(error, rel=0.2)


def test_layer_warns_near_an_end():
    with pytest.warns(asympt.AccuracyWarning, match="end of the range"):
        asympt.rates("surplus", method="layer", at=1.01)


def test_result_shows_itself():
    rates = asympt.rates("surplus")
    assert f"{rates.lambda_F[0]:.7g}" in str(rates)
    assert f"<td>{rates.lambda_M[-1]:.7g}</td>" in rates._repr_html_()
    np.testing.assert_array_equal(rates.plot().axes[0].lines[0].get_ydata(), rates.lambda_F)

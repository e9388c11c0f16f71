import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from asympt import InputError, LayerIntegral

kappa = sp.Symbol("kappa")


def by_quadrature(k, l, value):
    def integrand(z):
        tail = mpmath.ncdf(-z)
        return mpmath.npdf(z) ** (k + 1) * tail**l * mpmath.exp(-value * tail)

    return mpmath.quad(integrand, range(-10, 11, 2), method="gauss-legendre")


@pytest.mark.parametrize("digits", [5, 30, 80])
def test_evalf_matches_the_incomplete_gamma_function(digits):
    with mpmath.workdps(digits + 10):
        expected = mpmath.gammainc(3, 0, 5) / 5**3
        assert abs(LayerIntegral(0, 2, 5).evalf(digits) / expected - 1) < 10.0 ** (1 - digits)


@pytest.mark.parametrize("value", [-30, 1e-20, 1e9])
def test_evalf_reaches_past_the_range_of_arrays(value):
    assert float(LayerIntegral(0, 0, value)) == pytest.approx(-np.expm1(-value) / value, rel=1e-14)


@pytest.mark.parametrize(("k", "l"), [(1, 0), (2, 3), (8, 8)])
def test_arrays_match_an_independent_quadrature(k, l):
    values = np.array([[0, 1e-9], [-np.log(0.01), 40]])
    fast = sp.lambdify(kappa, LayerIntegral(k, l, kappa))(values)
    with mpmath.workdps(25):
        expected = np.vectorize(lambda value: float(by_quadrature(k, l, value)))(values)
    assert fast == pytest.approx(expected, rel=1e-13, abs=0)


@given(st.integers(0, 16), st.integers(0, 16), st.floats(0, 40))
def test_arrays_match_mpmath_over_their_whole_range(k, l, value):
    function = LayerIntegral(k, l, kappa)
    precise = sp.lambdify(kappa, function, "mpmath")(mpmath.mpf(value))
    assert sp.lambdify(kappa, function)(value) == pytest.approx(float(precise), rel=1e-13, abs=0)


def test_it_differentiates():
    function = LayerIntegral(1, 1, kappa**2)
    step = sp.Rational(1, 10**10)
    difference = (function.subs(kappa, 1 + step) - function.subs(kappa, 1 - step)) / (2 * step)
    assert function.diff(kappa) == -2 * kappa * LayerIntegral(1, 2, kappa**2)
    assert float(function.diff(kappa).subs(kappa, 1)) == pytest.approx(float(difference.evalf(20)))


def test_it_prints_pickles_and_rewrites():
    function = LayerIntegral(1, 0, kappa)
    assert sp.latex(function**2) == r"L_{1,0}^{2}\left(\kappa\right)"
    assert pickle.loads(pickle.dumps(function)) == function
    assert function.evalf() == function
    integral = function.rewrite(sp.Integral).subs(kappa, 0)
    assert integral.doit() == 1 / (2 * sp.sqrt(sp.pi))


@pytest.mark.parametrize("value", [-1.0, 41.0, np.nan])
def test_arrays_are_refused_out_of_range(value):
    with pytest.raises(InputError, match="between 0 and 40"):
        sp.lambdify(kappa, LayerIntegral(0, 0, kappa))(np.array([1.0, value]))


@pytest.mark.parametrize("index", [-1, 0.5])
def test_indices_are_whole(index):
    with pytest.raises(InputError, match="whole numbers"):
        LayerIntegral(index, 0, kappa)

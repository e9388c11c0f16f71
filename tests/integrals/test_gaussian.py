import mpmath
import pytest
import sympy as sp

from asympt import InputError, gaussian_average

r, s, y, a, eps = sp.symbols("r s y a eps")
K, w, q = map(sp.Function, "Kwq")
b = r + a


def test_a_fixed_width_gives_the_heat_kernel_series():
    expected = sum(
        ((eps * b) ** 2 / 2) ** n / sp.factorial(n) * K(r).diff(r, 2 * n) for n in range(5)
    )
    result = gaussian_average(K(s), s, r, eps * b, order=8)
    assert sp.expand(result.expansion - expected) == 0
    assert result.remainder == sp.Order(eps**10, eps)


def test_a_weight_gives_the_womens_ratio():
    expected = K(r) + (eps * b) ** 2 / 2 * (
        K(r).diff(r, 2) + 2 * w(r).diff(r) / w(r) * K(r).diff(r)
    )
    assert sp.expand(gaussian_average(K(s), s, r, eps * b, weight=w(s)).expansion - expected) == 0


def test_a_varying_width_gives_the_mens_expansion():
    available = gaussian_average(w(s), s, y, eps * (y + a)).expansion
    result = gaussian_average(q(y) * w(y) * K(y) / available, y, r, eps * (y + a)).expansion
    h = q(r) * K(r)
    expected = h + eps**2 / 2 * ((b**2 * h).diff(r, 2) - b**2 * h * w(r).diff(r, 2) / w(r))
    assert sp.expand(result - expected) == 0


@pytest.mark.parametrize("order", [2, 4, 6])
def test_a_ratio_with_a_varying_width_converges_at_its_order(order):
    result = gaussian_average("cos(y)", "y", 1, "eps*sqrt(1 + y**2)", order=order, weight="exp(y)")

    def error(small):
        def kernel(z):
            return mpmath.npdf(z, 1, small * mpmath.sqrt(1 + z**2)) * mpmath.exp(z)

        knots = [1 + small * k for k in (-25, -8, -3, 0, 3, 8, 25)]
        exact = mpmath.quad(lambda z: kernel(z) * mpmath.cos(z), knots) / mpmath.quad(kernel, knots)
        return abs(result.expansion.subs(eps, small).evalf(30) - exact)

    with mpmath.workdps(30):
        slope = mpmath.log(error(mpmath.mpf("0.01")) / error(mpmath.mpf("0.005")), 2)
    assert slope == pytest.approx(order + 2, abs=0.05)


def test_a_weight_that_vanishes_at_the_centre_costs_no_order():
    result = gaussian_average("y**4", "y", 0, "eps", order=4, weight="y**2")
    assert result.expansion == 15 * eps**4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("g(y)", "y", 0, "eps**2"), "width"),
        (("g(y)", "y", 0, "-eps"), "width"),
        (("g(y)", "y", "y", "eps"), "centre"),
        (("1/y", "y", 0, "eps"), "integrable"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        gaussian_average(*arguments)

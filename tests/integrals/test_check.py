from dataclasses import replace

import mpmath
import pytest
import sympy as sp

from asympt import InputError, expand
from asympt._integrals.check.quadrature import integrate
from asympt._integrals.series.transseries import Transseries

t = sp.Symbol("t", real=True)


@pytest.mark.parametrize(
    ("text", "lower", "upper", "exact"),
    [
        ("exp(-10**12*(t - 7)**2)", "-oo", "oo", "sqrt(pi)/10**6"),
        ("(t - pi)**(-9/10)*exp(pi - t)", "pi", "oo", "gamma(1/10)"),
        ("log(Abs(t))", -1, 1, "-2"),
        ("t**1000*exp(-t)", 0, "oo", "factorial(1000)"),
        ("1/(1 + t**2)", "-oo", "oo", "pi"),
        ("1/(10**-40 + (t - 1/3)**2)", "-oo", "oo", "pi*10**20"),
        ("1/(t*(pi**2 + log(t)**2))", 0, "oo", "1"),
        ("t/(1 + exp(t - 10**6))", 0, "oo", "10**12/2 + pi**2/6"),
        ("sin(30*t)**2/t**2", 0, "oo", "15*pi"),
        ("cos(t**3/3 - 50*t)/pi", 0, "oo", "airyai(-50)"),
        ("cos(100*cosh(t))", 0, "oo", "-pi/2*bessely(0, 100)"),
        ("sin(1/t)", 0, 1, "sin(1) - Ci(1)"),
        ("exp(2*I*t)/(1 + t**2)", "-oo", "oo", "pi*exp(-2)"),
    ],
)
def test_quadrature_meets_its_own_error_estimate(text, lower, upper, exact):
    value, error = integrate(sp.sympify(text, {"t": t}), t, sp.S(lower), sp.S(upper), 25)
    with mpmath.workdps(50):
        assert abs(value - sp.S(exact).evalf(50)) <= error < 1e-22 * abs(value)


def test_quadrature_resolves_a_value_far_below_its_integrand():
    with mpmath.workdps(30):
        exact, f = mpmath.besselk(32j, 16).real, sp.exp(-16 * sp.cosh(t)) * sp.cos(32 * t)
        value, error = integrate(f, t, sp.S.Zero, sp.oo, 10, tolerance=exact / 1e8)
        assert abs(value - exact) <= error < exact / 1e7


def test_the_order_and_the_best_truncation_are_measured():
    report = expand("exp(-x*t)/(1 + t)", 0, "oo", terms=3).check(at=7.5)
    assert report.passed
    assert report.claimed_order == 4
    assert report.measured_order == pytest.approx(4, abs=0.05)
    assert report.best_terms == 7  # the terms n!/x^(n+1) are least at n = x
    assert [axes.get_xlabel() for axes in report.plot().axes] == ["x", "terms kept"]


@pytest.mark.parametrize("integrand", ["exp(-x*t)/(1 + t)", "exp(-x*t**8)/(1 + t)", "t*exp(-x*t)"])
def test_a_wrong_last_coefficient_fails(integrand):
    right = expand(integrand, 0, "oo", terms=2)
    *kept, (power, coefficient) = right._value.last.terms
    wrong = replace(right._value.last, terms=(*kept, (power, 2 * coefficient)))
    assert not replace(right, _value=Transseries((wrong,))).check().passed


@pytest.mark.parametrize("slip", [sp.Rational(1, 1000), -sp.Rational(1, 10**6)])
def test_a_slightly_wrong_coefficient_fails(slip):
    right = expand("exp(-x*t)/(1 + t)", 0, "oo", terms=2)
    first, (power, coefficient) = right._value.last.terms
    wrong = replace(right._value.last, terms=(first, (power, coefficient + slip)))
    assert not replace(right, _value=Transseries((wrong,))).check().passed


def test_a_series_that_starts_to_hold_late_passes():
    assert expand("exp(-x*t)/(1 + 10**6*t)", 0, "oo", terms=2).check().passed


def test_a_series_that_ends_agrees_to_the_working_precision():
    report = expand("(1 + t**2)*exp(-x*t)", 0, "oo").check()
    assert report.passed
    assert report.measured_order is None


def test_a_ratio_with_symbols_is_checked_at_the_values_given():
    parts = [expand(f"{g}*exp(-t/eps)/(a + t)", 0, "oo", assume="a > 0") for g in ("t", "1")]
    report = (parts[0] / parts[1]).check(values={"a": 2})
    assert report.passed
    assert report.values == {"a": 2}
    assert report.measured_order == pytest.approx(5, abs=0.05)
    with pytest.raises(InputError, match="against the assumptions"):
        parts[0].check(values={"a": -2})


@pytest.mark.slow
def test_infinitely_many_minima_are_checked():
    assert expand("exp(-x*sin(t)**2 - t)", 0, "oo", terms=2).check().passed


def test_an_undefined_function_cannot_be_checked():
    with pytest.raises(InputError, match="in place of g"):
        expand("g(t)*exp(-x*t)", 0, 1).check()

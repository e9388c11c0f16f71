"""Series with exponentials, and finite parts, against values and against their definitions."""

import mpmath
import pytest
import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.constants.finite_part import Constants
from asympt._integrals.series.graded import levels_at

u = sp.Symbol("u", real=True)


@pytest.mark.parametrize(
    "text",
    [
        *(f"{name}(u)" for name in ["erfc", "erfi", "Ei", "Ci", "gamma", "airyai", "airybi"]),
        *(f"{name}(1/3, u)" for name in ["besselj", "bessely", "besseli", "besselk", "uppergamma"]),
        *["Si(u) - pi/2", "airyai(-u)", "airybi(-u)", "polygamma(2, u)", "expint(2, u)", "Ei(-u)"],
        *["exp(2*u)*(tanh(u) - 1)", "log(1 + exp(u)) - u", "atan(exp(u)) - pi/2", "1/(u + sin(u))"],
    ],
)
def test_a_series_at_infinity_gives_the_functions_value(text):
    function, w = sp.sympify(text, {"u": u}), sp.Dummy(positive=True)
    series = sum(level.as_expr(w) for level in levels_at(function, u, sp.oo, -1, Assumptions(), 9))
    exact = function.xreplace({u: sp.Float(50, 120)}).evalf(30)
    assert abs(series.subs(w, sp.Rational(1, 50)).evalf(30) / exact - 1) < 1e-9


@pytest.mark.parametrize(
    ("text", "lower", "upper", "expected"),
    [
        ("exp(-u)/u", 0, "oo", "-EulerGamma"),
        ("log(u)*exp(-u)", 0, "oo", "-EulerGamma"),
        ("1/sqrt(1 + u**2)", 0, "oo", "log(2)"),
        ("1/sqrt(u**2 - 1)", 1, "oo", "log(2)"),
        ("1/sin(u)", 0, "pi/2", "log(2)"),
        ("1/(u*(1 - u))", 0, 1, "0"),
        ("1/u**2", 0, 2, "-1/2"),
        ("u**3/(exp(u) - 1)", 0, "oo", "pi**4/15"),
        ("u/cosh(u)", 0, "oo", "2*Catalan"),
        ("log(1 + exp(u))", "-oo", "oo", "pi**2/6"),
        ("sin(u)**2/u**2", 0, "oo", "pi/2"),
        ("u*sin(u)*u", 0, "oo", "-2"),
        ("besselj(1, u)**2/u", 0, "oo", "1/2"),
        ("besselk(0, u)**2", 0, "oo", "pi**2/4"),
        ("bessely(0, u)*u", 0, "oo", "2/pi"),
        ("u**2*exp(u - u**2)", 0, "oo", "1/4 + 3*sqrt(pi)*exp(1/4)*(1 + erf(1/2))/8"),
        ("exp(-u)/(1 + u)**2", 0, "oo", "1 + E*Ei(-1)"),
    ],
)
def test_a_finite_part_by_transforms_and_by_quadrature(text, lower, upper, expected):
    f, ends, constants = (
        sp.sympify(text, {"u": u}),
        sp.S([lower, upper]),
        Constants(Assumptions(), u),
    )
    exact = constants.finite_part(f, u, *ends)
    assert not exact.has(sp.Integral)
    assert abs((exact - sp.S(expected)).evalf(30, chop=True)) < 1e-25
    if not f.has(sp.besselj, sp.bessely, sp.besselk):
        numerical = sum(constants._convergent(f, *ends)).evalf(18)
        assert abs(mpmath.mpmathify(numerical) - sp.S(expected).evalf(20)) < 1e-13

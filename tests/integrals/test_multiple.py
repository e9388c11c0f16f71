"""Multiple integrals, against closed forms and SciPy's cubature."""

import random

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import dblquad

from asympt import AccuracyWarning, InputError, expand

x, s, t, u, v = sp.symbols("x s t u v")
slow = pytest.mark.slow
PLANE = "(s, -oo, oo), (t, -oo, oo)"
SQUARE = "(s, 0, 1), (t, 0, 1)"


def close_to(result, exact, point):
    """The error must be a small part of the last term."""
    at = {result.parameter: sp.Integer(point)}
    error = (result.expansion - exact).xreplace(at).evalf(40)
    return abs(error) < abs(result.terms[-1].xreplace(at).evalf()) / 4


@pytest.mark.parametrize(
    ("integral", "value"),
    [
        ("exp(x*(cos(s) + cos(t))), (s, -pi, pi), (t, 0, pi)", "2*pi**2*besseli(0, x)**2"),
        (f"exp(I*x*s*t - s**2 - t**2), {PLANE}", "2*pi/sqrt(4 + x**2)"),
        (
            "s**x*t**(2*x)*(1 - s - t)**(3*x), (t, 0, 1 - s), (s, 0, 1)",
            "gamma(x + 1)*gamma(2*x + 1)*gamma(3*x + 1)/gamma(6*x + 3)",
        ),
        pytest.param(f"(1 - s*t)**x, {SQUARE}", "harmonic(x + 1)/(x + 1)", marks=slow),
        pytest.param(
            "exp(x*s), (t, -sqrt(1 - s**2), sqrt(1 - s**2)), (s, -1, 1)",
            "2*pi*besseli(1, x)/x",
            marks=slow,
        ),
        pytest.param(
            "cos(x*(cos(s) + cos(t))), (s, 0, pi), (t, 0, pi)", "pi**2*besselj(0, x)**2", marks=slow
        ),
        pytest.param(
            "((cos(s) + cos(t))/2)**(2*x), (s, -pi, pi), (t, -pi, pi)",
            "4*pi**2*(binomial(2*x, x)/4**x)**2",
            marks=slow,
        ),
    ],
)
def test_against_a_closed_form(integral, value):
    result = expand(f"Integral({integral})", terms=3, assume="x integer")
    assert len(result.terms) == 3
    assert close_to(result, sp.S(value), 200)
    assert result.established


@slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("lower", [(-1, -1), (0, -1), (0, 0)], ids=["inside", "face", "corner"])
def test_a_random_minimum_against_cubature(lower, seed):
    chance = random.Random(seed)
    a, b, c, d = (sp.Rational(chance.choice([-2, -1, 1, 2]), 4) for _ in range(4))
    phase = s**2 + a * s * t + t**2 + b * s**2 * t / 2 + (seed * s if lower == (0, -1) else 0)
    f = sp.exp(-x * phase + c * s) * sp.cos(d * t + s)
    result = expand(sp.Integral(f, (s, lower[0], 1), (t, lower[1], 1)), terms=3)
    function = sp.lambdify((s, t), f.subs(x, 400), np)
    exact, _ = dblquad(function, lower[1] / 3, 1 / 3, lower[0] / 3, 1 / 3, epsabs=1e-15)
    assert close_to(result, exact, 400)
    assert result.minima == ((0, 0),)
    assert result.established


@slow
def test_four_coupled_variables():
    # With a = s + t/2, and so on, it is a product of Euler's integrals.
    forms = [s + t / 2, t - u, u + 2 * v, v]
    f = sp.exp(-x * sum(sp.exp(form) - form for form in forms))
    result = expand(sp.Integral(f, *((z, -sp.oo, sp.oo) for z in (s, t, u, v))), terms=3)
    assert close_to(result, (sp.gamma(x) / x**x) ** 4, 200)


def test_an_undefined_amplitude_gives_its_laplacian():
    result = expand(f"Integral(g(s, t)*exp(-x*(s**2 + t**2)), {PLANE})", terms=3)
    g = sp.Lambda((s, t), sp.exp(2 * s + 3 * t))
    # The integral is then π exp(13/(4x))/x.
    assert sp.expand(result.subs(g=g, x=1 / u) / sp.pi) == u + 13 * u**2 / 4 + 169 * u**3 / 32


def test_a_minimum_that_is_not_shown_to_be_global_warns():
    with pytest.warns(AccuracyWarning, match="global"):
        result = expand(
            f"Integral(exp(-x*(s**2 + a*s*t**2 + t**2)), {SQUARE})", terms=1, assume="a > 0"
        )
    assert not result.established


def test_a_narrow_well_far_from_the_first_minimum_is_found():
    well = "2*exp(-400*((s - 4/5)**2 + (t - 4/5)**2))"
    phase = f"(s**2 + t**2)*(1 - {well})"
    (minimum,) = expand(f"Integral(exp(-x*{phase}), (s, -1, 1), (t, -1, 1))", terms=1).minima
    assert [float(z) for z in minimum] == pytest.approx([0.8, 0.8], abs=0.01)


@pytest.mark.parametrize(
    ("names", "terms", "cause"),
    [("abcdfg", 1, "at most 5 variables"), ("st", 13, "12 terms"), ("stuv", 6, "5 terms")],
)
def test_past_the_limits_it_refuses(names, terms, cause):
    variables = sp.symbols(list(names))
    integral = sp.Integral(sp.exp(-x * sum(variables)), *((z, 0, 1) for z in variables))
    with pytest.raises(InputError, match=cause):
        expand(integral, terms=terms)


def test_the_command_needs_no_limits(cli):
    run = cli("expand", f"Integral(exp(-x*(s + t))/(1 + s*t), {SQUARE})", "--terms", "2", "--check")
    assert run.code == 0
    assert "converges as claimed" in run.out

import math

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from asympt._integrals.locate.closed_form import Place
from asympt._integrals.locate.enclosures import enclosure
from asympt._integrals.locate.zeros import Zeros, find_zeros

t = sp.Symbol("t", real=True)
FUNCTIONS = [
    sp.sympify(text, {"t": t})
    for text in (
        "sin(3*t)*cos(t) - t**2",
        "exp(-t**2)/(t - 1/3) + cosh(t)",
        "Abs(t)**(1/3)*atan(t) + t**3",
        "gamma(t**2 + 1/2) + besselj(1, t)",
        "log(1 + t**2)*erfc(t) + 2**t",
    )
]


@given(st.sampled_from(FUNCTIONS), st.floats(-6, 6), st.floats(0, 3), st.floats(0, 1))
def test_an_enclosure_holds_every_value(function, start, length, share):
    low, high = enclosure(function, t)((start, start + length))
    assert low <= function.subs(t, sp.Float(start + share * length, 40)).evalf(40) <= high


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{name}(t)"
            for name in [
                "exp",
                "sinh",
                "cosh",
                "tanh",
                "atan",
                "asinh",
                "erf",
                "erfc",
                "erfi",
                "Si",
                "sinc",
            ]
        ),
        *(f"{name}(Abs(t))" for name in ("log", "gamma", "loggamma", "LambertW", "sqrt")),
        *(
            f"{name}({n}, Abs(t))"
            for name in ("besselj", "besseli", "besselk", "expint", "polygamma")
            for n in (0, 1, 2)
        ),
        "t**3/10**200",
        "-exp(t)*exp(t)/t",
        "Abs(t)**pi",
        "acos(1/(2 + t**2)) + asin(t/(1 + t**2))",
    ],
)
def test_an_enclosure_holds_past_the_range_of_floats(text):
    function = sp.sympify(text, {"t": t})
    for size in (1e-200, 0.3, 21.0, 709.0, 800.0, 5000.0):
        digits = 500 if size < 1e-100 and "," not in text else 40
        for point in (size, -size):
            value = function.subs(t, sp.Float(point, digits)).evalf(digits)
            for interval in [(point, point), (point, math.inf), (-math.inf, point)]:
                low, high = enclosure(function, t)(interval)
                assert low <= value <= high, (point, interval)
            low, high = enclosure(function, t)((point, point))
            assert high - low <= 1e-11 * abs(value) + 1e-199 or abs(value) > 1e300, point


@pytest.mark.parametrize(
    ("text", "lower", "upper", "expected"),
    [
        ("sinh(t) - t", "-oo", "oo", ["0"]),
        ("1 - cos(t - 1)", 0, 10, ["1", "1 + 2*pi"]),
        ("exp(t) - 3", "-oo", "oo", ["log(3)"]),
        ("t**2 - t - 1", "-oo", "oo", ["1/2 - sqrt(5)/2", "1/2 + sqrt(5)/2"]),
        ("cos(t) - 2*sin(t)", 0, 3, ["atan(1/2)"]),
        ("t + exp(t)", "-oo", "oo", [None]),
        ("Abs(t - 1) - 2", "-oo", "oo", ["-1", "3"]),
        ("2 + sin(t)", "-oo", "oo", []),
    ],
)
def test_every_zero_is_found_with_its_closed_form(text, lower, upper, expected):
    found = Zeros()
    find_zeros(sp.sympify(text, {"t": t}), t, [Place.at(sp.S(e)) for e in (lower, upper)], found)
    assert [place.exact for place in found.sorted()] == sp.sympify(expected)
    assert not found.unresolved

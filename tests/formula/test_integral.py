from math import erf, gamma, inf, log, pi, sqrt

import pytest

from asympt._formula.breakpoints import breakpoints
from asympt._formula.integral import integral
from asympt._formula.parse import parse_formula
from asympt._formula.symbols import R


def in_r(text):
    return parse_formula(text, what="the formula", symbols={"r": R})


@pytest.mark.parametrize(
    ("text", "lo", "hi", "exact"),
    [
        ("r^-3", 1, 50, (1 - 1 / 2500) / 2),
        ("r^-3", 1, inf, 0.5),
        ("r^-1.01", 1, inf, 100),
        ("(r + 2)^-1.1", 0, inf, 10 * 2**-0.1),
        ("log(r)/r^1.05", 1, inf, 400),
        ("1/(r*log(r)^2)", 2, inf, 1 / log(2)),
        ("r*exp(-r)", 0, inf, 1),
        ("r*exp(-r)", 0, 1e9, 1),
        ("r^2*exp(-r/1e6)", 0, inf, 2e18),
        ("r^49*exp(-r)", 0, inf, gamma(50)),
        ("r/(exp(r) - 1)", 0, inf, pi**2 / 6),
        ("exp(-log(r/7)^2/(2*0.001^2))/r", 0, inf, 0.001 * sqrt(2 * pi)),
        ("r^-3 + exp(-(r - 30.123)^2/1e-12)*1e6", 1, inf, 0.5 + sqrt(pi)),
        ("exp(-1e6*(r^2 - 60*r + 900))", 1, 50, sqrt(pi) / 1000),
        ("exp(-1e8*(r - 3)^2) + exp(-1e8*(r - 41)^2)", 1, 50, 2e-4 * sqrt(pi)),
        ("exp(-(r - 5)^2)", 4, 7, sqrt(pi) / 2 * (erf(2) + erf(1))),
        ("1e-6/((r - 20)^2 + 1e-12)", 20, inf, pi / 2),
        ("r^-0.99", 0, 1, 100),
        ("1/sqrt((r - 0.1)*(7.3 - r))", 0.1, 7.3, pi),
        ("1/sqrt(1 - r^2)", 0, 1, pi / 2),
        ("-log(r)", 0, 1, 1),
        ("Heaviside(r - pi)", 0, 10, 10 - pi),
        ("Max(0, 1 - 1000*|r - 17|)", 0, 50, 1e-3),
        ("Min(1, r^-2)", 0, inf, 2),
        ("1 + sin(r)", 0, 200 * pi, 200 * pi),
        ("1 - tanh(r)", 0, inf, log(2)),
    ],
)
def test_closed_forms(text, lo, hi, exact):
    result = integral(in_r(text), R, lo, hi)
    assert result.value == pytest.approx(exact, rel=1e-13, abs=0)
    assert result.error < 1e-11 * exact


@pytest.mark.parametrize(
    ("text", "lo", "hi", "where"),
    [
        ("1/r", 1, inf, inf),
        ("1", 1, inf, inf),
        ("exp(r)", 1, inf, inf),
        ("1/(r*log(r))", 2, inf, inf),
        ("r^-3 + 1e-12/r", 1, inf, inf),
        ("r^-3", 0, 5, 0),
        ("1/(5 - r)", 0, 5, 5),
        ("1/(r - 2.7)^2", 0, 5, 2.7),
    ],
)
def test_divergence_is_located(text, lo, hi, where):
    result = integral(in_r(text), R, lo, hi)
    assert (result.value, result.diverges_at) == (inf, where)


def test_the_estimate_covers_the_error_where_the_tolerance_is_missed():
    result = integral(in_r("r^-1.01 + r^-1.02"), R, 1, inf)
    assert 1e-10 < abs(result.value - 150) < 10 * result.error


def test_landmarks_are_the_numbers_that_were_typed():
    assert breakpoints(in_r("sech(r - 30.123) + |2*r - 5|"), R, 1, 50) == [2.5, 30.123]
    assert breakpoints(in_r("r^-4*exp(-r)"), R, 1, inf) == []

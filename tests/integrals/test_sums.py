"""Sums, against their terms added one by one."""

import mpmath
import pytest
import sympy as sp

from asympt import InputError, expand

k, x = sp.symbols("k x")


def case(text, point, last=None, quick=False):
    return pytest.param(text, point, last, id=text, marks=[] if quick else [pytest.mark.slow])


@pytest.mark.parametrize(
    ("text", "point", "last"),
    [
        case("binomial(x, k)**3, (k, 0, x)", 200, quick=True),
        case("binomial(2*x, x + k)*Abs(k), (k, -x, x)", 200),
        case("x**k/factorial(k)**2, (k, 0, oo)", 2500, 300),
        case("factorial(x)/(factorial(x - k)*x**k), (k, 1, x)", 900),
        case("factorial(k), (k, 0, x)", 200),
        case("2**k/k, (k, 1, x)", 200, quick=True),
        case("binomial(3*x, k), (k, 0, x)", 400),
        case("binomial(x, k)*factorial(k), (k, 0, x)", 200),
        case("binomial(x, k)/factorial(k), (k, 0, x)", 900),
        case("x**k/(factorial(k)*factorial(2*k)), (k, 0, oo)", 10**6, 300),
        case("1/binomial(x, k), (k, 0, x)", 200),
        case("k*log(k), (k, 1, x)", 200),
        case("sqrt(k), (k, 1, x)", 200, quick=True),
        case("(-1)**(k + 1)/k, (k, 1, x)", 201),
        case("x/(x**2 + k**2), (k, 1, x)", 200),
        case("1/sin(pi*k/x), (k, 1, x - 1)", 200),
        case("1/(exp(eps*k) - 1), (k, 1, oo)", "1/50", 5000, quick=True),
        case("(-1)**k*exp(-eps*k)/sqrt(k), (k, 1, oo)", "1/50", 5000),
        case("exp(-eps*k)*log(k), (k, 1, oo)", "1/50", 5000),
    ],
)
def test_against_the_terms_added_up(text, point, last):
    """`last` ends an infinite sum, where its terms no longer count."""
    result = expand(f"Sum({text})", terms=3)
    at = {result.parameter: sp.S(point)}
    term, (_, lower, upper) = sp.S(f"Sum({text})").xreplace(at).args
    function = sp.lambdify(k, term, "mpmath")
    with mpmath.workdps(30):
        exact = mpmath.fsum(function(mpmath.mpf(n)) for n in range(lower, (last or upper) + 1))
        error = abs(result.expansion.xreplace(at).evalf(30) - exact)
    assert error < abs(result.terms[-1].xreplace(at).evalf()) / 4
    assert len(result.terms) == 3
    assert result.established


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("1/k, (k, 0, x)", {}, "k = 0"),
        ("1/k, (k, 1, x/2)", {}, "whole"),
        ("1/(k + x), (k, 1, oo)", {}, "diverges"),
        ("1/k, (k, 1, x)", {"terms": 21}, "20 terms"),
        ("1/(j + k), (j, 1, x), (k, 1, x)", {}, "one index"),
    ],
)
def test_a_refusal_names_its_cause(text, options, cause):
    with pytest.raises(InputError, match=cause):
        expand(f"Sum({text})", **options)

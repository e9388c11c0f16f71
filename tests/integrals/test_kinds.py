"""Each kind of integral, against a special function or against mpmath's plain quadrature."""

import random

import mpmath
import pytest
import sympy as sp

from asympt import expand
from asympt._integrals.check.values import Numbers

x, eps, t = sp.symbols("x eps t")
slow = pytest.mark.slow
SHIFTED_AIRY = "2*pi*airyai(x - 1)*cos(x - 2/3)"
VOIGT = "pi/4*(exp(-3*x)*erfc(-sqrt(x)) + exp(5*x)*erfc(3*sqrt(x)))"


def misses_by_less_than_the_last_term(result, exact, point):
    """Five terms must leave a small part of the larger of the last two, with waves at a crest."""
    h = sp.Rational(point) if result.parameter == eps else 1 / sp.Rational(point)
    sizes = Numbers(result._value, whole=False).sizes(h)
    value = result.expansion.xreplace({result.parameter: sp.Rational(point)}).evalf(mpmath.mp.dps)
    allowed = max(sizes[-2:]) / 3 if len(sizes) == 5 else sizes[-1] / 10**6
    return abs(mpmath.mpmathify(value) - exact) < allowed


def case(*values, quick=False):
    return pytest.param(*values, id=values[0], marks=[] if quick else [slow])


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "value", "point"),
    [
        case("cos(x*sin(t))", 0, "pi", "pi*besselj(0, x)", "40.3", quick=True),
        case("sin(x*t)/t", 0, 1, "Si(x)", "40.3", quick=True),
        case("cos(t**3/3 - x*t)", 0, "oo", "pi*airyai(-x)", "20.3"),
        case("(1 - cos(x*t))/t", 0, 1, "EulerGamma + log(x) - Ci(x)", "40.3"),
        case("t*besselj(0, x*t)**2", 0, 1, "(besselj(0, x)**2 + besselj(1, x)**2)/2", "40.3"),
        case("cos(x*t)/sqrt(1 + t**2)", 0, "oo", "besselk(0, x)", "40", quick=True),
        case("t*besselj(0, x*t)/(1 + t**2)", 0, "oo", "besselk(0, x)", "40"),
        case("sin(x*t)/sinh(t)", 0, "oo", "pi/2*tanh(pi*x/2)", "2"),
        case("exp(-x*t**2)*cos(4*x*t)/(1 + t**2)", 0, "oo", VOIGT, "40"),
        case("exp(-cosh(t))*cos(x*t)", 0, "oo", "besselk(I*x, 1)", "40"),
        case("exp(-x*cosh(t))*cos(2*x*t)", 0, "oo", "besselk(2*I*x, x)", "20"),
        case("1/sqrt(1 - (1 - eps)*sin(t)**2)", 0, "pi/2", "elliptic_k(1 - eps)", "0.01"),
        case("sqrt(1 - (1 - eps**2)*sin(t)**2)", 0, "pi/2", "elliptic_e(1 - eps**2)", "0.1"),
        case("exp(-t)/(t + eps)", 0, "oo", "-exp(eps)*Ei(-eps)", "0.01", quick=True),
        case("t**(eps - 1)*exp(-t)", 0, "oo", "gamma(eps)", "0.01", quick=True),
        case("1 - (1 - exp(-t))**x", 0, "oo", "harmonic(x)", "30"),
        case("sin(eps*t)/t", 0, 1, "Si(eps)", "0.1", quick=True),
        case("1/sqrt(2*cos(t) - 2*cos(eps))", 0, "eps", "elliptic_k(sin(eps/2)**2)", "0.2"),
        case("1/(1 + t**x)", 0, "oo", "pi/x/sin(pi/x)", "20"),
        case("exp(-t**x)", 0, "oo", "gamma(1 + 1/x)", "50", quick=True),
        case("exp(-x*t)*Abs(t - 1/x)", 0, "oo", "2/(E*x**2)", "50"),
        case("exp(-x*t**2)*Heaviside(t - 1)", 0, "oo", "sqrt(pi/x)*erfc(sqrt(x))/2", "50"),
        case("t**x*exp(-t)", 0, "x + sqrt(x)", "lowergamma(x + 1, x + sqrt(x))", "400"),
        case("exp(-t**2)", 0, "x", "sqrt(pi)*erf(x)/2", "6", quick=True),
        case("exp(-t**2)", "x + 1", "oo", "sqrt(pi)*erfc(x + 1)/2", "30"),
        case("exp(x*t - cosh(t))", "-oo", "oo", "2*besselk(x, 1)", "60"),
        case("exp(-x*t)*sin(1/t)", 0, "oo", "-im(2*sqrt(I/x)*besselk(1, 2*sqrt(I*x)))", "400"),
        case("cos(t**3/3 + t**2 + x*t)", "-oo", "oo", SHIFTED_AIRY, "40"),
        case("1/sqrt(2*cos(t) + 2*cos(eps))", 0, "pi - eps", "elliptic_k(cos(eps/2)**2)", "0.2"),
        case("1/log(t)", 0, "eps", "li(eps)", "1e-30"),
    ],
)
def test_against_a_special_function(integrand, lower, upper, value, point):
    result = expand(integrand, lower, upper, terms=5)
    with mpmath.workdps(40):
        exact = sp.S(value).xreplace({result.parameter: sp.Float(point, 60)}).evalf(40)
        assert misses_by_less_than_the_last_term(result, mpmath.mpmathify(exact), point)
    assert result.established
    assert not result.expansion.has(sp.I)


@slow
@pytest.mark.parametrize(
    ("integrand", "value"),
    [
        ("(1 + exp(I*t))**(2*x)*exp(-I*x*t)", sp.binomial(120, 60)),
        ("exp(exp(I*t))*exp(-I*x*t)", 1 / sp.factorial(60)),
        ("exp(exp(exp(I*t)) - 1)*exp(-I*x*t)", sp.bell(60) / sp.factorial(60)),
        ("exp(-I*x*t)/sqrt(1 - exp(I*t)/2)", sp.binomial(120, 60) / 8**60),
        ("(1 + 2*cos(t))**x", sp.Poly((1 + t + t**2) ** 60).nth(60)),
    ],
)
def test_cauchys_integral_gives_a_coefficient(integrand, value):
    result = expand(f"{integrand}/(2*pi)", "-pi", "pi", assume="x integer", terms=5)
    with mpmath.workdps(40):
        assert misses_by_less_than_the_last_term(result, mpmath.mpmathify(value.evalf(40)), 60)


@slow
@pytest.mark.parametrize(
    ("integrand", "value"),
    [("exp(cos(t))*cos(x*t)", sp.besseli(60, 1)), ("cos(3*sin(t) - x*t)", sp.besselj(60, 3))],
)
def test_a_fourier_coefficient_of_an_entire_function(integrand, value):
    result = expand(f"{integrand}/pi", 0, "pi", assume="x integer", terms=5)
    with mpmath.workdps(40):
        assert misses_by_less_than_the_last_term(result, mpmath.mpmathify(value.evalf(40)), 60)


@slow
def test_two_saddles_that_drift():
    result = expand("exp(-t**4 - t**2)*cos(x*t)", "-oo", "oo", terms=5, time_limit=600)
    with mpmath.workdps(40):
        knots = mpmath.linspace(-3.5, 3.5, 60)
        exact = mpmath.quad(lambda z: mpmath.exp(-(z**4) - z**2) * mpmath.cos(40 * z), knots)
        assert misses_by_less_than_the_last_term(result, exact, 40)


def fraction(chance, low=1, high=6):
    return sp.Rational(chance.randint(low, high), chance.choice([2, 3]))


def amplitude(chance):
    c = fraction(chance)
    return chance.choice([1 / (1 + c * t), sp.exp(-c * t), sp.cos(c * t), sp.sqrt(1 + c * t)])


def oscillatory(chance):
    phase = chance.choice([t**2 - fraction(chance, 1, 3) * t, t**3, sp.sin(2 * t), t + t**2])
    wave = chance.choice([sp.sin, sp.cos, lambda z: sp.exp(sp.I * z)])
    power = chance.choice([0, sp.Rational(1, 2), sp.Rational(-1, 2)])
    return wave(x * phase) * amplitude(chance) * t**power, 0, 1, 1000, mpmath.linspace(0, 1, 130)


def saddle(chance):
    phase = t**2 + chance.choice([0, t**4 / 8, sp.I * t**3 / 6]) - sp.I * fraction(chance, 1, 3) * t
    f = sp.exp(-x * phase) / (fraction(chance, 7, 12) + t**2) ** fraction(chance, 1, 4)
    return f, -sp.oo, sp.oo, 60, mpmath.linspace(-2, 2, 60)


def regions(chance):
    base = t ** chance.choice([1, 2]) + fraction(chance) * eps
    kernel = chance.choice([base ** -fraction(chance), sp.log(base), sp.exp(-eps / t)])
    return kernel * amplitude(chance), 0, 1, "1e-4", [0, *(10.0**-k for k in range(7, -1, -1))]


def regular(chance):
    small = eps * chance.choice([t, sp.sin(t), t**2 - 1])
    kernel = chance.choice([sp.exp(small), (1 + small) ** -fraction(chance), sp.atan(1 + small)])
    return kernel * t ** chance.randint(0, 2), 0, 1, "0.02", [0, 1]


def layer(chance):
    z = fraction(chance) * x * (t - 1)
    kernel = chance.choice([1 / (1 + sp.exp(z)), sp.tanh(z), sp.erfc(z), t**x / (1 + t**x)])
    knots = [0, 0.5, 0.9, 0.97, 0.99, 1, 1.01, 1.03, 1.1, 1.5, 2]
    return kernel * amplitude(chance), 0, 2, 300, knots


def moving(chance):
    exponent = x * sp.log(t / (fraction(chance) + t)) - fraction(chance) * t
    f = sp.exp(exponent) * t ** chance.randint(-1, 2)
    return f, 0, sp.oo, 10**4, mpmath.linspace(10, 400, 40)


def logarithmic(chance):
    f = sp.exp(-x * t ** chance.choice([1, 2])) * (-sp.log(t)) ** -fraction(chance)
    knots = [0, *(mpmath.mpf(10) ** -k for k in range(100, 20, -1))]
    return f * t ** chance.randint(0, 1), 0, sp.S.Half, 10**60, knots


@slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "kind", [oscillatory, saddle, regions, regular, layer, moving, logarithmic]
)
def test_a_random_integral_against_plain_quadrature(kind, seed):
    f, lower, upper, point, knots = kind(random.Random(seed))
    result = expand(f, lower, upper, terms=5, time_limit=600)
    function = sp.lambdify((t, result.parameter), f, "mpmath")
    with mpmath.workdps(45 if kind is saddle else 28):
        value = mpmath.mpf(point)
        scale = max(abs(function(mpmath.mpf(z), value) * z) for z in knots if z)
        exact = scale * mpmath.quad(lambda z: function(z, value) / scale, knots)
        assert misses_by_less_than_the_last_term(result, exact, point)

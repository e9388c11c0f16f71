import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.series.local import LocalSeries, deepening
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.ring import Ring

t = sp.Symbol("t", real=True)
a, b = sp.symbols("a b", positive=True)
ATOMS = [a, 1 / a, b, sp.sqrt(2), sp.cbrt(3), sp.I, sp.pi, sp.Rational(-2, 3)]
elements = st.lists(st.lists(st.sampled_from(ATOMS), max_size=4), max_size=4).map(
    lambda rows: sp.Add(*(sp.Mul(*row) for row in rows))
)


def local(expression, point=0, side=1, depth=6):
    ring = Ring(Assumptions())
    return deepening(lambda d: LocalSeries(ring, t, sp.S(point), side, d)(expression), depth)


@given(elements, elements)
def test_the_ring_multiplies_and_adds_as_sympy_does(p, q):
    ring = Ring(Assumptions())
    assert sp.expand((ring(p) * ring(q) + ring(p)).as_expr() - (p * q + p)) == 0


def test_zero_is_recognised_in_disguise_and_a_tiny_number_is_not_taken_for_it():
    ring = Ring(Assumptions())
    zero = sp.sin(a) ** 2 + sp.cos(a) ** 2 - 1
    assert ring(zero).vanishes()
    assert not ring(zero + sp.Rational(1, 10**200)).vanishes()


@pytest.mark.parametrize(
    ("text", "point", "side"),
    [
        ("tan(t)", "pi/2", -1),
        ("(1 - cos(t))/t**2", 0, -1),
        ("t**t", 0, 1),
        ("acos(t)", 1, -1),
        ("atan(1/t) + erf(t) + asin(t**2*log(t))", 0, 1),
        ("1/(1 + t**sqrt(2))", 0, 1),
        ("Abs(log(t))*sqrt(sin(t))", 0, 1),
        ("atanh(t) + acosh(2 - t)", 1, -1),
        ("gamma(t) + loggamma(t + 1) + polygamma(1, t)", -1, 1),
        ("LambertW(t)", 0, 1),
        ("LambertW(t)", 1, 1),
        ("Ei(t) + Ci(t)/2 + expint(1, 3*t) + Si(t)", 0, 1),
        ("uppergamma(1/3, t) + lowergamma(1/4, t)", 0, 1),
        ("besselk(2, t) + besselk(1/3, t)", 0, 1),
        ("bessely(1, t) + bessely(1/4, t)", 0, 1),
        ("besselj(1/3, t) + besseli(2, t)", 0, 1),
        ("besselj(1, t)*airyai(t)", 2, -1),
    ],
)
def test_a_series_differs_from_its_function_by_its_stated_remainder(text, point, side):
    expression = sp.sympify(text, {"t": t})
    series = local(expression, point, side)
    assert series.precision >= 2
    with mpmath.workdps(120):
        u = mpmath.mpf(10) ** -8
        exact = sp.lambdify(t, expression, "mpmath")(sp.S(point).evalf(120) + side * u)
        total = sum(c.as_expr() * sp.sympify(u) ** e for e, c in series.terms.items())
        error = abs(total.subs(series.ring.log_symbol, mpmath.log(u)).evalf(120) - exact)
        assert error < u ** (float(series.precision) - 0.9)


def test_a_double_exponential_gives_the_complementary_bell_numbers():
    series = local(sp.exp(2 - 2 * sp.exp(t)), depth=18)
    assert [series.terms[n].as_expr() * sp.factorial(n) for n in (15, 18)] == [
        sp.bell(n, -2) for n in (15, 18)
    ]


@pytest.mark.parametrize("text", ["LambertW(1/t)", "exp(-1/t)", "1/log(t)", "sin(log(t))"])
def test_what_has_no_series_is_not_given_one(text):
    with pytest.raises(NoSeries):
        local(sp.sympify(text, {"t": t}))

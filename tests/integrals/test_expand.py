import json
from pathlib import Path

import mpmath
import pytest
import sympy as sp

from asympt import AccuracyWarning, expand

x, eps = sp.symbols("x eps")
REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())


def same(result, expected):
    ratio = (result.expansion / sp.sympify(expected)).subs(result.parameter, sp.Rational(73, 10))
    return abs(ratio.evalf(50) - 1) < 1e-40


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_reference_integrals(case):
    result = expand(case["integrand"], case["from"], case["to"])
    assert same(result, case["expansion"])
    assert result.established
    assert not result.expansion.has(sp.Float)
    assert sp.expand(sum(result.terms) - result.expansion) == 0


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "knots"),
    [
        ("sin(t)**x", 0, "pi", ["pi/2"]),
        ("exp(x*cos(t))", -1, "5*pi", [0, "pi", "2*pi", "3*pi", "4*pi"]),
        ("(sin(t)/t)**x", -3, 3, [0]),
        ("t**(-x*t)", 0, 1, ["1/E"]),
        ("exp(-x*(t + 2/t))", 0, "oo", ["sqrt(2)"]),
        ("exp(-x*(t - sin(t)))", 0, "oo", []),
        ("exp(-x*(cosh(t) + cos(t)))", -4, 4, [0]),
        ("exp(-x*t**2*(t - 1)**4)", -1, 3, [0, 1]),
        ("exp(x*(cos(t) - cos(2*t)))", 0, 3, ["acos(1/4)"]),
        ("exp(-x*(Abs(t) + t/2))*exp(t)", -2, 2, [0]),
        ("exp(-x*Max(t, -2*t))*Heaviside(t)/(1 + t)", "-1/2", 1, [0]),
        ("exp(-x*t**2)*exp(t)/sqrt(Abs(t))", -2, 2, [0]),
        ("exp(-x*t)*log(Abs(t - 1))", 0, 2, [1]),
        ("exp(-x*t)*sin(t - 1)/(t - 1)", 0, 2, [1]),
        ("exp(-x*t)/(1 + t**sqrt(2))", 0, "oo", []),
        ("exp(-x*(t - t**2*log(t)))", 0, 1, []),
        ("exp(-x*t**3)*log(t)**2*exp(t)", 0, 2, []),
        ("exp(-x*t)/(1 + t)", "oo", 0, []),
        ("exp(-x*t)*log(x + t)", 0, "oo", []),
        ("exp(-(x + 1)*t**2 + t/x)", "-oo", "oo", [0]),
        ("exp(-x*t)*(1 - exp(-x*t))/(1 + t)", 0, "oo", []),
        ("cosh(x*t)*sqrt(1 - t**2)", -1, 1, [0]),
        ("(t + (t**2 - 1)**2*t**2)*exp(-x*(t**2 - 1)**2)", -3, 3, [-1, 0, 1]),
        ("exp(-x*t)/(1 + I*t)", 0, "oo", []),
        ("exp(-x*(t**2 + exp(t)))", -3, 3, [-0.35]),
        ("exp(-x*sin(t)**2 - 5*t)", 0, "oo", ["pi", "2*pi", "3*pi", "4*pi"]),
    ],
)
def test_the_error_against_plain_quadrature_is_the_next_term(integrand, lower, upper, knots):
    *kept, following = (
        term.subs(x, 3000) for term in expand(integrand, lower, upper, terms=3).terms
    )
    function = sp.lambdify("t", sp.sympify(integrand).subs(x, 3000), "mpmath")
    with mpmath.workdps(25):
        scale = mpmath.mpmathify(abs(kept[0]).evalf(25))
        points = [sp.S(p).evalf(25)._to_mpmath(90) for p in (lower, *knots, upper)]
        finite = [p for p in points if mpmath.isfinite(p)]
        near = [p + d for p in finite for d in (-0.1, 0.1) if min(points) < p + d < max(points)]
        points = sorted(points + near, reverse=points[0] > points[-1])
        exact = scale * mpmath.quad(lambda z: function(z) / scale, points)
        assert abs(((sp.sympify(exact) - sum(kept)) / following).evalf(25) - 1) < 0.25


def test_three_maxima_are_all_counted():
    result = expand("exp(x*cos(t))", -1, "5*pi", terms=1)
    assert result.minima == (0, 2 * sp.pi, 4 * sp.pi)
    assert same(result, "3*sqrt(2*pi/x)*exp(x)")


def test_fifty_terms_of_stirlings_series_are_those_from_bernoulli_numbers():
    # From the derivative of log Γ's series: n c_n = Σ B_(k+1)/(k + 1) c_(n-k).
    c = [sp.S.One]
    for n in range(1, 50):
        c.append(sum(sp.bernoulli(k + 1) / (k + 1) * c[n - k] for k in range(1, n + 1)) / n)
    terms = expand("t**x*exp(-x*t)", 0, "oo", terms=50).terms
    assert [(term / terms[0]).subs(x, 1) for term in terms] == c


def test_the_remainder_is_the_size_of_the_first_term_left_out():
    assert expand("exp(-x*t)*sin(t)", 0, "oo", terms=2).remainder == sp.Order(x**-6, (x, sp.oo))
    remainder = expand("exp(-x*t)*log(t)/(1 + t)", 0, "oo", terms=1).to_dict()["remainder"]
    assert remainder == "O(log(x)/x**2, (x, oo))"


def test_terms_far_apart_are_found():
    assert expand("exp(-x*t)/(1 + t**50)", 0, "oo", terms=2).terms[1] == -sp.factorial(50) / x**51


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "expected", "exact"),
    [
        ("exp(-x*t**2)", "-oo", "oo", "sqrt(pi)/sqrt(x)", True),
        ("exp(-x*t)", 0, 1, "1/x", False),
        ("exp(-x*t)*Abs(t - 1)", 0, "oo", "1/x - 1/x**2", False),
        ("exp(-x*sinh(t))*cosh(t)", 0, "oo", "1/x", False),
        ("t*exp(-x*(t**2 - 1)**2)", "-oo", "oo", "0", True),
        ("exp(-x*t)", 1, 1, "0", True),
    ],
)
def test_a_series_that_ends_is_called_exact_only_if_it_is(integrand, lower, upper, expected, exact):
    result = expand(integrand, lower, upper, terms=20)
    assert result.expansion == sp.sympify(expected)
    assert (result.remainder == 0) == exact


def test_a_small_parameter():
    result = expand("exp(-t**2/(2*eps**2))*cos(t)", "-oo", "oo", small="eps", terms=3)
    assert same(result, "sqrt(2*pi)*eps*(1 - eps**2/2 + eps**4/8)")
    assert result.remainder == sp.Order(eps**7, eps)


def test_a_narrow_well_is_not_missed():
    result = expand("exp(-x*(t**2 - 2*exp(-10**8*(t - 1.2345)**2)))", "-oo", "oo", terms=1)
    assert result.minima[0] == pytest.approx(1.2345, abs=1e-7)
    assert result.established


def test_wells_of_almost_equal_depth_are_told_apart():
    result = expand("exp(-x*((t**2 - 1)**2 + t/10**40))", "-oo", "oo", terms=1)
    assert [round(point) for point in result.minima] == [-1]


def test_a_minimum_with_no_closed_form_has_the_stated_digits():
    result = expand("exp(-x*(t**2/2 - sin(t)))", "-oo", "oo", terms=1)
    (point,) = result.minima
    assert abs(sp.cos(point) - point) < 1e-29
    assert (
        abs(
            result.terms[0].subs(x, 1) / result.prefactor.subs(x, 1)
            - sp.sqrt(2 * sp.pi / (1 + sp.sin(point)))
        )
        < 1e-28
    )
    assert "30 digits" in str(result)


def test_a_minimum_that_is_algebraic_comes_with_its_polynomial():
    result = expand("exp(-x*(t**6 + t**2 - t)**3)", "-oo", "oo", terms=1)
    assert "is a root of 6*t**5 + 2*t - 1." in str(result)


@pytest.mark.parametrize("flat", ["exp(-1/t)", "exp(-1/t**2)/t**9", "g(t)*exp(-1/t)"])
def test_a_flat_part_of_the_amplitude_adds_no_term(flat):
    result = expand(f"exp(-x*t)*(1/(1 + t) + {flat})", 0, "oo", terms=3)
    assert result.expansion == 1 / x - 1 / x**2 + 2 / x**3
    alone = expand(f"exp(-x*t)*(1 + {flat})", 0, "oo")
    assert alone.expansion == 1 / x
    assert alone.remainder != 0


def test_an_amplitude_with_a_gamma_function():
    # 1/Γ(1 + t) = 1 + γ t + (γ²/2 - π²/12) t² + ... (DLMF 5.7.1)
    result = expand("exp(-x*t)/gamma(1 + t)", 0, 1, terms=3)
    assert same(result, "1/x + EulerGamma/x**2 + (EulerGamma**2 - pi**2/6)/x**3")


def test_only_the_largest_exponential_of_a_sum_gives_minima():
    assert expand("cosh(x*t)/(1 + t)", 0, 1).minima == (1,)


def test_far_minima_under_an_amplitude_that_holds_the_parameter_are_flagged():
    with pytest.warns(AccuracyWarning, match="far minima"):
        result = expand("exp(-x*sin(t)**2 - t + t**2/x - t**4/x**10)", 0, "oo", terms=1)
    assert not result.established


def test_infinitely_many_minima_are_summed():
    (term,) = expand("exp(-x*sin(t)**2)/(1 + t**2)", "-oo", "oo", terms=1).terms
    assert abs(term.subs(x, 1) - sp.sqrt(sp.pi) * sp.coth(1)) < 1e-28


@pytest.mark.slow
def test_a_minimum_that_is_not_proved_global_is_flagged():
    with pytest.warns(AccuracyWarning, match="not established as global"):
        result = expand("exp(-x*(t + erf(t)*airyai(t)))", 0, 1, terms=1)
    assert not result.established
    assert "not established" in str(result)

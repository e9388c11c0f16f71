import pytest
import sympy as sp

from asympt import expand

x, eps = sp.symbols("x eps")


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "value"),
    [
        ("t**x*exp(-t)", 0, "oo", "gamma(x + 1)"),
        ("t**(x - 1)*exp(-t)", 0, "oo", "gamma(x)"),
        ("t**x*exp(-t)", 1, "oo", "gamma(x + 1)"),
        ("t**x*exp(-t)*log(t)", 0, "oo", "gamma(x + 1)*polygamma(0, x + 1)"),
        ("t**x*exp(-t**2)", 0, "oo", "gamma((x + 1)/2)/2"),
        ("exp(-x*t - 1/t)", 0, "oo", "2*besselk(1, 2*sqrt(x))/sqrt(x)"),
        ("exp(-x*t - 1/t)", 0, 1, "2*besselk(1, 2*sqrt(x))/sqrt(x)"),
        ("exp(x*t - t**3/3)", 0, "oo", "pi*airybi(x)"),
        (
            "exp(x*t - t**4)",
            "-oo",
            "oo",
            "gamma(1/4)*hyper((), (1/2, 3/4), x**4/256)/2"
            " + x**2*gamma(3/4)*hyper((), (5/4, 3/2), x**4/256)/4",
        ),
        ("(1 + t**2/x)**(-(x + 1)/2)", "-oo", "oo", "sqrt(pi*x)*gamma(x/2)/gamma((x + 1)/2)"),
        ("exp(-t)/(x + t)", 0, "oo", "-exp(x)*Ei(-x)"),
        ("exp(-t**2)", "x", "oo", "sqrt(pi)*erfc(x)/2"),
        ("exp(-t**2)", "-x", "-oo", "-sqrt(pi)*erfc(x)/2"),
        ("exp(t**2)", 0, "x", "sqrt(pi)*erfi(x)/2"),
        ("exp(t)/t", "x", 1, "Ei(1) - Ei(x)"),
        ("t**(1/3)*exp(-t)", "x", "x**2", "uppergamma(4/3, x)"),
        ("t**(x - 1/2)*exp(-t)", "x", "oo", "uppergamma(x + 1/2, x, evaluate=False)"),
    ],
)
def test_the_error_against_the_closed_form_is_the_next_term(integrand, lower, upper, value):
    result = expand(integrand, lower, upper, terms=4)
    point = {x: sp.Float("900.3", 60)}
    *kept, following = (term.xreplace(point).evalf(50) for term in result.terms)
    exact = sp.sympify(value).xreplace(point).evalf(50)
    assert abs((exact - sum(kept)) / following - 1) < 0.1
    assert result.established
    assert "Putting t = " in str(result)


def test_the_result_is_in_the_variable_given():
    result = expand("s**x*exp(-u*s)", 0, "oo", var="s", assume="u > 0", terms=1)
    assert result.minima == (x / sp.Symbol("u"),)
    assert result.notes == ("Putting s = v*x gives Laplace's form.",)


def test_perturbation_series():
    assert expand("exp(-t)/(1 + eps*t)", 0, "oo").expansion == 1 - eps + 2 * eps**2 - 6 * eps**3
    quartic = expand("exp(-t**2 - eps*t**4)/sqrt(pi)", "-oo", "oo", terms=3)
    assert quartic.expansion == 1 - 3 * eps / 4 + 105 * eps**2 / 32


def test_a_range_that_was_widened_is_never_called_exact():
    assert expand("exp(x*t - t**2)", "-oo", "oo").remainder == 0
    assert expand("exp(-t)", "x", "oo").remainder == 0
    assert expand("exp(-t)*(1 + 1/x)", "x", "x**2").remainder != 0
    assert expand("exp(-t)", "x", "x**2").expansion == sp.exp(-x) - sp.exp(-(x**2))


def test_a_peak_that_the_amplitude_makes_is_found():
    # The exponent is x² (-u + 3u² - 2u³) in u = t/x, and is positive between u = 1/2 and 1.
    result = expand("exp(-x*t + 3*t**2 - 2*t**3/x)", 0, "oo", terms=1)
    assert result.prefactor == sp.exp(sp.sqrt(3) * x**2 / 18)


def test_a_ratio_of_rescaled_integrals():
    mean = expand("t**(x + 1)*exp(-t)", 0, "oo") / expand("t**x*exp(-t)", 0, "oo")
    assert mean.expansion == x + 1


@pytest.mark.parametrize(
    ("integrand", "lower", "upper"),
    [("exp(-x*t - 1/t)", 0, 1), ("exp(-t**2)", "x", "oo"), ("cosh(x*t)*exp(-t**2)", "-oo", "oo")],
)
def test_the_check_integrates_the_original(integrand, lower, upper):
    assert expand(integrand, lower, upper, terms=2).check().passed

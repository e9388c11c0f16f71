import pytest
import sympy as sp

from asympt import InputError, expand

x = sp.Symbol("x")


def order(power):
    return sp.Order(x**-power, (x, sp.oo))


def stieltjes(terms):
    return expand("exp(-x*t)/(1 + t)", 0, "oo", terms=terms)


def test_a_posterior_mean_to_high_order():
    likelihood = "t**(2*x)*(1 - t)**(3*x)"
    mean = expand(f"t*{likelihood}", 0, 1, terms=9) / expand(likelihood, 0, 1, terms=9)
    exact = (2 * x + 1) / (5 * x + 2)
    assert mean.expansion == sp.series(exact, x, sp.oo, 9).removeO()
    assert mean.remainder == order(9)


def test_a_variance_loses_the_terms_that_cancel():
    moments = [expand(f"t**{k}*t**x*exp(-x*t)", 0, "oo", terms=4) for k in range(3)]
    variance = moments[2] / moments[0] - (moments[1] / moments[0]) ** 2
    assert (variance.expansion, variance.remainder) == (1 / x + x**-2, order(4))


def test_a_mean_with_a_located_minimum_cancels_to_all_digits():
    weight = "exp(-x*(t**2 + exp(t)))"
    ratio = expand(f"(2*t + exp(t))**2*{weight}", -3, 3) / expand(f"(2 + exp(t))*{weight}", -3, 3)
    (term,) = ratio.terms  # integration by parts makes the ratio exactly 1/x
    assert abs(term * x - 1) < 1e-28


def test_the_shorter_operand_sets_the_remainder():
    short, long = stieltjes(2), stieltjes(6)
    assert (short + long).remainder == order(3)
    assert (short * long).remainder == order(4)
    assert ((short / long).expansion, (short / long).remainder) == (1, order(2))
    assert ((short - short).expansion, (short - short).remainder) == (0, order(3))


def test_numbers_and_expressions_combine_from_either_side():
    s = stieltjes(3)
    assert ((1 - x * s).expansion, (1 - x * s).remainder) == (1 / x - 2 / x**2, order(3))
    assert (1 / s).expansion == x + 1 - 1 / x
    assert (s / (x + 1)).expansion == x**-2 - 2 / x**3 + 4 / x**4
    assert (-s * 0.5).expansion == -s.expansion / 2
    assert (sp.exp(x) * expand("exp(-x*t)/t", 1, "oo", terms=3)).expansion == s.expansion


def test_an_exponentially_smaller_term_goes_into_the_remainder():
    small = expand("exp(-x*t)", 1, "oo")
    assert (small + stieltjes(2)).expansion == stieltjes(2).expansion
    exact = expand("exp(-x*t)", 0, "oo") - small
    assert (exact.terms, exact.remainder) == ((1 / x, -sp.exp(-x) / x), 0)


def test_logarithms_stay_in_the_remainder():
    ratio = expand("log(t)*exp(-x*t)/(1 + t)", 0, "oo", terms=2) / stieltjes(2)
    assert ratio.to_dict()["remainder"] == "O(log(x)/x**2, (x, oo))"
    assert sp.expand(ratio.expansion) == -sp.log(x) - sp.EulerGamma - 1 / x


def test_a_general_posterior_mean():
    parts = [expand(f"{g}*exp(-x*h(t))", "-oo", "oo", minimum="m", terms=2) for g in ("t", "1")]
    m, h = sp.Symbol("m"), sp.Function("h")
    expected = m - h(m).diff(m, 3) / (2 * x * h(m).diff(m, 2) ** 2)
    assert (parts[0] / parts[1]).expansion == expected


def test_what_cannot_be_combined_is_refused():
    with pytest.raises(InputError, match="same parameter"):
        stieltjes(2) + expand("exp(-t/eps)", 0, 1)
    with pytest.raises(InputError, match="no non-zero term"):
        1 / (stieltjes(2) - stieltjes(2))

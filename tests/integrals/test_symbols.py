import pytest
import sympy as sp

from asympt import AccuracyWarning, InputError, expand

x, t, t0, a, b = sp.symbols("x t t0 a b")
g, h = sp.Function("g"), sp.Function("h")


def test_the_general_coefficients_have_their_known_lengths():
    result = expand("g(t)*exp(-x*h(t))", "-oo", "oo", minimum="t0", terms=5)
    assert [len(sp.Add.make_args(sp.expand(term))) for term in result.terms] == [1, 4, 12, 30, 67]
    assert not result.established
    assert "h'(t0) = 0, h''(t0) > 0" in str(result)


@pytest.mark.parametrize(
    ("phase", "lower", "upper", "order"),
    [
        (sp.exp(t) - t, -1, 1, None),
        (sp.exp(t), 0, 1, None),
        (sp.exp(-2 * t), -1, 0, None),
        (sp.exp(t) - t, 0, 1, 2),
        (t**4 * sp.exp(t), -1, 1, 4),
    ],
)
def test_the_general_formula_agrees_with_a_particular_case(phase, lower, upper, order):
    amplitude = 1 / (3 + t)
    general = expand(
        g(t) * sp.exp(-x * h(t)), lower, upper, minimum=0, minimum_order=order, terms=3
    ).expansion
    special = general.replace(g, sp.Lambda(t, amplitude)).replace(h, sp.Lambda(t, phase)).doit()
    direct = expand(amplitude * sp.exp(-x * phase), lower, upper, terms=3).expansion
    assert abs((special - direct).subs(x, 2).evalf(30)) < 1e-25


def test_an_undefined_amplitude_needs_no_named_minimum():
    eps = sp.Symbol("eps")
    result = expand("exp(-t**2/(2*eps**2))*g(t)", "-oo", "oo", terms=2).expansion
    expected = sp.sqrt(2 * sp.pi) * eps * (g(0) + eps**2 / 2 * g(t).diff(t, 2).subs(t, 0))
    assert sp.expand(result - expected) == 0


def test_watsons_lemma_with_a_symbolic_power():
    result = expand("t**a*exp(-x*t)/(1 + t)", 0, "oo", terms=2, assume="a > -1")
    assert result.terms == (sp.gamma(a + 1) * x ** (-a - 1), -sp.gamma(a + 2) * x ** (-a - 2))


def test_a_symbolic_minimum_is_found_and_proved_global():
    result = expand("t**(a*x)*(1 - t)**(b*x)", 0, 1, terms=2, assume=["a > 0", b > 0])
    assert result.minima == (a / (a + b),)
    assert result.established
    special = expand("t**(2*x)*(1 - t)**(3*x)", 0, 1, terms=2).expansion
    assert abs((result.expansion.subs({a: 2, b: 3}) / special).subs(x, 5).evalf(30) - 1) < 1e-25


def test_sympy_symbols_bring_their_assumptions_and_come_back_as_they_were():
    k, n = sp.symbols("k n", positive=True)
    result = expand(sp.exp(-n * k * t**2), -sp.oo, sp.oo, var="t", large="n")
    assert result.expansion == sp.sqrt(sp.pi / (k * n))


def test_a_whole_parameter_makes_an_even_power_real():
    result = expand("cos(t)**(2*n)", 0, "2*pi", large="n", assume="n integer", terms=1)
    assert result.expansion == sp.sympify("2*sqrt(pi)/sqrt(n)")


def test_assumptions_decide_where_the_minimum_is():
    def minima(assume):
        return expand("exp(-x*(t - a)**2)", 0, "b", assume=assume, terms=1).minima

    assert (minima("0 < a < b"), minima("0 < b < a"), minima("a < 0")) == ((a,), (b,), (0,))
    with pytest.raises(InputError, match="state assumptions"):
        minima(())


def test_a_case_that_the_samples_miss_is_flagged():
    with pytest.warns(AccuracyWarning, match="sample values only"):
        expand("exp(-x*(t - a)**2)", 0, 1000, assume="a > 0")
    with pytest.warns(AccuracyWarning, match="no pole"):
        expand("exp(-x*t)/(t + 1000 - a)", 0, "oo", assume="a > 0")


def test_a_named_minimum_stands_in_for_assumptions_with_a_warning():
    with pytest.warns(AccuracyWarning, match="not established"):
        assert expand("exp(-x*(t - a)**2)", 0, "oo", minimum="a").minima == (a,)


@pytest.mark.parametrize(
    ("assume", "cause"),
    [
        ("a positiv", "Did you mean 'positive'"),
        ("a > 0, a < 0", "contradict"),
        ("a > 2, a < 1", "Cannot use"),
        ("c > 0", "not in the integral"),
        ("a != 0", "Cannot read the assumption"),
    ],
)
def test_bad_assumptions_are_named(assume, cause):
    with pytest.raises(InputError, match=cause):
        expand("exp(-x*a*t)", 0, 1, assume=assume)

"""Input and results as users of SymPy and NumPy expect them."""

import math

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure

import asympt
from asympt import InputError, expand

x, t = sp.Symbol("x", positive=True), sp.Symbol("t")


@pytest.fixture(scope="module")
def stirling():
    return expand("t**x*exp(-t)", 0, "oo")


def test_a_rounded_multiple_of_pi_is_read_as_meant():
    result = expand("sin(t)**x", 0, np.pi / 2)
    assert result(100) == pytest.approx(math.pi / 2 * math.comb(100, 50) / 2**100, rel=1e-8)
    assert any("pi/2" in note for note in result.notes)


def test_a_rounded_fraction_is_read_as_meant():
    result = expand(t ** (1 / 3) * sp.exp(-x * t), (t, 0, sp.oo))
    assert (
        sp.gammasimp(result.expansion * x ** sp.Rational(4, 3) / sp.gamma(sp.Rational(4, 3))) == 1
    )
    assert any("1/3" in note for note in result.notes)


@pytest.mark.parametrize("name", ["E", "e"])
def test_an_assumption_declares_a_name(name):
    result = expand(f"exp(-x*{name}*t**2)", "-oo", "oo", assume=f"{name} > 0")
    assert result(2, **{name: 8}) == pytest.approx(math.sqrt(math.pi) / 4)


def test_sympys_forms_give_one_result():
    f = sp.exp(-x * t) / (1 + t)
    forms = [
        (sp.Integral(f, (t, 0, 1)),),
        (f, (t, 0, 1)),
        (f, 0, 1),
        (f"Integral({f}, (t, 0, 1))",),
    ]
    assert {expand(*form, terms=2).subs(x=2) for form in forms} == {sp.Rational(1, 4)}


def test_a_users_symbol_is_kept(stirling):
    assert (x * stirling).expansion.subs(x, 9).evalf() == pytest.approx(9 * 362880, rel=1e-6)
    assert expand(sp.exp(-x * t), (t, 0, sp.oo)).symbols["x"] is x


def test_each_way_to_a_number_agrees(stirling):
    values = [
        stirling(10),
        stirling(np.array([[10.0]]))[0, 0],
        stirling.subs(x, 10),
        stirling.subs({"x": 10}),
        stirling.evalf(20, subs={x: 10}),
        sp.sympify(stirling).subs(stirling.parameter, 10),
        sp.lambdify(x, stirling)(10.0),
    ]
    assert [float(value) for value in values] == pytest.approx([3628800] * 7, rel=1e-7)
    assert stirling(170) == pytest.approx(math.factorial(170))


def test_epsilon_is_found_and_typeset():
    result = expand("exp(-t)/(1 + epsilon*t)", 0, "oo", terms=2)
    assert result(0.01) == pytest.approx(0.99)
    assert sp.latex(result).startswith(r"1 - \varepsilon")


def test_a_repr_stays_short():
    long = expand("t**x*exp(-t)", 0, "oo", terms=60)
    assert max(len(repr(long)), len(long._repr_latex_())) < 5000 < len(str(long))


def test_the_plot_shows_the_partial_sums_on_the_axes_given(stirling):
    figure = Figure()
    ax = figure.subplots()
    assert stirling.plot(ax=ax) is figure
    assert len(ax.lines) == 1 + len(stirling.terms)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda _: expand("exp(-x*t)", 0), "upper"),
        (lambda _: expand("exp(-x*t)", 0, 1, assume=3), "assume must be"),
        (lambda _: expand("exp(-x*t)", 0, 1, terms="a"), "terms"),
        (lambda _: expand("Integral(exp(-x*t), t)"), "limits"),
        (lambda result: result(-1), "positive"),
        (lambda result: result.check(values=3), "values"),
    ],
)
def test_bad_input_is_named_without_a_flag(stirling, call, cause):
    with pytest.raises(InputError, match=cause) as caught:
        call(stirling)
    assert "--" not in str(caught.value)


@pytest.mark.parametrize("integrand", ["exp(-x*t)*exp(2j*t)", "exp(-x*t + i*t)"])
def test_other_spellings_of_the_imaginary_unit_are_not_taken_in_silence(integrand):
    with pytest.warns(asympt.AccuracyWarning, match="imaginary unit is I"):
        doubted = asympt.expand(integrand, 0, "oo", terms=2)
    name = "j" if "j" in integrand else "i"
    meant = asympt.expand(integrand, 0, "oo", terms=2, assume=f"{name} real")
    assert meant.expansion == doubted.expansion
    assert asympt.expand("exp(-x*i)", 0, "oo", var="i", terms=1).established

"""The code of `expand`'s results."""

import math
import re
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp

import asympt

expand = cache(asympt.expand)
INTEGRALS = {
    "Stirling": ("exp(-x*(t - log(t)))/t", 0, "oo"),
    "thirds": ("t**(1/3)*exp(-x*t)/(1 + t)", 0, "oo"),
    "logarithms": ("log(t)*exp(-x*cosh(t))", 0, "oo"),
    "growing": ("(5/4 + 3*cos(t)/4)**x", 0, "pi"),
    "three minima": ("(1 + t**2)*exp(-x*sin(t)**2)", 0, "2*pi"),
    "located minimum": ("exp(-x*(t**6 + t**2 - t))", "-oo", "oo"),
    "zero": ("t*exp(-x*t**2)", -1, 1),
}


@pytest.mark.parametrize("integral", INTEGRALS.values(), ids=INTEGRALS)
def test_each_kind_of_expansion(lang, run, exact, close, integral):
    expansion, points = expand(*integral, terms=5), [[3], [17.5], [400]]
    got = run(asympt.codegen(expansion, lang=lang), expansion=points)
    close(got, exact([expansion.expansion], [expansion.parameter], points))


def test_a_symbolic_power_gives_the_integral_and_nan_outside_its_assumptions(lang, run, close):
    expansion = expand("t**(a - 1)*log(t)*exp(-x*t)", 0, "oo", assume="a > 1")
    got = run(asympt.codegen(expansion, lang=lang), expansion=[[4, 2.5], [4, 0.5], [-4, 3]])
    integral = mpmath.quad(lambda t: t**1.5 * mpmath.log(t) * mpmath.exp(-4 * t), [0, 1, 5, 30])
    close(got.ravel(), [float(integral), np.nan, np.nan])


def test_a_small_parameter_and_an_undefined_amplitude(lang, run, close):
    expansion = expand("exp(-t**2/(2*eps**2))*g(t)", "-oo", "oo", terms=3)
    got = run(asympt.codegen(expansion, lang=lang), expansion=[[0.1, 2, 3, 5]])
    close(got, math.sqrt(2 * math.pi) * 0.1 * (2 + 3 * 0.01 / 2 + 5 * 1e-4 / 8))


def test_an_undefined_phase_gives_stirlings_series(lang, run, close):
    expansion = expand("exp(-x*f(t))", "-oo", "oo", terms=2, minimum="t0")
    # f = t - log(t), at t = 1.
    got = run(asympt.codegen(expansion, lang=lang), expansion=[[10, 1, 1, -2, 6]])
    close(got, math.exp(-10) * math.sqrt(2 * math.pi / 10) * (1 + 1 / 120))


def test_a_function_at_two_points_has_two_arguments():
    expansion = expand("exp(-x*(t**2 - 1)**2)*g(t)", -2, 2, terms=1)
    assert "(double x, double g_at_minus1, double g_at_1)" in asympt.codegen(expansion).header


def test_a_function_that_the_languages_lack_is_an_argument(run, close):
    code = asympt.codegen(expand("exp(-x*t)*besselj(0, a + t)", 0, 1, terms=1), lang="python")
    assert re.search(r"besselj_value +the value of besselj\(0, a\)", code.source)
    close(run(code, expansion=[[8, 0.4]]), 0.05)


def test_a_ratio_of_expansions(run, close):
    mean = expand("t**(x + 1)*exp(-x*t)", 0, "oo") / expand("t**x*exp(-x*t)", 0, "oo")
    close(run(asympt.codegen(mean, lang="python"), expansion=[[8]]), 1.125)


def test_an_order_term_is_refused():
    x = sp.Symbol("x")
    with pytest.raises(asympt.InputError, match="removeO"):
        asympt.codegen(sp.exp(x).series(x, 0, 3))

"""Functions, and formulas that lose their digits if written as they stand."""

import itertools

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import asympt
from asympt._codegen.program.functions import NATIVE, REWRITTEN
from asympt._formula.running_error import Evaluator

x, y = sp.symbols("x y")


def one_of(formulas):
    """A formula in x that is formulas[y], so that one compilation tests them all."""
    return sp.Piecewise(*((formula, sp.Eq(y, i)) for i, formula in enumerate(formulas)))


def compare_each(formulas, points, lang, run, close):
    code = asympt.codegen(one_of(formulas), lang=lang)
    got = run(code, formula=[[at, i] for i in range(len(formulas)) for at in points])
    wanted = [f.subs(x, sp.Rational(at)).evalf(30) for f in formulas for at in points]
    close(got.ravel(), np.array(wanted, dtype=float))


def test_every_function_has_its_value(lang, run, close):
    above_one = {sp.acosh, sp.acoth, sp.asec, sp.acsc}
    binary = {sp.atan2, sp.binomial, sp.Max, sp.Min}
    formulas = [
        f(x, sp.Rational(1, 2)) if f in binary else f(1 / x if f in above_one else x)
        for f in [*NATIVE, *REWRITTEN]
    ]
    formulas += [sp.floor(-7 * x), sp.sign(x - 0.75), sp.Heaviside(x - 0.75), abs(x - 0.5)]
    compare_each(formulas, [0.3, 0.75, 0.9], lang, run, close)


def test_special_functions_hold_over_their_range(lang, run, close):
    formulas = [sp.erf(x), sp.erf(-x), sp.erfc(x), sp.erfc(-x), sp.gamma(x), sp.gamma(-x)]
    formulas += [sp.gamma(6 * x), sp.loggamma(40 * x), *(sp.polygamma(n, x) for n in (0, 1, 5))]
    compare_each(formulas, [1e-9, 0.4, 0.99, 1.01, 3.3, 14.9, 25.5], lang, run, close)


def test_small_arguments_keep_their_digits(lang, run, close):
    formulas = [sp.log(1 - x), sp.log(1 + 3 * x), 1 - sp.exp(-x), 2 * sp.exp(x) - 2]
    compare_each(formulas, [1e-18, 1e-9, 0.2, 0.9], lang, run, close)


def test_a_polynomial_that_cancels_is_factored(lang, run, close):
    formulas = [sp.expand(((x - 25) ** 2 + 1) ** 5), sp.expand(sp.ff(x, 30))]
    compare_each(formulas, [3.5, 24.7, 25.5], lang, run, close)


def test_constants_cancel_before_they_are_rounded(lang, agrees):
    unit = sp.expand((sp.sqrt(2) - 1) ** 40)
    agrees(sp.expand(unit * x), lang, [[3]])


def test_exponentials_do_not_overflow_apart(lang, run, close):
    factorial = asympt.expand("t**x*exp(-x*t)", 0, "oo", terms=8) * sp.Symbol("x") ** (x + 1)
    got = run(asympt.codegen(factorial, lang=lang), expansion=[[165]])
    close(got, float(mpmath.factorial(165)))


def test_what_is_not_real_is_nan(lang, run):
    code = asympt.codegen(one_of([sp.sqrt(x), sp.log(x), sp.cbrt(x), sp.asin(x)]), lang=lang)
    assert np.isnan(run(code, formula=[[-2, i] for i in range(5)])).all()


def test_layer_integrals_hold_from_small_q_to_the_limit(lang, run, close):
    indices = [(0, 0), (1, 0), (0, 4), (2, 3), (4, 6)]
    code = asympt.codegen(sp.Add(*(asympt.LayerIntegral(*i, x) for i in indices)), lang=lang)
    kappas = -np.log1p(-np.array([0, 1e-12, 1e-4, 0.5, 0.9, 0.99, 0.9999]))
    rows = [[kappa] for kappa in [*kappas, -0.1, 10]]
    results = run(code, **{f"layer_integral_{k}_{l}": rows for k, l in indices})
    z, weights = np.polynomial.legendre.leggauss(300)
    density, tail = (np.array([float(f(-10 * at)) for at in z]) for f in (mpmath.npdf, mpmath.ncdf))
    for (k, l), got in zip(indices, results, strict=True):
        wanted = np.exp(-np.outer(kappas, tail)) @ (10 * weights * density ** (k + 1) * tail**l)
        close(got.ravel(), [*wanted, np.nan, np.nan])


def test_a_constant_outside_doubles_is_refused_or_warned_of():
    with pytest.raises(asympt.InputError, match="outside the range of doubles"):
        asympt.codegen(10**400 * x)
    with pytest.warns(asympt.AccuracyWarning, match="written as 0"):
        asympt.codegen(x / 10**400 + y)


def test_the_reference_raises_its_precision_until_digits_survive():
    evaluate = Evaluator({x: 1e-60}, {y: 1 + x})
    assert float(evaluate(y**2 - 1)) == 2e-60
    assert evaluate(sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1) == 0
    assert mpmath.isnan(evaluate(sp.sqrt(-y)))


def combined(parts):
    def join(operator, a, b):
        return {"+": a + b, "-": a - b, "*": a * b, "/": a / (b * b + 1), "^": (a * a + 1) ** -y}[
            operator
        ]

    return st.builds(join, st.sampled_from("+-*/^"), parts, parts)


LEAVES = st.sampled_from([x, y, -x, x**3, sp.sqrt(y), sp.Rational(-2, 3), sp.Integer(5), sp.pi])


@given(st.recursive(LEAVES, combined, max_leaves=12))
def test_signs_and_brackets_survive_in_any_formula(formula):
    formula = formula + x * sp.exp(y) + 100
    module = {}
    exec(asympt.codegen(formula, lang="python").source, module)
    for a, b in itertools.product([-1.3, 0.4], [0.7, 1.9]):
        wanted = float(formula.evalf(30, subs={x: a, y: b}))
        assert module["formula"](a, b) == pytest.approx(wanted, rel=1e-10)

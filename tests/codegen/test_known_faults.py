"""The usual faults of generated code, in every language."""

import math
import re
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy as sp

import asympt

x, y = sp.symbols("x y")


@cache
def stieltjes(terms):
    return asympt.expand("exp(-x*t)/(1+t)", 0, "oo", terms=terms)


def stieltjes_sum(terms, at):
    return float(sum(Fraction((-1) ** n * math.factorial(n), at ** (n + 1)) for n in range(terms)))


def test_a_fraction_in_an_exponent_is_not_divided_as_integers(lang, run, close):
    formula = x ** sp.Rational(1, 3) + 2 * y ** sp.Rational(-5, 3) / 7
    close(run(asympt.codegen(formula, lang=lang), formula=[[27, 8]]), 3 + 1 / 112)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("terms", "points"),
    [
        pytest.param(23, [1, 3, 30], id="22! is past 64 bits"),
        pytest.param(150, [20, 150, 10**6], id="x**150 is past doubles"),
        pytest.param(200, [40, 200], id="199! is past doubles"),
    ],
)
def test_long_series_with_huge_integers(lang, run, close, terms, points):
    code = asympt.codegen(stieltjes(terms), lang=lang)
    got = run(code, expansion=[[at] for at in points])
    close(got.ravel(), [stieltjes_sum(terms, at) for at in points])


def test_huge_rationals_are_rounded_once(lang, agrees):
    formula = sp.Rational(3**700, 3**700 + 2**1108) * x + (2**31 + 1) * y + (2**63 + 1) / y
    agrees(formula, lang, [[1e12, 1e4], [1.5, 1e12], [1, 0.3]])


def test_every_fortran_literal_has_double_precision():
    source = asympt.codegen("kirschner-morgan1998", lang="fortran").source
    statements = re.sub("!.*", "", source)
    literals = re.findall(r"(?<![\w.])\d+\.\d*(?:e-?\d+)?\w*", statements)
    assert len(literals) > 50
    assert all(literal.endswith("_dp") for literal in literals)


def test_tenths_keep_all_their_digits(lang, run):
    code = asympt.codegen(x / 10 + sp.Float(0.3) * y, lang=lang)
    assert run(code, formula=[[1, 0], [0, 1]]).ravel().tolist() == [0.1, 0.3]


def test_fortran_keeps_to_its_limits_on_lines_and_continuations(tools):
    tools("fortran")
    general = asympt.expand("exp(-x*t)*amplitude_of_the_integrand(t)", 0, "oo", terms=150)
    for expansion in (stieltjes(150), general):
        code = asympt.codegen(expansion, lang="fortran", prefix="p" * 24, check=True)
        assert code.check.status == "passed", code.check
        assert max(map(len, code.source.splitlines())) <= 132
        continued = re.findall(r"(?:.*&\n)+", code.source)
        assert all(statement.count("\n") <= 255 for statement in continued)


AWKWARD_NAMES = {
    "case": "a A aa aA Aa x X",
    "keywords": "if end do int double class lambda fn let real function None new self type in",
    "temporaries": "t1 T1 t2 t3 c1 C1 t1_ formula result valid np dp unused",
    "library": "exp pow sqrt log1p gamma M_PI M_PI_2 NAN I linux errno size true zeros f64 math",
    "illegal": f"α alpha é e _x __y 2z a-b a_b x' 数 {'n' * 70}a {'n' * 70}b",
}


@pytest.mark.parametrize("names", AWKWARD_NAMES.values(), ids=AWKWARD_NAMES)
def test_awkward_names_stay_distinct(lang, run, close, names):
    symbols = sorted(map(sp.Symbol, names.split()), key=sp.srepr)
    shared = sp.Add(*((i + 1) * symbol for i, symbol in enumerate(symbols)))
    formula = sp.pi * sp.exp(-shared / 100) * sp.log(1 + shared) + sp.cbrt(shared) * sp.sqrt(shared)
    values = [1 / (i + 2) for i in range(len(symbols))]
    total = sum((i + 1) * value for i, value in enumerate(values))
    wanted = math.pi * math.exp(-total / 100) * math.log1p(total) + total ** (5 / 6)
    close(run(asympt.codegen(formula, lang=lang), formula=[values]), wanted)


def test_derivatives_of_undefined_functions_are_documented_arguments(lang, run, close):
    code = asympt.codegen(asympt.expand("exp(-x*t)*g(t)", 0, "oo", terms=3), lang=lang)
    assert not re.search("Derivative|Subs", code.source)
    assert re.search("g_d2 +the derivative of order 2 of g at 0", code.source)
    close(run(code, expansion=[[10, 2, 3, 5]]), 0.235)


def test_unevaluated_derivatives_of_known_functions_are_carried_out(lang, run, close):
    g = sp.Function("g")
    formula = sp.Derivative(sp.sin(x) * g(x), x) + sp.Subs(sp.Derivative(y**3, y), y, 2 * x)
    got = run(asympt.codegen(formula, lang=lang), formula=[[0.5, 2, 7]])
    close(got, 2 * math.cos(0.5) + 7 * math.sin(0.5) + 3)


def test_named_constants_need_no_declaration(lang, agrees):
    constants = sp.E, sp.pi, sp.EulerGamma, sp.Catalan, sp.gamma(sp.Rational(1, 3)), sp.zeta(3)
    agrees(sp.Add(*(c * x**n for n, c in enumerate(constants))), lang, [[0.7], [2]])


def test_a_constant_broadcasts_over_an_array(lang, run):
    # Python and Octave get all the rows in one call.
    got = run(asympt.codegen(sp.Rational(5, 2), lang=lang), formula=[[1], [2], [3]])
    assert got.ravel().tolist() == [2.5] * 3


def test_constant_coefficients_broadcast_too(lang, run):
    population = {"range": [1, 5], "female": "1", "male": "2"}
    population |= {"partners_female": "3", "partners_male": "3"}
    scenario = {"population": population, "acceptance": {"eps": 0.1, "a": 1}}
    code = asympt.codegen(scenario, method="smooth", order=0, lang=lang)
    got = run(code, coefficients=[[1, 0.1], [2, 0.1], [3, 0.2]])
    np.testing.assert_array_equal(got, [[0.003, 0, 0, 0.0015, 0, 0] * 2] * 3)

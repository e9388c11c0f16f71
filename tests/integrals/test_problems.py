"""Problems from public questions and standard references, whose first terms are known."""

import json
from pathlib import Path

import pytest
import sympy as sp

from asympt import expand

PROBLEMS = json.loads(Path(__file__).with_name("problems.json").read_text())
FIRST_OF_A_KIND = {p["kind"]: p["name"] for p in reversed(PROBLEMS)}.values()
CHECKED = [
    "sinc_power",
    "n_over_1ptn",
    "li",
    "debye",
    "exp_over_t_to_t",
    "cos_xt3",
    "erdelyi_two_singular_ends",
    "carlson_three_scales",
    "elliptic_k_small",
    "bo_complex_saddle",
    "cauchy_binomial_3n_n",
    "toda_interior",
    "bivariate_normal_corner",
    "triangle_vertex",
    "sum_binomial4",
    "harmonic_number",
    "gaussian_harmonic_sum",
]


def expanded(problem):
    options = {key: problem[key] for key in ("large", "small", "assume") if key in problem}
    return expand(problem["problem"], terms=problem["expected_terms"], **options)


@pytest.mark.parametrize(
    "problem",
    [
        pytest.param(p, id=p["name"], marks=[pytest.mark.slow] * (p["name"] not in FIRST_OF_A_KIND))
        for p in PROBLEMS
    ],
)
def test_the_terms_and_the_remainder_are_the_known_ones(problem):
    result = expanded(problem)
    values = {sp.Symbol(name): sp.S(value) for name, value in problem.get("values", {}).items()}

    def at(formula, x):
        return formula.xreplace(values | {result.parameter: x if "large" in problem else 1 / x})

    point = sp.Integer(37) if "assume" in problem else sp.Rational(73, 10)
    ratio = at(result.expansion, point).evalf(30) / at(sp.S(problem["expected"]), point).evalf(30)
    assert abs(ratio - 1).evalf() < 1e-20
    size = result.prefactor * result._bare_remainder / sp.S(problem["next_order"])
    assert abs(at(size, point) / at(size, sp.Integer(12))).evalf(30) == pytest.approx(1)
    assert result.established
    assert not result.expansion.has(sp.Float)
    assert result.expansion.has(sp.I) == sp.S(problem["expected"]).has(sp.I)


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem", [p for p in PROBLEMS if p["name"] in CHECKED], ids=lambda p: p["name"]
)
def test_the_check_passes(problem):
    assert expanded(problem).check().passed

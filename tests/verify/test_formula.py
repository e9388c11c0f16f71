import json
import math

import mpmath
import pytest
import sympy as sp
from scipy.special import erfcx

from asympt import InputError, expand, verify_formula

STIRLING = "sqrt(2*pi*x)*(x/E)**x"


@pytest.mark.parametrize(
    ("correction", "order", "verdict"),
    [
        ("1/(12*x)", 2, "converges as claimed"),
        ("1/(13*x)", 1, "slower than claimed"),
        ("1", 0, "does not converge"),
    ],
)
def test_a_formula_against_an_integral(correction, order, verdict):
    result = verify_formula(
        f"{STIRLING}*(1 + {correction})", ("t**x*exp(-t)", 0, "oo"), claimed_order=2, digits=15
    )
    assert result.measured_order == pytest.approx(order, abs=0.03)
    assert result.verdict == verdict


@pytest.mark.parametrize(
    ("formula", "options", "verdict"),
    [
        ("1 + eps**2 - 30*eps**3", {}, "converges as claimed"),
        ("1 + eps**2 - 900*eps**3", {}, "converges as claimed"),
        (lambda e: 1 + e**2 - 30 * e**3, {}, "converges as claimed"),
        ("1 + eps**2 - eps/400", {}, "slower than claimed"),
        ("1 + eps**2 - eps/400", {"at": [0.02, 0.01, 0.005, 0.003]}, "not settled"),
        ("1 + eps**2 - eps/10**9", {}, "not settled"),
        (lambda e: 1 + e**2 - e / 400, {}, "slower than claimed"),
        ("1 + eps**2*log(eps)**3", {}, "slower than claimed"),
        ("1 + eps**2*log(eps)**3", {"logs": 3}, "converges as claimed"),
    ],
)
def test_a_change_of_sign_neither_hides_a_lower_order_nor_fails_a_right_one(
    formula, options, verdict
):
    assert verify_formula(formula, "1", small="eps", claimed_order=2, **options).verdict == verdict


def test_a_formula_against_a_function_of_mpmath_or_of_floats():
    for reference in (mpmath.factorial, "gamma(x + 1)", lambda x: math.gamma(x + 1)):
        result = verify_formula(STIRLING, reference, at=[20, 40, 80])
        assert result.measured_order == pytest.approx(1, abs=0.01)
        assert result.verdict == "converges"


def test_errors_below_a_references_accuracy_are_not_fitted():
    series = expand("2/sqrt(pi)*exp(-t**2 - 2*x*t)", 0, "oo", terms=8)
    assert verify_formula(series, erfcx, at=[100, 200, 400]).verdict == "unresolved"
    assert verify_formula(STIRLING, "gamma(x + 1)", accuracy=0.01).verdict == "unresolved"


def test_a_ratio_of_integrals_in_a_small_parameter():
    s, d, a = sp.symbols("s d a")
    kernel = sp.exp(-((s - a) ** 2) / (2 * d**2))
    mean = sp.Integral(sp.cos(s) * kernel, (s, 0, 9)) / sp.Integral(kernel, (s, 0, 9))
    result = verify_formula(
        sp.cos(a) * (1 - d**2 / 2), mean, small=d, values={a: 2}, at=[0.1, 0.05], relative=False
    )
    assert result.measured_order == pytest.approx(4, abs=0.01)
    assert float(result.error[0]) == pytest.approx(abs(math.cos(2)) * 1e-4 / 8, rel=0.01)


def test_the_result_prints_plots_and_is_strict_json():
    result = verify_formula("eps", "sin(eps)", claimed_order=2)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["verdict"] in str(result)
    measured, guide = result.plot().axes[0].lines
    assert measured.get_ydata()[0] == pytest.approx(math.log10(0.01 / 6), abs=0.01)
    assert guide.get_label() == "claimed: order 2"


@pytest.mark.parametrize(
    ("formula", "reference", "cause"),
    [
        ("a/x", "1/x", "a has no value"),
        ("1/x", "1/(x - 10)", "no finite value"),
        ("1/x", "0", "relative=False"),
        ("1/x", lambda x: "one", "must return a number"),
        ("1/x", ("exp(-x*t)", 0), "integrand, lower, upper"),
        ("1/x", ("exp(-x*t)/t", 0, 1), "diverges"),
        ("1/x", ("exp(x*t)", 0, "oo"), "diverges"),
    ],
)
def test_bad_input_is_named(formula, reference, cause):
    with pytest.raises(InputError, match=cause):
        verify_formula(formula, reference)


def test_an_expansion_made_from_text_meets_the_callers_own_symbols():
    x = sp.Symbol("x", positive=True)
    result = verify_formula(expand("t**x*exp(-t)", 0, "oo", terms=2), sp.gamma(x + 1))
    assert result.measured_order == pytest.approx(2, abs=0.05)

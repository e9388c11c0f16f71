import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asympt._support.orders import fit_order

STEPS = [0.02 / 2**k for k in range(5)]
PASS = "converges as claimed"


def verdict(error, claimed, steps=STEPS, floor=0, logs=0):
    return fit_order(steps, [error(h) for h in steps], [floor] * len(steps), logs).verdict(claimed)


def test_errors_near_the_floor_are_left_out():
    fit = fit_order(STEPS, [h**3 + 1e-9 * (h < 0.002) for h in STEPS], [1e-9] * 5)
    assert fit.resolved == (True, True, True, True, False)
    assert fit.order == pytest.approx(3)


@pytest.mark.parametrize(
    ("error", "floor", "expected"),
    [
        (lambda h: -(h**3), 0, PASS),
        (lambda h: h**3 - 30 * h**4, 0, PASS),
        (lambda h: h**3 * (1 + 2j), 0, PASS),
        (lambda h: h**2.7, 0, "slower than claimed"),
        (lambda h: 1 + h, 0, "does not converge"),
        (lambda h: h**3, 5e-5, "unresolved"),
        (lambda h: h**3, 5e-8, "unresolved"),
        (lambda h: h, 9e-4, "not settled"),
        (lambda h: h**3 - h**2 / 700, 0, "not settled"),
        (lambda h: h**3 - h**2 / 1e6, 0, "not settled"),
        (lambda h: h**3 * (-1) ** round(math.log2(h)), 0, "not settled"),
        (lambda h: np.array([h**3, h**2 / 1000]), 0, "not settled"),
        (lambda h: h**3 if h < 0.02 else math.nan, 0, "not finite"),
        (lambda h: np.array([h**3, math.inf]), 0, "not finite"),
        (lambda h: h**3, math.nan, "not finite"),
    ],
)
def test_verdicts(error, floor, expected):
    assert verdict(error, 3, floor=floor) == expected


@given(st.floats(-7, 0), st.sampled_from([-1, 1]), st.sampled_from([1, 2]))
def test_a_lower_order_of_any_size_or_sign_never_passes(decades, sign, gap):
    assert verdict(lambda h: h**3 + sign * 10**decades * h ** (3 - gap), 3) != PASS


@given(st.floats(-20, 20), st.floats(-100, 100))
def test_a_right_formula_passes_whatever_follows_it(first, second):
    assert verdict(lambda h: h**3 * (1 + first * h + second * h**2), 3) == PASS


def test_one_slope_or_steps_that_barely_differ_settle_nothing():
    assert verdict(lambda h: h**3, 3, STEPS[:2]) == "not settled"
    assert verdict(lambda h: h**3 + h**2 / 900, 3, [0.01, 0.0099, 0.0098]) == "not settled"


def test_logarithms_count_only_if_declared():
    def error(h):
        return h**2 * math.log(h) ** 2

    assert verdict(error, 2) == "slower than claimed"
    assert verdict(error, 2, logs=2) == PASS
    assert verdict(lambda h: error(h) - h / 3, 2, logs=2) != PASS


def test_errors_below_the_range_of_doubles():
    errors = [mpmath.mpf(h) ** 400 for h in STEPS]
    assert fit_order(STEPS, errors, [0] * 5).order == pytest.approx(400)

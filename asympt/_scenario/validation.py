"""Checks that a scenario's formulas make sense over their whole range."""

import math

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from asympt._formula.breakpoints import breakpoints, grid
from asympt._formula.numeric import vectorised, vectorised_log
from asympt._formula.symbols import R, Z
from asympt._scenario.model import Scenario
from asympt._scenario.population import KEYS, Densities, wished_total
from asympt._support.errors import InputError, warn
from asympt._support.types import PLURAL, SEXES, Array, Sex

_KERNEL_REACH = 1e4
_ROUNDING = 1e-12
_LARGEST_TOTAL = 1e100
_BALANCE_TOLERANCE = 1e-10


def validate(scenario: Scenario) -> None:
    """Raise `InputError` at the first fault. A surplus of either sex is not one."""
    if not scenario.lo + float(scenario.a) > 0:
        raise InputError(
            f"The kernel's width eps*(r + a) must be positive, but r + a is "
            f"{scenario.lo + float(scenario.a):g} at the lowest risk, r = {scenario.lo:g}. Raise a."
        )
    for key in ("beta_to_female", "beta_to_male"):
        if not 0 <= (beta := float(getattr(scenario, key))) <= 1:
            raise InputError(f"{key} is a chance, so it must lie between 0 and 1, not {beta:g}.")
    people = scenario.population
    if isinstance(people, Densities):
        for key in ("female", "male", "partners_female", "partners_male"):
            _check_not_negative(key, getattr(people, key), people.lo, people.hi)
        _check_initial(scenario.initial, _samples(scenario.initial, R, people.lo, people.hi))
    else:
        _check_initial(scenario.initial, np.array(people.risk))
    for sex in SEXES:
        _check_total(scenario, sex)
    check_kernel(scenario.kernel)


def check_kernel(kernel: sp.Expr) -> None:
    """Refuse a kernel in z that is not positive and finite, however small its tails are."""
    sides = (way * _samples(kernel.xreplace({Z: way * Z}), Z, 0, _KERNEL_REACH) for way in (1, -1))
    points = np.concatenate([[0.0], *sides])
    points = points[np.argsort(abs(points), kind="stable")]
    logarithm = vectorised_log(kernel, Z)(points)
    faults = ~np.isfinite(logarithm)
    # Even the logarithm of exp(-cosh(z)) overflows in the end, but only after it has fallen far.
    for side in (points > 0, points < 0):
        lowest = np.minimum.accumulate(np.where(faults | ~side, 0, logarithm))
        faults &= ~(side & (lowest < -1e30))
    if faults.any():
        at = points[np.argmax(faults)]
        raise InputError(f"kernel must be positive and finite, but {_value_at(kernel, Z, at)}.")
    for way in (1, -1):
        _check_poles("kernel", kernel.xreplace({Z: way * Z}), Z, (0, _KERNEL_REACH), way)


def _samples(expression: sp.Expr, x: sp.Symbol, lo: float, hi: float) -> Array:
    offsets = np.geomspace(1e-10, 1e-2, 17)
    marks = np.array(breakpoints(expression, x, lo, hi))
    near = np.outer(marks, 1 + np.r_[0, offsets, -offsets]).ravel()
    return np.unique(np.r_[grid(lo, hi), near[(lo < near) & (near < hi)]])


def _value_at(expression: sp.Expr, x: sp.Symbol, point: float) -> str:
    value = float(vectorised(expression, x)(point))
    shown = "not a real number" if math.isnan(value) else f"{value:.4g}"
    return f"it is {'infinite' if math.isinf(value) else shown} at {x} = {point:.7g}"


def _check_not_negative(key: str, expression: sp.Expr, lo: float, hi: float) -> None:
    points = _samples(expression, R, lo, hi)
    function, step = vectorised(expression, R), 1e-3 * np.minimum(hi - lo, 1 + abs(points))
    nearby = np.fmax(*(function(np.clip(points + way * step, lo, hi)) for way in (-1, 1)))
    # Beside a double root, rounding alone can give a value below zero.
    rounding = abs(function(points)) < 1e-5 * nearby
    faults = ~(vectorised_log(expression, R)(points) < np.inf) & ~rounding
    if faults.any():
        at = _amid(points, faults)
        raise InputError(
            f"{key} must be finite and not negative, but {_value_at(expression, R, at)}."
        )
    _check_poles(key, expression, R, (lo, hi))


def _check_poles(
    key: str, expression: sp.Expr, x: sp.Symbol, ends: tuple[float, float], way: int = 1
) -> None:
    """Refuse a pole at a point such as π, which no double hits."""
    for mark in breakpoints(expression, x, *ends):
        steps = np.outer([1e-15, 1e-13], [-1, 1])
        nearer, farther = vectorised_log(expression, x)(mark * (1 + steps)).max(axis=1)
        if nearer > farther + 0.1:
            raise InputError(f"{key} must be finite, but it is infinite at {x} = {way * mark:.7g}.")


def _amid(points: Array, faults: NDArray[np.bool_]) -> float:
    """A faulty point for a message: the middle of the first faulty stretch."""
    first = int(np.argmax(faults))
    length = int(np.argmin(np.r_[faults[first:], False]))
    return float(points[first + length // 2])


def _check_initial(initial: sp.Expr, points: Array) -> None:
    values = vectorised(initial, R)(points)
    # A logistic curve written as exp(r)/(1 + exp(r)) overflows on the way to its value.
    rescued = np.exp(np.minimum(vectorised_log(initial, R)(points), 1))
    values = np.where(np.isfinite(values), values, rescued)
    faults = ~(abs(values - 0.5) <= 0.5 + _ROUNDING)
    if faults.any():
        fault = _value_at(initial, R, _amid(points, faults))
        raise InputError(f"initial is a share, so it must lie between 0 and 1, but {fault}.")


def _check_total(scenario: Scenario, sex: Sex) -> None:
    total = wished_total(scenario.population, sex)
    subject = f"The {PLURAL[sex]}'s total of partnerships"
    if total.diverges_at is not None:
        raise InputError(
            f"{subject} is infinite: the integral of partners_{KEYS[sex]}*{KEYS[sex]} diverges "
            f"at r = {total.diverges_at:g}. Change the range or the density."
        )
    if total.value == 0:
        raise InputError(f"{subject} is zero, so that nobody can pair.")
    if not math.isfinite(total.value):
        raise InputError(f"{subject} is too large to compute. Change the range or the density.")
    if not 1 / _LARGEST_TOTAL <= total.value <= _LARGEST_TOTAL:
        raise InputError(
            f"{subject} is {total.value:.3g}, but must lie between {1 / _LARGEST_TOTAL:g} and "
            f"{_LARGEST_TOTAL:g}. Multiply both sexes' numbers by a common factor."
        )
    if scenario.balance == "harmonic" and not total.error <= _BALANCE_TOLERANCE * total.value:
        warn(f"{subject}, and so the balance, is known only to {total.error / total.value:.0e}.")

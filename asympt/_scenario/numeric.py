"""What every method needs from a scenario: its functions, and the risks to report."""

import math
from typing import Any

import numpy as np

from asympt._formula.breakpoints import breakpoints, grid
from asympt._formula.numeric import vectorised, vectorised_log
from asympt._formula.symbols import R, Z
from asympt._scenario import Scenario
from asympt._scenario.population import Classes
from asympt._support.checks import finite_list
from asympt._support.errors import InputError
from asympt._support.types import PLURAL, SEXES, Array, Function, Sex, opposite
from asympt.mixing._exact.problem import MixingProblem

MOST_POINTS = 100_000
# Errors in a partners' prevalence below this are judged against it, not against the prevalence.
SMALLEST_PREVALENCE = 1e-9
# Default risks avoid a tail whose partnerships are fewer than this share of the peak's.
EMPTY_TAIL = 1e-15
_STEEPEST_LOG = 1e15


def mixing_problem(scenario: Scenario) -> MixingProblem:
    chooser = scenario.choosing_sex
    return MixingProblem(
        demand=vectorised(scenario.offers(chooser), R),
        supply=vectorised(scenario.offers(opposite(chooser)), R),
        lo=float(scenario.lo),
        hi=float(scenario.hi),
        eps=scenario.eps,
        a=float(scenario.a),
        log_kernel=log_kernel(scenario),
        names=(PLURAL[chooser], PLURAL[opposite(chooser)]),
    )


def log_kernel(scenario: Scenario) -> Function | None:
    """log f, or None for the Gaussian.

    Below -1e15 only the order of the values can matter, so they grow logarithmically from there.
    That keeps a tail such as exp(-cosh z) finite, even where its logarithm overflows.
    """
    if scenario.is_gaussian:
        return None
    log_f = vectorised_log(scenario.kernel, Z)

    def tamed(z: Array) -> Array:
        values = log_f(z)
        depth = np.log(np.maximum(values / -_STEEPEST_LOG, 1))
        depth = np.where(np.isinf(depth), 700 + np.log1p(np.abs(z)), depth)
        return np.where(depth > 0, -_STEEPEST_LOG * (1 + depth), values)

    return tamed


def prevalence(scenario: Scenario) -> Function:
    """V at the start, which is the same in both sexes."""
    return vectorised(scenario.initial, R)


def ratio(scenario: Scenario, r: Array) -> Array:
    """q, which is 0 where there are no choosers."""
    chooser = scenario.choosing_sex
    demand, supply = (
        vectorised(scenario.offers(sex), R)(r) for sex in (chooser, opposite(chooser))
    )
    with np.errstate(all="ignore"):
        return np.nan_to_num(demand / supply)


def exposure(scenario: Scenario, sex: Sex, r: Array) -> Array:
    """β r_i, which is λ if every wished-for partner is found and is infected."""
    values = float(scenario.beta(sex)) * vectorised(scenario.partner_rate(sex), R)(r)
    if not np.isfinite(values).all():
        first = r[~np.isfinite(values)][0]
        raise InputError(f"The partner rate of {PLURAL[sex]} is not finite at r = {first:g}.")
    return values


def signed_error(scenario: Scenario, sex: Sex, r: Array, rate: Array, reference: Array) -> Array:
    """The error of one λ over another, or over λ at `SMALLEST_PREVALENCE` if that is more."""
    floor = np.maximum(SMALLEST_PREVALENCE * exposure(scenario, sex, r), 1e-300)
    return (rate - reference) / np.maximum(np.abs(reference), floor)


def relative_error(scenario: Scenario, sex: Sex, r: Array, rate: Array, reference: Array) -> Array:
    return np.abs(signed_error(scenario, sex, r, rate, reference))


def require_densities(scenario: Scenario, what: str) -> None:
    if isinstance(scenario.population, Classes):
        raise InputError(
            f"{what} needs smooth densities, not a table. Use method 'exact', or fit densities "
            "to the table with 'asympt fit'."
        )


def risks(scenario: Scenario, at: Any, name: str = "at") -> Array:
    """The risks that were asked for, checked, or else round numbers across the range."""
    if at is None:
        return _default_risks(scenario)
    r = (
        np.array(at, dtype=float).ravel()
        if _is_finite_array(at)
        else np.array(finite_list(name, at))
    )
    if len(r) > MOST_POINTS:
        raise InputError(f"{name} has {len(r)} risks, and the limit is {MOST_POINTS}.")
    if isinstance(scenario.population, Classes):
        known = np.array(scenario.population.risk)
        if not np.isin(r, known).all():
            stray = r[~np.isin(r, known)][0]
            nearest = known[np.abs(known - stray).argmin()]
            raise InputError(
                f"The table has no class at r = {stray:g}; the nearest is {nearest:g}."
            )
    outside = (r < scenario.lo) | (r > scenario.hi)
    if outside.any():
        raise InputError(
            f"r = {r[outside][0]:g} is outside the range [{scenario.lo:g}, {scenario.hi:g}]."
        )
    return r


def _is_finite_array(at: Any) -> bool:
    """Whether `at` can skip the check of each item."""
    return (
        isinstance(at, np.ndarray)
        and at.dtype.kind in "fi"
        and at.size > 0
        and bool(np.isfinite(at).all())
    )


def _default_risks(scenario: Scenario) -> Array:
    if isinstance(scenario.population, Classes):
        return np.array(scenario.population.risk, dtype=float)
    a = float(scenario.a)
    usual, (lowest, highest) = _spread(scenario.lo, scenario.hi, a), peopled_range(scenario)
    return usual if lowest <= usual[0] and usual[-1] <= highest else _spread(lowest, highest, a)


def peopled_range(scenario: Scenario) -> tuple[float, float]:
    """The range of a scenario with densities, less any tails in which there is nearly nobody."""
    lo, hi, offers = scenario.lo, scenario.hi, [scenario.offers(sex) for sex in SEXES]
    r = np.union1d(grid(lo, hi), [x for each in offers for x in breakpoints(each, R, lo, hi)])
    density = sum(np.nan_to_num(vectorised(each, R)(r), posinf=0) for each in offers)
    mass = density * (r + float(scenario.a))
    first, last = np.flatnonzero(mass >= EMPTY_TAIL * mass.max())[[0, -1]]
    lowest, highest = np.r_[lo, r][first], np.r_[r, hi][last + 1]
    digits = 1 - math.floor(math.log10(min(highest, r[-1]) - lowest))
    scale = 10.0**digits
    lowest, highest = np.floor(lowest * scale) / scale, np.ceil(highest * scale) / scale
    return max(lo, round(float(lowest), digits)), min(hi, round(float(highest), digits))


def _spread(lo: float, hi: float, a: float) -> Array:
    span = np.log1p((hi - lo) / (lo + a)) if np.isfinite(hi) else np.log(25)
    spread = lo + (lo + a) * np.expm1(span * np.linspace(0.05, 0.8, 6))
    round_numbers = np.outer(10.0 ** np.arange(7), [1, 1.5, 2, 3, 5]).ravel()
    round_numbers = round_numbers[(round_numbers >= spread[0]) & (round_numbers <= spread[-1])]
    if len(round_numbers) >= 4:
        return round_numbers
    return np.round(spread, 1 - int(np.floor(np.log10(spread[1] - spread[0]))))

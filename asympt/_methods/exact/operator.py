"""The exact mixing of a scenario, as a quadrature rule over each sex's partners."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from asympt._scenario import Scenario
from asympt._scenario.numeric import SMALLEST_PREVALENCE, log_kernel, mixing_problem, prevalence
from asympt._scenario.population import Classes
from asympt._support.types import PLURAL, Array, Function, Sex, opposite
from asympt.mixing._exact.march import Acceptance, Tally, march
from asympt.mixing._exact.partners import PartnerRule, Partners
from asympt.mixing._exact.pool import PoolSide
from asympt.mixing._exact.problem import totals_balance
from asympt.mixing._exact.solver import ROUNDING, Goal, solve_mixing

# With more points than this, the few that converge slowly are solved for again on their own.
_FEW_POINTS = 12
_SMALLEST_WHOLE = 1e-3

Points: TypeAlias = Mapping[Sex, Array]
Found: TypeAlias = tuple[dict[Sex, PartnerRule], dict[Sex, Array]]


def partner_rules(
    scenario: Scenario,
    r: Points,
    functions: Sequence[Function],
    rtol: float,
    absolute: bool = False,
    quick: bool = False,
) -> Found:
    """Rules at each sex's risks, and the relative errors of their integrals, as [function, r].

    With `absolute`, a person who finds few partners has an error relative to all that are wished.
    With `quick`, there is one short attempt.
    """
    sexes = scenario.choosing_sex, opposite(scenario.choosing_sex)
    points = {sex: np.unique(r[sex]) for sex in sexes}
    if isinstance(scenario.population, Classes):
        partners = class_partners(scenario, *points.values())
        rules = dict(zip(sexes, (partners.of_choosers, partners.of_offered), strict=True))
        errors = {sex: np.full((len(functions), len(points[sex])), ROUNDING) for sex in sexes}
    else:
        solve = partial(_density_rules, scenario, functions, rtol, absolute)
        many = max(map(len, points.values())) > _FEW_POINTS
        rules, errors = solve(points, quick=many or quick)
        missed = {sex: np.flatnonzero(errors[sex].max(axis=0) > rtol) for sex in sexes}
        if many and not quick and any(map(len, missed.values())):
            again, closer = solve({sex: points[sex][missed[sex]] for sex in sexes}, quick=False)
            for sex, rows in missed.items():
                better = closer[sex].max(axis=0) < errors[sex][:, rows].max(axis=0)
                source = np.arange(len(points[sex]))
                source[rows[better]] = len(source) + np.flatnonzero(better)
                rules[sex] = rules[sex].followed_by(again[sex]).at(source)
                errors[sex] = np.c_[errors[sex], closer[sex]][:, source]
    places = {sex: np.searchsorted(points[sex], r[sex]) for sex in sexes}
    return (
        {sex: rules[sex].at(place) for sex, place in places.items()},
        {sex: errors[sex][:, place] for sex, place in places.items()},
    )


def class_partners(scenario: Scenario, chooser_points: Array, offered_points: Array) -> Partners:
    """The partners of a table's classes, which the march gives exactly."""
    setting = _classes(scenario, chooser_points, offered_points)
    return Partners.read(march(*setting), *setting[:2])


def class_integrals(
    scenario: Scenario, r: Array, functions: Sequence[Function]
) -> dict[Sex, Array]:
    """Each function's sum over the partners of classes r, as [function, r], with no pair stored."""
    setting = _classes(scenario, np.empty(0), np.empty(0))
    choosers = setting[0]
    values = np.column_stack([function(choosers.risk) for function in functions])
    tally = Tally(values, values, np.zeros(values.shape), np.zeros(values.shape))
    march(*setting, tally=tally)
    rows, chooser = np.searchsorted(choosers.risk, r), scenario.choosing_sex
    return {chooser: tally.of_choosers[rows].T, opposite(chooser): tally.of_offered[rows].T}


def _classes(
    scenario: Scenario, chooser_points: Array, offered_points: Array
) -> tuple[PoolSide, PoolSide, Acceptance, bool]:
    """What a march over a table takes."""
    assert isinstance(scenario.population, Classes)
    risk, chooser = np.array(scenario.population.risk, dtype=float), scenario.choosing_sex
    choosers, offered = (
        PoolSide(risk, np.array(scenario.class_offers(sex), dtype=float), np.isin(risk, points))
        for sex, points in ((chooser, chooser_points), (opposite(chooser), offered_points))
    )
    names = PLURAL[chooser], PLURAL[opposite(chooser)]
    balanced = totals_balance(choosers.mass.sum(), offered.mass.sum(), names)
    acceptance = Acceptance.over(
        risk[0], risk[-1], log_kernel(scenario), scenario.eps, float(scenario.a)
    )
    return choosers, offered, acceptance, balanced


def _density_rules(
    scenario: Scenario,
    functions: Sequence[Function],
    rtol: float,
    absolute: bool,
    points: Points,
    quick: bool,
) -> Found:
    """The choosers' points come first."""

    def measure(partners: Partners, beyond: float = -np.inf) -> Array:
        rules = [rule.beyond(beyond) for rule in (partners.of_choosers, partners.of_offered)]
        return np.hstack([[rule.integrate(function) for function in functions] for rule in rules])

    def scale(values: Array) -> Array:
        return np.maximum(np.abs(values), _SMALLEST_WHOLE if absolute else SMALLEST_PREVALENCE)

    choosers, offered = points.values()
    goal = Goal(choosers, offered, measure, scale, rtol, [prevalence(scenario)], quick, absolute)
    answer = solve_mixing(mixing_problem(scenario), goal)
    error, partners = answer.error, answer.partners
    if np.isinf(scenario.hi):
        # What the last stretch of an infinite range adds stands for all that was cut off.
        tail = measure(partners, 0.8 * answer.top + 0.2 * np.r_[choosers, offered].max())
        error = error + 10 * np.abs(tail) / scale(answer.values)
    return (
        dict(zip(points, (partners.of_choosers, partners.of_offered), strict=True)),
        dict(zip(points, np.split(error, [len(choosers)], axis=1), strict=True)),
    )

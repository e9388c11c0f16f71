"""The exact mixing of a scenario, as a quadrature rule over each sex's partners."""

from collections.abc import Sequence

import numpy as np

from asympt._scenario import Scenario
from asympt._scenario.numeric import SMALLEST_PREVALENCE, log_kernel, mixing_problem, prevalence
from asympt._scenario.population import Classes
from asympt._support.types import PLURAL, Array, Function, Sex, opposite
from asympt.mixing._exact.march import Acceptance, march
from asympt.mixing._exact.partners import PartnerRule, Partners
from asympt.mixing._exact.pool import PoolSide
from asympt.mixing._exact.problem import totals_balance
from asympt.mixing._exact.solver import ROUNDING, Goal, solve_mixing


def exact_partners(
    scenario: Scenario, r: Array, *, rtol: float
) -> tuple[dict[Sex, PartnerRule], float]:
    """Rules for the partners at each r, and their largest relative error on smooth functions."""

    def rising(s: Array) -> Array:
        return 1 - (scenario.lo + float(scenario.a)) / (s + float(scenario.a)) / 2

    rules, errors = partner_rules(scenario, r, [prevalence(scenario), rising], rtol)
    return rules, max(float(error.max()) for error in errors.values())


def partner_rules(
    scenario: Scenario, r: Array, functions: Sequence[Function], rtol: float
) -> tuple[dict[Sex, PartnerRule], dict[Sex, Array]]:
    """Rules at each r, and the relative errors of their integrals, indexed [function, r]."""
    points, place = np.unique(r, return_inverse=True)
    if isinstance(scenario.population, Classes):
        partners = class_partners(scenario, points, points)
        errors = np.full((2, len(functions), len(points)), ROUNDING)
    else:
        partners, errors = _density_partners(scenario, points, functions, rtol)
    chooser, other = scenario.choosing_sex, opposite(scenario.choosing_sex)
    rules = {chooser: partners.of_choosers.at(place), other: partners.of_offered.at(place)}
    return rules, {chooser: errors[0][:, place], other: errors[1][:, place]}


def class_partners(scenario: Scenario, chooser_points: Array, offered_points: Array) -> Partners:
    """The partners of a table's classes, which the march gives exactly."""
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
    return Partners.read(march(choosers, offered, acceptance, balanced), choosers, offered)


def _density_partners(
    scenario: Scenario, points: Array, functions: Sequence[Function], rtol: float
) -> tuple[Partners, Array]:
    def measure(partners: Partners, beyond: float = -np.inf) -> Array:
        rules = (rule.beyond(beyond) for rule in (partners.of_choosers, partners.of_offered))
        return np.array([[rule.integrate(function) for function in functions] for rule in rules])

    def scale(values: Array) -> Array:
        return np.maximum(np.abs(values), SMALLEST_PREVALENCE)

    goal = Goal(points, points, measure, scale, rtol, shapes=[prevalence(scenario)])
    answer = solve_mixing(mixing_problem(scenario), goal)
    if np.isfinite(scenario.hi):
        return answer.partners, answer.error
    # What the last stretch of an infinite range adds stands for all that was cut off.
    tail = measure(answer.partners, 0.8 * answer.top + 0.2 * points[-1])
    return answer.partners, answer.error + 10 * np.abs(tail) / scale(answer.values)

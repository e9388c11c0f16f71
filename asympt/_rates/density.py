"""The exact mixing functions ρ_F and ρ_M, Kirschner (1996), equations (7a) and (7b)."""

import numpy as np

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._methods.exact.operator import class_partners
from asympt._scenario import Scenario
from asympt._scenario.numeric import mixing_problem
from asympt._scenario.population import Classes
from asympt._support.errors import InputError
from asympt._support.types import Array, Sex, opposite
from asympt.mixing._exact.partners import Partners
from asympt.mixing._exact.solver import ROUNDING, Goal, solve_mixing

_MOST_VALUES = 25_000_000


def partner_density(
    scenario: Scenario, sex: Sex, own: Array, partner: Array, rtol: float
) -> tuple[Array, float]:
    """ρ[own, partner] of one sex, and its error relative to each row's peak.

    A row that misses its peak is judged against 1/σ, the peak of the undepleted kernel.
    """
    if len(own) * len(partner) > _MOST_VALUES:
        raise InputError(f"ρ is limited to {_MOST_VALUES} values at a time.")
    (rows, row_place), (columns, column_place) = (
        np.unique(r, return_inverse=True) for r in (own, partner)
    )
    chooses = sex == scenario.choosing_sex
    chooser_points, offered_points = (rows, columns) if chooses else (columns, rows)
    offers = _offers(scenario, opposite(sex), columns)

    def measure(partners: Partners) -> Array:
        meetings = np.zeros((len(chooser_points), len(offered_points)))
        rule = partners.meetings
        np.add.at(meetings, (rule.point, np.searchsorted(offered_points, rule.risk)), rule.weight)
        return (meetings if chooses else meetings.T) * offers

    def scale(values: Array) -> Array:
        width = np.minimum(scenario.eps * (rows + float(scenario.a)), scenario.hi - scenario.lo)
        return np.maximum(np.abs(values).max(axis=1), 1 / width)[:, None]

    if isinstance(scenario.population, Classes):
        values, error = measure(class_partners(scenario, chooser_points, offered_points)), ROUNDING
    else:
        goal = Goal(chooser_points, offered_points, measure, scale, rtol)
        answer = solve_mixing(mixing_problem(scenario), goal)
        values, error = answer.values, float(answer.error.max())
    return np.maximum(values, 0)[np.ix_(row_place, column_place)], error


def _offers(scenario: Scenario, sex: Sex, r: Array) -> Array:
    if isinstance(scenario.population, Classes):
        return scenario.class_offers(sex)[np.searchsorted(scenario.population.risk, r)]
    offers = vectorised(scenario.offers(sex), R)(r)
    if not np.isfinite(offers).all():
        raise InputError(f"ρ is not finite at the partner's risk {r[~np.isfinite(offers)][0]:g}.")
    return offers

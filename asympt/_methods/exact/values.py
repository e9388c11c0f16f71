"""λ from the numerical solution of the mixing problem, Kirschner (1996), equation (4)."""

import numpy as np

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._methods.exact.operator import class_integrals, partner_rules
from asympt._scenario import Scenario
from asympt._scenario.numeric import exposure, prevalence
from asympt._scenario.population import Classes
from asympt._support.errors import InputError
from asympt._support.table import listed
from asympt._support.types import PLURAL, SEXES, Array, Function, Sex
from asympt._theory.method import SexValues, Values
from asympt.mixing._exact.solver import ROUNDING

# Below this share of partners found, their mean risk is lost in what the march neglects.
_LEAST_MATCHED = 1e-200
_UNDERFLOW = 1e-150


def exact_values(scenario: Scenario, r: Array, rtol: float) -> Values:
    """λ_i(r) = β_i r_i(r) ∫ ρ_i(r, s) V(s) ds."""
    _require_people(scenario, r)
    integrals, errors = _integrals(scenario, r, rtol)
    by_sex, notes = {}, _empty_class_notes(scenario, r)
    for sex in SEXES:
        infected, matched, risk = integrals[sex]
        matched = np.clip(matched, 0, 1)
        found = matched > _LEAST_MATCHED
        mean = np.where(found, risk / np.where(found, matched, 1), r)
        if not found.all():
            notes.append(
                f"The {PLURAL[sex]} at r = {listed(r[~found])} find no partners, to rounding, "
                "so their own risk stands in for their partners'."
            )
        rate = exposure(scenario, sex, r) * np.maximum(infected, 0)
        by_sex[sex] = SexValues(rate, mean, matched, errors[sex][0])
    return Values(by_sex, max(float(error.max()) for error in errors.values()), notes)


def _integrals(
    scenario: Scenario, r: Array, rtol: float
) -> tuple[dict[Sex, Array], dict[Sex, Array]]:
    """Those of V, 1 and the risk over each sex's partners, and their relative errors."""
    functions: list[Function] = [prevalence(scenario), np.ones_like, np.positive]
    if isinstance(scenario.population, Classes):
        rounding = np.full((len(functions), len(r)), ROUNDING)
        return class_integrals(scenario, r, functions), dict.fromkeys(SEXES, rounding)
    # A mean risk of nearly zero is judged against the kernel's least width.
    near_zero = scenario.eps * (scenario.lo + float(scenario.a))
    judged = [*functions[:2], lambda s: np.abs(s) + near_zero]
    rules, errors = partner_rules(scenario, dict.fromkeys(SEXES, r), judged, rtol)
    return {sex: np.array([rules[sex].integrate(f) for f in functions]) for sex in SEXES}, errors


def _require_people(scenario: Scenario, r: Array) -> None:
    """Densities that underflow would leave a point's partners to chance."""
    if isinstance(scenario.population, Classes):
        return
    inside = r[(r > scenario.lo) & (r < scenario.hi)]
    both = sum(vectorised(scenario.offers(sex), R)(inside) for sex in SEXES)
    if np.any(both < _UNDERFLOW):
        raise InputError(
            f"Nobody has risk r = {inside[both < _UNDERFLOW][0]:g}: both sexes' partnerships "
            f"there are below {_UNDERFLOW:g}. Choose other points with 'at'."
        )


def _empty_class_notes(scenario: Scenario, r: Array) -> list[str]:
    people = scenario.population
    if not isinstance(people, Classes):
        return []
    counts: dict[Sex, tuple[float, ...]] = {"F": people.female, "M": people.male}
    empty = {
        sex: np.intersect1d(r, np.array(people.risk)[np.equal(counts[sex], 0)]) for sex in SEXES
    }
    return [
        f"There are no {PLURAL[sex]} at r = {listed(empty[sex])}; their values there are the "
        "limits for one newcomer to the class."
        for sex in SEXES
        if len(empty[sex])
    ]

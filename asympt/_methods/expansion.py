"""λ from a derived or printed expansion: the sum of coefficient × derivative of V."""

import numpy as np
import sympy as sp

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._scenario import Scenario
from asympt._support.errors import Refusal
from asympt._support.types import SEXES, Array
from asympt._theory.compiled import compiled
from asympt._theory.derivatives import derivative
from asympt._theory.method import Method, SexValues, Values
from asympt._theory.system import system_of

_NOT_THE_EXACT_RATES = (
    "'{}' ignores that partners are used up, so it does not approach the exact rates at the "
    "order it claims. 'asympt verify' measures its error."
)


def expansion_values(scenario: Scenario, r: Array, method: Method, order: int) -> Values:
    formulas = compiled(system_of(scenario, method, order))
    by_sex = {}
    for sex in SEXES:
        coefficients = formulas.coefficients(sex, r, scenario.eps)
        rate = (coefficients * _derivatives(scenario.initial, r, coefficients)).sum(axis=0)
        own, slope = coefficients[:2]
        shift = np.divide(slope, own, out=np.zeros(len(r)), where=own != 0)
        by_sex[sex] = SexValues(rate, r + shift, formulas.matched(r, scenario.eps, sex))
    return Values(
        by_sex, None, [_NOT_THE_EXACT_RATES.format(method.name)] * method.ignores_depletion
    )


def _derivatives(V: sp.Expr, r: Array, coefficients: Array) -> Array:
    """V, V′, ... at r, as far as a coefficient needs them."""
    values = np.zeros(coefficients.shape)
    for count in np.flatnonzero(coefficients.any(axis=1)):
        values[count] = vectorised(derivative(V, int(count)), R)(r)
        if not np.isfinite(values[count]).all():
            first = r[~np.isfinite(values[count])][0]
            raise Refusal(
                f"The expansion needs derivative {count} of the initial curve, which is not "
                f"finite at r = {first:g}."
            )
    return values

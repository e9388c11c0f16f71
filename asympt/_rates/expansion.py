"""λ from a derived or printed expansion: the sum of coefficient × derivative of V."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import sympy as sp

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._rates.setting import SexValues, Values, relative_error
from asympt._scenario import Scenario
from asympt._support.errors import InputError
from asympt._support.types import SEXES, Array
from asympt._theory.compiled import compile_method

_HIGHEST_WITH_NEXT_TERM = 4
_NOT_THE_EXACT_RATES = (
    "'{}' ignores that partners are used up, so it does not approach the exact rates at the "
    "order it claims. 'asympt verify' measures its error."
)


def expansion_values(scenario: Scenario, r: Array, method: str, order: int) -> Values:
    compiled = compile_method(scenario, method, order)
    by_sex = {}
    for sex in SEXES:
        coefficients = compiled.coefficients(sex, r, scenario.eps)
        rate = (coefficients * _derivatives(scenario.initial, r, coefficients)).sum(axis=0)
        own, slope = coefficients[:2]
        shift = np.divide(slope, own, out=np.zeros(len(r)), where=own != 0)
        by_sex[sex] = SexValues(rate, r + shift, compiled.matched(r, scenario.eps, sex))
    return Values(by_sex, None, [] if method == "layer" else [_NOT_THE_EXACT_RATES.format(method)])


def with_next_term(scenario: Scenario, r: Array, order: int, values: Values) -> Values:
    """`layer`'s values, with the first term left out as their error estimate.

    At high orders, where another term is slow to derive, the last term kept stands in.
    """
    neighbour = order + 1 if order <= _HIGHEST_WITH_NEXT_TERM else order - 1
    other = expansion_values(scenario, r, "layer", neighbour).by_sex
    error = 0.0
    for sex, own in values.by_sex.items():
        change = relative_error(scenario, sex, r, other[sex].rate, own.rate)
        error = max(error, float(change.max()))
    return replace(values, error=error)


@lru_cache(maxsize=256)
def derivative(V: sp.Expr, count: int) -> sp.Expr:
    """The derivative away from kinks and jumps."""
    if count == 0:
        return V
    real = sp.Dummy(real=True)
    result = derivative(V, count - 1).xreplace({R: real}).diff(real).xreplace({real: R})
    return result.replace(sp.DiracDelta, lambda *_: 0)


def _derivatives(V: sp.Expr, r: Array, coefficients: Array) -> Array:
    """V, V′, ... at r, as far as a coefficient needs them."""
    values = np.zeros(coefficients.shape)
    for count in np.flatnonzero(coefficients.any(axis=1)):
        values[count] = vectorised(derivative(V, int(count)), R)(r)
        if not np.isfinite(values[count]).all():
            first = r[~np.isfinite(values[count])][0]
            raise InputError(
                f"The expansion needs derivative {count} of the initial curve, which is not "
                f"finite at r = {first:g}. Use method 'exact' there."
            )
    return values

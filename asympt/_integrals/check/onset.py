"""From about which value of the parameter an expansion's terms fall."""

import itertools
import math
from dataclasses import replace

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.check.values import Numbers
from asympt._integrals.series.transseries import Transseries
from asympt._integrals.series.truncated import LOG_H, H

_FURTHEST = 1e250


def onset(value: Transseries, *, whole: bool) -> float | None:
    """The 1/h past which each term, and the first left out, is smaller than the one before.

    It is at least 1. It is None if the terms hold symbols, or there are not two.
    """
    value = value.with_omitted()
    formulas = sp.Tuple(value.gauge, *((part.prefactor, part.terms) for part in value.parts))
    if value.count < 2 or formulas.free_symbols - {H, LOG_H} or formulas.atoms(AppliedUndef):
        return None
    if len(value.parts) == 1 and value.gauge == H and not value.coefficients.free_symbols:
        pairs = itertools.pairwise(value.last.terms)
        logs = [_log_size(d / c) / float(q - p) for (p, c), (q, d) in pairs]
        return math.exp(min(max(0, *logs), math.log(_FURTHEST)))
    if len(value.parts) == 1:
        value = replace(value, parts=(replace(value.last, prefactor=sp.S.One),))
    numbers = Numbers(value, whole=whole)
    grid = [10 ** (k / 8) for k in range(1, 25)] + [10 ** (3 * 1.06**k) for k in range(1, 70)]
    last = 1.0
    with mpmath.workdps(10):
        for x, further in itertools.pairwise(grid):
            if not all(
                b < a for a, b in itertools.pairwise(numbers.sizes(1 / sp.Rational(f"{x:.3g}")))
            ):
                last = further
            elif x > max(1000, last) ** 2:
                break
    return last


def _log_size(number: sp.Expr) -> float:
    if number.is_Rational:
        return math.log(abs(number.p)) - math.log(number.q)
    return float(sp.log(abs(number.evalf(15))))

"""From about which value of the parameter an expansion's terms fall."""

import itertools
import math
from dataclasses import replace
from functools import lru_cache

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
    # Long coefficients are mostly a rational times one and the same factor.
    factors = {
        c.as_coeff_Mul(rational=True)[1]: None for part in value.parts for _, c in part.terms
    }
    powers = (power for part in value.parts for power, _ in part.terms)
    formulas = [value.gauge, *(part.prefactor for part in value.parts), *factors, *powers]
    if value.count < 2 or any(f.free_symbols - {H, LOG_H} or f.has(AppliedUndef) for f in formulas):
        return None
    if len(value.parts) == 1 and value.gauge == H and not any(f.free_symbols for f in factors):
        pairs = itertools.pairwise((float(p), _log_size(c)) for p, c in value.last.terms)
        logs = [(d - c) / (q - p) for (p, c), (q, d) in pairs]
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
    rational, rest = number.as_coeff_Mul(rational=True)
    return math.log(abs(rational.p)) - math.log(rational.q) + _log_of(rest)


@lru_cache(maxsize=64)
def _log_of(number: sp.Expr) -> float:
    return float(mpmath.log(abs(mpmath.mpmathify(number.evalf(15)))))

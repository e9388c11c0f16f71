"""A sum of powers, arranged for Horner's rule so that no high power or huge number is formed."""

from collections import defaultdict
from functools import reduce
from itertools import pairwise

import sympy as sp

_FEWEST_POWERS = 2
# A coefficient further than this from 1 hands the factor on to the power that multiplies it.
_RESCALING = sp.Integer(10) ** 100


class Horner(sp.Function):
    """Horner(c0, u1, c1, u2, c2, ...) is c0 + u1*(c1 + u2*(c2 + ...))."""


def nested(total: sp.Add, small: sp.Expr) -> sp.Expr | None:
    """The sum nested in powers of `small`, or None if it has too few of them."""
    variable, direction = small.as_base_exp()
    if len({_exponent(term, variable) for term in total.args}) < _FEWEST_POWERS:
        return None
    # Powers such as x**(-a - k) form a series for each symbolic part.
    series: dict[sp.Expr, dict[sp.Rational, list[sp.Expr]]] = defaultdict(lambda: defaultdict(list))
    for term in total.args:
        rational, symbolic = _exponent(term, variable).as_coeff_Add(rational=True)
        others = (x for x in sp.Mul.make_args(term) if not _is_power(x, variable))
        series[symbolic][rational * direction].append(sp.Mul(*others))
    if max(map(len, series.values())) < _FEWEST_POWERS:
        return None
    return sp.Add(
        *(
            variable ** (symbolic + direction * min(terms)) * _horner(terms, variable, direction)
            for symbolic, terms in series.items()
        )
    )


def _is_power(factor: sp.Expr, variable: sp.Symbol) -> bool:
    if factor.is_Pow:
        return factor.base == variable and not factor.exp.has(variable)
    return factor == variable


def _exponent(term: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    return sp.Add(*(x.as_base_exp()[1] for x in sp.Mul.make_args(term) if _is_power(x, variable)))


def _horner(
    terms: dict[sp.Rational, list[sp.Expr]], variable: sp.Symbol, direction: int
) -> sp.Expr:
    powers = sorted(terms)
    parts, scale = [sp.Add(*terms[powers[0]])], sp.S.One
    for previous, power in pairwise(powers):
        size = reduce(max, map(_size, terms[power])) / scale
        factor = _RESCALING ** (int(bool(size > _RESCALING)) - int(bool(size < 1 / _RESCALING)))
        scale *= factor
        parts.append(factor * variable ** (direction * (power - previous)))
        parts.append(sp.Add(*(coefficient / scale for coefficient in terms[power])))
    return Horner(*parts, evaluate=False) if len(parts) > 1 else parts[0]


def _size(coefficient: sp.Expr) -> sp.Expr:
    """The magnitude of the largest number that multiplies a part of the coefficient."""
    if coefficient.is_Add:
        return max(map(_size, coefficient.args))
    if coefficient.is_Mul:
        return sp.Mul(*map(_size, coefficient.args))
    return abs(coefficient) if coefficient.is_Number else sp.S.One

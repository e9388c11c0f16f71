"""A closure that is as well posed as the nonlocal model.

In each integral, put u = (1 - cε²∂²)ᵐ w for the fields under the kernel, and expand in w. cε² is
half the kernel's variance, at its widest. m is the least for which the integral, with the
derivatives that stand outside it, holds at most 2m derivatives of w. It is then bounded in u.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np
import sympy as sp

from asympt._formula.precise import own_precision
from asympt._formula.symbols import EPS
from asympt._nonlocal.calculus import X, calls_in, primed, unprimed
from asympt._nonlocal.integrals import parts_of
from asympt._nonlocal.limit.local import expanding
from asympt._nonlocal.limit.series import summed
from asympt._nonlocal.model import NonlocalModel
from asympt._support.errors import InputError

_MOST_SMOOTHINGS = 12


@dataclass(frozen=True)
class Smoothed:
    """The w for which field = (1 - area ∂²)^count w."""

    field: str
    area: sp.Expr
    count: int


@dataclass(frozen=True, eq=False)
class ClosedModel:
    sides: dict[str, sp.Expr]
    smoothed: dict[str, Smoothed]
    claims: dict[str, float]


@lru_cache(maxsize=32)
@own_precision()
def closed_model(model: NonlocalModel, order: int) -> ClosedModel:
    closed = ClosedModel({}, {}, {})
    for name, side in model._sides.items():
        with expanding(name):
            depth, gains = model._expander.depth_for(side, order), list[float]()
            closed.sides[name] = _closed(side, model, depth, 0, closed.smoothed, gains)
            known = model._expander.series(side, depth).precision
            closed.claims[name] = float(known + min(gains, default=math.inf))
    return closed


def kernel_width(model: NonlocalModel, integral: sp.Expr) -> tuple[float, sp.Expr]:
    """(s, p), where the root mean square width of its kernel is at most s εᵖ."""
    narrowing = model._expander.narrowing(integral)
    breadth = float(np.abs(model._sampled(narrowing.breadth)).max())
    return model._kernels[parts_of(integral).kernel].spread * breadth, narrowing.power


def _closed(
    node: sp.Expr,
    model: NonlocalModel,
    depth: int,
    outside: int,
    smoothed: dict[str, Smoothed],
    gains: list[float],
) -> sp.Expr:
    """`outside` derivatives act on the node. `gains` gets the powers of ε that each cut skips."""
    if not node.has(sp.Integral):
        return node
    if not isinstance(node, sp.Integral):
        outside += len(node.variables) if isinstance(node, sp.Derivative) else 0
        return node.func(*(_closed(x, model, depth, outside, smoothed, gains) for x in node.args))
    expander = model._expander
    width, power = max(
        (kernel_width(model, x) for x in node.atoms(sp.Integral)), key=lambda x: (-x[1], x[0])
    )
    area = sp.Rational(f"{width**2 / 2:.4g}") * EPS ** (2 * power)
    moving = [x for x in calls_in(node) if x.name in model.equations and x.args != (X,)]
    for m in count():
        if m > _MOST_SMOOTHINGS:
            raise InputError("No closure of this model is bounded. Use the nonlocal model.")
        names = {x.name: f"_{x.name} smoothed {m} times by {area}" for x in moving}
        sums = {
            x: sp.Add(
                *(
                    math.comb(m, j) * (-area) ** j * primed(names[x.name], 2 * j, *x.args)
                    for j in range(m + 1)
                )
            )
            for x in moving
        }
        in_w = node.xreplace(sums)
        series = expander.series(in_w, depth)
        result = summed(expander.table(series))
        counts = [n for name, n in map(unprimed, calls_in(result)) if name in names.values()]
        if not counts or max(counts) + outside <= 2 * m:
            break
    smoothed |= {name: Smoothed(field, area, m) for field, name in names.items()}
    if not series.exact:
        gains.append(expander.first_omitted(in_w, depth, series.precision) - series.precision)
    return result

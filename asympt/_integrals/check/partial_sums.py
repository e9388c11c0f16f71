"""A picture of an expansion's partial sums, beside its integral."""

import itertools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np
import sympy as sp

from asympt._integrals.check.onset import onset
from asympt._integrals.check.remainder import numbers_for
from asympt._integrals.check.values import Numbers, evaluated
from asympt._integrals.parameter import Parameter
from asympt._integrals.series.transseries import INVERSE_LOG, Transseries
from asympt._integrals.sources import Source
from asympt._support.checks import finite_list, positive
from asympt._support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS, _DOTS, _MOST_LINES = 240, 25, 5


def plot_partial_sums(
    value: Transseries,
    source: Source,
    parameter: Parameter,
    at: Any,
    values: Mapping[Any, Any] | None,
    ax: Any,
) -> "Figure":
    """Everything is divided by the size of the first term, and complex values give their real
    part."""
    from asympt._support.figures import literal, new_figure

    if not value.count:
        raise InputError("The expansion has no term to draw.")
    sample, whole = numbers_for(source, parameter, values), parameter.assumptions.whole
    value, source = value.at(sample), source.at(sample)
    numbers, first = Numbers(value, whole=whole), value.parts[0]
    unit = first.prefactor * value.gauge ** first.terms[0][0]
    if at is None:
        start = max((onset(value, whole=whole) or 1) / 2, 3 if value.gauge == INVERSE_LOG else 1.2)
        ends = [start, start * (1e4 if value.gauge == INVERSE_LOG else 16)]
    else:
        ends = [positive("at", x) ** (1 if parameter.large else -1) for x in finite_list("at", at)]
        if len(set(ends)) < 2:
            raise InputError("at needs two different values or more: the plot spans them.")
    line, dots = (
        sorted({numbers.rounded(max(x, whole)) for x in np.geomspace(min(ends), max(ends), n)})
        for n in (_POINTS, _DOTS)
    )

    def places(points: list[sp.Expr]) -> list[float]:
        return [float(1 / h if parameter.large else h) for h in points]

    def scaled(number: Any, h: sp.Expr) -> float:
        return float(mpmath.re(number / evaluated(unit, h)))

    with mpmath.workdps(20):
        sums = np.array(
            [[scaled(s, h) for s in itertools.accumulate(numbers.terms(h))] for h in line]
        )
        found = {
            h: (scaled(v, h), abs(scaled(e, h))) for h in dots for v, e in [source.value(h, 6)]
        }
    # Close to 1 the integral may diverge, or be past the quadrature's reach.
    known = {h: v for h, (v, error) in found.items() if error < 1e-3 * (1 + abs(sums[:, 0]).max())}
    figure, ((axes,),) = new_figure(ax=ax)
    counts = np.unique(np.linspace(1, value.count, _MOST_LINES).round().astype(int))
    for count in map(int, counts):
        axes.plot(places(line), sums[:, count - 1], label=f"{count} term{'s' * (count > 1)}")
    axes.plot(places(list(known)), list(known.values()), "k.", label="by quadrature")
    shown = [*known.values(), *sums[:, 0]]
    margin = 0.25 * (max(shown) - min(shown)) or 0.1
    size = parameter.outward(unit)
    what = ("real part" if value.coefficients.has(sp.I) else "value") + f" over {size}" * (
        size != 1
    )
    axes.set(xscale="log", xlabel=literal(str(parameter.symbol)), ylabel=literal(what[:70]))
    axes.set_ylim(min(shown) - margin, max(shown) + margin)
    axes.legend(frameon=False, fontsize="small")
    return figure

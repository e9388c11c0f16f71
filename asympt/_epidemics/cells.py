"""Cells of age that move with the people in them, and rates averaged over them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import exprel

from asympt._epidemics.rate import Rate
from asympt._support.errors import InputError
from asympt._support.types import Array

MAX_CELLS = 10_000_000
# A rate is sampled at about this many points in all, so that a spike narrower than a cell counts.
_SAMPLES = 2**18
_MOST_SAMPLES_A_CELL = 256
_FURTHEST_AGE = 2.0**20


@dataclass(frozen=True)
class Axis:
    """Cell i holds the ages within half a step of i steps, and the last holds everyone older.

    An axis of one cell does not resolve age: it holds the total, and nobody moves along it.
    """

    step: float = 1.0
    cells: int = 1

    @classmethod
    def spanning(cls, span: float | None, step: float | None) -> "Axis":
        if not span or step is None:
            return cls()
        require_size(span / step)
        return cls(step, math.ceil(span / step + 0.5) + 1)

    def edges(self, offset: float = 0) -> Array:
        """Cell edges, `offset` after the middle of a step; the last cell is shown one step wide."""
        if self.cells == 1:
            return np.array([0.0, 1.0])
        return np.maximum((np.arange(self.cells + 1) - 0.5) * self.step + offset, 0)

    def points(self, each: int = 1) -> Array:
        """The midpoints of `each` equal parts of every cell."""
        edges = self.edges()
        return (edges[:-1, None] + np.outer(np.diff(edges), np.arange(each) + 0.5) / each).ravel()


# One dimension of an array: the attributes of classes, as arrays, or one age and its `Axis`.
Dimension = Mapping[str, Any]


def require_size(*lengths: float) -> None:
    if math.prod(lengths) > MAX_CELLS:
        raise InputError(
            f"The grid needs {math.prod(lengths):.3g} cells, past the limit of {MAX_CELLS:.3g}. "
            "Use a larger step, a smaller max_age or max_infection_age, or fewer classes."
        )


def spread(*dimensions: Mapping[str, Array]) -> dict[str, Array]:
    """Lay each group of variables along a dimension of its own."""
    last = len(dimensions) - 1
    return {
        name: values.reshape((1,) * place + (-1,) + (1,) * (last - place))
        for place, group in enumerate(dimensions)
        for name, values in group.items()
    }


def suffixed(classes: Mapping[str, Array], suffix: str) -> dict[str, Array]:
    return {name + suffix: values for name, values in classes.items()}


def cell_means(rate: Rate, *dimensions: Dimension) -> Array:
    """The mean of a rate over each cell, with length 1 wherever it does not vary."""
    varying = set(rate.uses) | (set(rate.caps) if rate.is_density else set())
    lengths, resolved = [], []
    for group in dimensions:
        first: Any = next(iter(group.values()), None)
        used, is_axis = not varying.isdisjoint(group), isinstance(first, Axis)
        resolved.append(used and is_axis)
        lengths.append(1 if not used else first.cells if is_axis else len(first))
    require_size(*lengths)
    affordable = (_SAMPLES / math.prod(lengths)) ** (1 / max(sum(resolved), 1))
    # An even number, so that a jump at a whole number of steps is sampled fairly.
    each = min(2 * max(int(affordable) // 2, 1), _MOST_SAMPLES_A_CELL)
    groups = [
        {name: x.points(each) if is_age else x for name, x in group.items()}
        if is_age or not varying.isdisjoint(group)
        else dict.fromkeys(group, np.zeros(1))
        for group, is_age in zip(dimensions, resolved, strict=True)
    ]
    values = rate(spread(*groups))
    parts = [n for pair in zip(lengths, resolved, strict=True) for n in (pair[0], each ** pair[1])]
    return values.reshape(parts).mean(axis=tuple(range(1, len(parts), 2)))


def cell_totals(density: Rate, *dimensions: Dimension) -> Array:
    """The integral of a density over each cell."""
    sizes = [
        np.diff(x.edges()) if isinstance(x, Axis) else np.ones(len(x))
        for x in (next(iter(group.values()), np.ones(1)) for group in dimensions)
    ]
    require_size(*map(len, sizes))
    return math.prod(np.ix_(*sizes), start=cell_means(density, *dimensions))


def steady_cells(axis: Axis, death: Array, inflow: Array, name: str) -> Array:
    """The head counts [class, cell] that ageing, this death rate and this inflow leave alone."""
    death = np.broadcast_to(death, inflow.shape)
    if (death[:, -1] == 0).any():
        raise InputError(f"{name} is zero for the oldest, so give the initial population.")

    def after(time: float, start: Array, cell: int | slice) -> Array:
        rate = death[:, cell] * time
        return start * np.exp(-rate) + inflow[:, cell] * time * exprel(-rate)

    arriving = np.zeros(inflow.shape)
    for cell in range(1, axis.cells):
        arriving[:, cell] = after(axis.step, arriving[:, cell - 1], cell - 1)
    staying = after(axis.step, np.zeros(len(inflow)), -1)
    arriving[:, -1] = (arriving[:, -1] + staying) / -np.expm1(-death[:, -1] * axis.step)
    return after(axis.step / 2, arriving, slice(None))


def survival_horizon(
    hazard: Callable[[Array], Array], share: float, longest: float | None
) -> float:
    """The age, at most `longest`, that only this share reach; `hazard` ends in an axis of ages."""
    longest = longest or _FURTHEST_AGE
    age, total = 0.0, 0.0
    while age < longest:
        width = min(max(age / 4, 1 / 16), longest - age)
        ages = age + width * (np.arange(16) + 0.5) / 16
        values = hazard(ages)
        total += width * values.reshape(-1, values.shape[-1]).min(axis=0).mean()
        age += width
        if total > -math.log(share):
            break
    return min(age, longest)

"""The exact mixing between cells of risk, or between a table's classes.

A front can be far thinner than a pixel, so the picture needs these averages, not point values.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from asympt._methods.front.cells import UNDERFLOW, cells_between, fine_edges
from asympt._methods.front.solution import is_balanced
from asympt._scenario import Scenario
from asympt._scenario.numeric import log_kernel, peopled_range
from asympt._scenario.population import Classes
from asympt._support.types import Array, opposite
from asympt.mixing._exact.classes import deplete

# An infinite range is examined up to where this share of either sex's partnerships lies above.
IGNORED_TAIL = 1e-4
_PIXELS = 160
_CELLS_A_WIDTH = 3
_CELLS_A_PIXEL = (3, 32)
_ROWS_AT_ONCE = 160


@dataclass(frozen=True, eq=False)
class Flows:
    """For each cell or class of choosers, what `regime_of` needs. `edges` is None for classes.

    `picture[i, j]` is the share of the wish of the women in pixel i that is met in pixel j.
    """

    risk: Array
    edges: Array | None
    q: Array
    available: Array
    from_below: Array
    pixel_edges: Array
    picture: Array


def highest_risk(scenario: Scenario) -> float:
    """The top of the part of the range that is examined."""
    if isinstance(scenario.population, Classes):
        return scenario.hi
    if math.isfinite(scenario.hi):
        return peopled_range(scenario)[1]
    cells = cells_between(scenario, fine_edges(scenario))
    tails = (np.cumsum(mass[::-1])[::-1] / mass.sum() for mass in (cells.demand, cells.supply))
    return float(f"{cells.edges[max(np.count_nonzero(x > IGNORED_TAIL) for x in tails)]:.3g}")


def evenly_spread(scenario: Scenario, top: float, places: Array) -> Array:
    """The risks at `places` between 0 (lo) and 1 (top), on the scale of log(r + a)."""
    base = scenario.lo + float(scenario.a)
    return scenario.lo + base * np.expm1(places * math.log1p((top - scenario.lo) / base))


@lru_cache(maxsize=16)
def exact_flows(scenario: Scenario) -> Flows:
    is_balanced(scenario)
    if isinstance(scenario.population, Classes):
        return _between_classes(scenario, scenario.population)
    return _between_cells(scenario)


def _between_classes(scenario: Scenario, classes: Classes) -> Flows:
    risk, chooser = np.array(classes.risk, dtype=float), scenario.choosing_sex
    demand, supply = (scenario.class_offers(sex) for sex in (chooser, opposite(chooser)))
    group = math.ceil(len(risk) / _PIXELS)
    starts = np.arange(0, len(risk), group)
    between = (risk[starts[1:]] + risk[starts[1:] - 1]) / 2
    pad = np.diff(risk)[[0, -1]] / 2 if len(risk) > 1 else np.array([0.5, 0.5])
    lowest = max(risk[0] - pad[0], risk[0] - (risk[0] + float(scenario.a)) / 2)
    pixel_edges = np.r_[lowest, between, risk[-1] + pad[1]]
    q, available, from_below, picture = _march(scenario, risk, demand, supply, starts)
    return Flows(risk, None, q, available, from_below, pixel_edges, picture)


def _between_cells(scenario: Scenario) -> Flows:
    top = highest_risk(scenario)
    span = math.log1p((top - scenario.lo) / (scenario.lo + float(scenario.a)))
    group = int(np.clip(np.ceil(_CELLS_A_WIDTH * span / scenario.eps / _PIXELS), *_CELLS_A_PIXEL))
    count = group * _PIXELS
    edges = np.r_[evenly_spread(scenario, top, np.arange(count) / count), top]
    fine = cells_between(scenario, np.union1d(fine_edges(scenario), edges))
    # Those above the top still choose and are chosen, in cells that grow to the end of the range.
    places = 1 + np.cumsum(1.02 ** np.arange(400)) / count
    beyond = evenly_spread(scenario, top, np.minimum(places, 100 / span))
    bounds = np.unique(np.minimum(fine.edges.searchsorted(np.r_[edges, beyond]), len(fine.demand)))
    demand, supply = (np.add.reduceat(mass, bounds[:-1]) for mass in (fine.demand, fine.supply))
    risk = (fine.edges[bounds[1:]] + fine.edges[bounds[:-1]]) / 2
    starts = np.arange(0, min(count + 1, len(risk)), group)
    *columns, picture = _march(scenario, risk, demand, supply, starts)
    q, available, from_below = (column[:count] for column in columns)
    shown = picture[:_PIXELS, :_PIXELS]
    return Flows(risk[:count], edges, q, available, from_below, edges[::group], shown)


def _march(
    scenario: Scenario, risk: Array, demand: Array, supply: Array, starts: NDArray[np.intp]
) -> tuple[Array, Array, Array, Array]:
    """q, the share available, the share from below, and the picture on pixels from `starts`."""
    kernel, left = log_kernel(scenario), np.array(supply, dtype=float)
    available, from_below = np.zeros((2, len(risk)))
    by_pixel = np.zeros((len(risk), len(starts)))
    for first in range(0, len(risk), _ROWS_AT_ONCE):
        rows = np.arange(first, min(first + _ROWS_AT_ONCE, len(risk)))
        z = (risk - risk[rows, None]) / (scenario.eps * (risk[rows, None] + float(scenario.a)))
        log_f = -z * z / 2 if kernel is None else kernel(z)
        flows = deplete(demand[rows], left, log_f)
        available[rows] = left[rows] - np.triu(flows[:, rows]).sum(axis=0)
        from_below[rows] = np.tril(flows, first - 1).sum(axis=1)
        by_pixel[rows] = np.add.reduceat(flows, starts, axis=1)
        left = np.maximum(left - flows.sum(axis=0), 0)
    picture, women = np.add.reduceat(by_pixel, starts), demand
    if scenario.choosing_sex == "M":
        picture, women = picture.T, supply
    picture /= np.maximum(np.add.reduceat(women, starts), UNDERFLOW)[:, None]
    wanted, offered = np.maximum(demand, UNDERFLOW), np.maximum(supply, UNDERFLOW)
    share = np.where(demand + supply > 0, available.clip(min=0) / offered, 1)
    return demand / offered, share, from_below / wanted, picture

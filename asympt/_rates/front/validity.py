"""Which regime a risk is in, and where `layer` and `front` have a value but do not hold."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._rates.front.cells import UNDERFLOW
from asympt._rates.front.course import course, covers, wall_ratio
from asympt._rates.front.partners import front_partners
from asympt._rates.setting import PLURAL
from asympt._scenario import Scenario
from asympt._support.types import Array, opposite
from asympt._theory.validity import ratio_name

Mask = NDArray[np.bool_]

REGIMES = ("surplus", "front", "back-fill")
# Back-fill needs the choosers' own risk used up to this share, and this share of partners below.
USED_UP = 0.01
FROM_BELOW = 0.05
# Both methods fail where the supply changes by this factor across one width, or ε passes this.
_STEEPEST, _WIDEST = 1.75, 0.25
# An end of the range is felt this many widths away.
_END_WIDTHS = {"layer": 4, "front": 2}
_NARROWER = "Use method 'exact', or a smaller ε."


def regime_of(q: Array, available: Array, from_below: Array) -> NDArray[np.intp]:
    """Indices into `REGIMES`, at rising risks that cover the range.

    `available` is the share of partners still free at the choosers' own risk once they have
    chosen. Without a backlog it is at least 1 - q, so half of that marks a backlog.
    """
    short = q >= 1 - 1e-9
    waiting = ~short & (available < (1 - q) / 2)
    # Just after a shortage 1 - q is too small to show the backlog, which is seen further on.
    run = np.cumsum(short)
    last_seen = np.full(run[-1] + 1, -1)
    np.maximum.at(last_seen, run[waiting], np.flatnonzero(waiting))
    waiting |= (run > 0) & (np.arange(len(q)) < last_seen[run])
    filling = (available < USED_UP) & (from_below > FROM_BELOW)
    return np.where(short | waiting, np.where(filling, 2, 1), 0)


@lru_cache(maxsize=32)
def front_regimes(scenario: Scenario) -> tuple[Array, NDArray[np.intp]]:
    """The edges of the model's cells, and each cell's regime."""
    path = course(scenario)
    edges, demand, supply = path.cells.edges, path.cells.demand, path.cells.supply
    q = demand / np.maximum(supply, UNDERFLOW)
    # Half of a layer's depth is taken by the time that the women at its centre have chosen.
    return edges, regime_of(q, np.sqrt(1 - path.taken[1:]), path.from_below)


def in_surplus(scenario: Scenario) -> bool:
    """Whether q < 1 over the whole range, which `layer` needs."""
    return bool((_ratio(scenario, course(scenario).cells.edges) < 1 - 1e-9).all())


def claimed_order(scenario: Scenario, r: Array) -> float:
    """The order in ε of the largest error of `front`'s λ over r, for either sex.

    It is 2, and 1 at the ends of the range. A backlog carries up the error of any boundary layer
    that it passes through, so where there is one the order can be lower.
    """
    if np.isin(r, (scenario.lo, scenario.hi)).any():
        return 1.0
    edges, regime = front_regimes(scenario)
    refilled = front_partners(scenario, r)[opposite(scenario.choosing_sex)].shares[1] > 0
    if not (regime[_cell(edges, r)].any() or refilled.any()):
        return 2.0
    cells, q = course(scenario).cells, wall_ratio(scenario)
    orders = [2.0]
    sudden = np.abs(np.diff(np.log(_ratio(scenario, edges) + UNDERFLOW))) > 0.01
    if (sudden & (np.diff(edges) < 1e-6 * cells.width[1:]) & (cells.widths_up[1:] > 1)).any():
        orders.append(1.0)
    if q is None:
        # The model lacks this wall's layer, so all that is offered within a width is in doubt.
        near, far = np.interp([0.01, 0.1], cells.widths_up, cells.below)
        orders.append(round(math.log10(far / near), 1) if near > 0 else 2.0)
    return min(orders)


def range_warnings(scenario: Scenario, r: Array, method: str) -> list[str]:
    """One sentence for each way in which `layer` or `front` fails to hold at some of the r."""
    if method not in _END_WIDTHS or not covers(scenario):
        return []
    top = course(scenario).cells.edges[-1]
    beyond, r = r[r > top], r[r <= top]
    width, widths = scenario.eps * (r + float(scenario.a)), _END_WIDTHS[method]
    near_end = np.minimum(r - scenario.lo, scenario.hi - r) < widths * width
    doubts = _layer_doubts(scenario, r) if method == "layer" else _front_doubts(scenario, r)
    cause = f"it is within {widths} kernel widths of an end of the range. Use method 'exact' there."
    found = [(r[near_end], cause), *((r[where & ~near_end], why) for where, why in doubts)]
    found.append((beyond, "there is nobody at so high a risk."))
    return [
        f"'{method}' is not reliable at r = {listed(at)}: {why}" for at, why in found if len(at)
    ]


def _layer_doubts(scenario: Scenario, r: Array) -> list[tuple[Mask, str]]:
    chooser, other = scenario.choosing_sex, opposite(scenario.choosing_sex)
    q, (edges, regime) = _ratio(scenario, r), front_regimes(scenario)
    taken, later = front_partners(scenario, r)[other].shares
    inside = q < 1
    carried = inside & (regime[_cell(edges, r)] > 0)
    crowded = (scenario.eps > (1 - q) / 4) | (np.abs(taken - q) > (1 - q) / 2)
    instead = "Use method 'front' or 'exact'."
    return [
        _too_wide(scenario, r),
        (carried, f"the {PLURAL[chooser]} carry a backlog up from lower risks. {instead}"),
        (
            inside & crowded & ~carried,
            f"ε = {scenario.eps:g} is not small against 1 - q, where {ratio_name(chooser)}. "
            + instead,
        ),
        (
            inside & (later > 1e-6),
            f"{PLURAL[chooser]} of higher risk later take the {PLURAL[other]} left over there, "
            f"which its λ_{other} omits. {instead}",
        ),
    ]


def _around(scenario: Scenario, r: Array) -> Array:
    """The risks half a width below and above each r."""
    width, top = scenario.eps * (r + float(scenario.a)), course(scenario).cells.edges[-1]
    return np.asarray((r + np.outer([-0.5, 0.5], width)).clip(scenario.lo, top))


def _too_wide(scenario: Scenario, r: Array) -> tuple[Mask, str]:
    other = opposite(scenario.choosing_sex)
    supply = vectorised(scenario.offers(other), R)(_around(scenario, r))
    uneven = (supply.max(axis=0) > _STEEPEST * supply.min(axis=0)) | (scenario.eps > _WIDEST)
    return uneven, f"the kernel is too wide for the {PLURAL[other]}'s density. {_NARROWER}"


def _front_doubts(scenario: Scenario, r: Array) -> list[tuple[Mask, str]]:
    chooser = scenario.choosing_sex
    other, found = opposite(chooser), front_partners(scenario, _around(scenario, r).ravel())
    # Near the wall the men's share falls steeply but smoothly, so for them only a cut counts.
    choosers, chosen = (found[sex].shares[1].reshape(2, -1) for sex in (chooser, other))
    switching = np.ptp(choosers, axis=0) > 0.1
    switching |= (chosen.min(axis=0) == 0) & (chosen.max(axis=0) > 0.01)
    return [
        _too_wide(scenario, r),
        (switching, f"back-fill starts or stops within a kernel's width of it. {_NARROWER}"),
    ]


def _ratio(scenario: Scenario, r: Array) -> Array:
    """q, which is 0 where there are no choosers."""
    chooser = scenario.choosing_sex
    demand, supply = (
        vectorised(scenario.offers(sex), R)(r) for sex in (chooser, opposite(chooser))
    )
    with np.errstate(all="ignore"):
        return np.nan_to_num(demand / supply)


def _cell(edges: Array, r: Array) -> NDArray[np.intp]:
    return (np.searchsorted(edges, r) - 1).clip(0, len(edges) - 2)


def listed(r: Array) -> str:
    if len(r) > 4:
        return f"{r.min():.4g}, …, {r.max():.4g} ({len(r)} points)"
    return ", ".join(f"{value:.4g}" for value in r)

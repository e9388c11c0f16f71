"""Which regime a risk is in, and where `front` has a value but does not hold."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._methods.front.cells import UNDERFLOW
from asympt._methods.front.partners import back_fill, front_partners
from asympt._methods.front.solution import USUAL, backlog_path, wall_ratio
from asympt._scenario import Scenario
from asympt._scenario.numeric import ratio
from asympt._support.types import PLURAL, Array, Mask, opposite
from asympt._theory.method import Caveat, Claim

REGIMES = ("surplus", "front", "back-fill")
# Back-fill needs the choosers' own risk used up to this share, and this share of partners below.
USED_UP = 0.01
FROM_BELOW = 0.05
# Both methods fail where the supply changes by this factor across one width, or ε passes this.
_STEEPEST, _WIDEST = 1.75, 0.25
# A margin on the backlog at the upper end, for its own error.
_SPARE = 1.5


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
    path = backlog_path(scenario)
    edges, demand, supply = path.cells.edges, path.cells.demand, path.cells.supply
    q = demand / np.maximum(supply, UNDERFLOW)
    # Half of a layer's depth is taken by the time that the women at its centre have chosen.
    return edges, regime_of(q, np.sqrt(1 - path.taken[1:]), path.from_below)


def in_surplus(scenario: Scenario) -> bool:
    """Whether q < 1 over the whole range, which `layer` needs."""
    return bool((ratio(scenario, backlog_path(scenario).cells.edges) < 1 - 1e-9).all())


def claimed_order(scenario: Scenario, r: Array) -> float:
    """The order in ε of the largest error of `front`'s λ over r, for either sex.

    It is 2, and 1 at the ends of the range. A backlog carries up the error of any boundary layer
    that it passes through, so where there is one the order can be lower.
    """
    if np.isin(r, (scenario.lo, scenario.hi)).any():
        return 1.0
    edges, regime = front_regimes(scenario)
    refilled = front_partners(scenario, r)[opposite(scenario.choosing_sex)].shares[1] > 0
    if not (regime[cell_of(edges, r)].any() or refilled.any()):
        return 2.0
    cells, q = backlog_path(scenario).cells, wall_ratio(scenario)
    orders = [2.0]
    sudden = np.abs(np.diff(np.log(ratio(scenario, edges) + UNDERFLOW))) > 0.01
    if (sudden & (np.diff(edges) < 1e-6 * cells.width[1:]) & (cells.widths_up[1:] > 1)).any():
        orders.append(1.0)
    if q is None:
        # The model lacks this wall's layer, so all that is offered within a width is in doubt.
        near, far = np.interp([0.01, 0.1], cells.widths_up, cells.below)
        orders.append(round(math.log10(far / near), 1) if near > 0 else 2.0)
    return min(orders)


def front_claims(scenario: Scenario, r: Array) -> list[Claim]:
    """Where q(lo) = 1 the wall's layer deepens without end, as κ ~ log(1/ε)."""
    logs = int(math.isclose(wall_ratio(scenario) or 0, 1))
    return [Claim("front", None, "exact", claimed_order(scenario, r), checked=True, logs=logs)]


def reach_of_last_choosers(scenario: Scenario) -> float:
    """The lowest risk whose leftovers go to the last women, who have nobody above them.

    The model lets its layer run out through the upper end, but that backlog has to be met.
    """
    path = backlog_path(scenario)
    left_above = np.cumsum((path.cells.supply * (1 - path.taken[1:]))[::-1])[::-1]
    cell = np.searchsorted(-left_above, -_SPARE * path.backlog[-1], side="right")
    return float(path.cells.edges[cell])


def shared_caveats(scenario: Scenario, r: Array, end_widths: int) -> list[Caveat]:
    """Where no method that follows a layer of depletion holds. An end is felt `end_widths` away."""
    width, other = scenario.eps * (r + float(scenario.a)), opposite(scenario.choosing_sex)
    supply = vectorised(scenario.offers(other), R)(_around(scenario, r))
    return [
        Caveat(r > backlog_path(scenario).cells.edges[-1], "there is nobody at so high a risk."),
        Caveat(
            np.minimum(r - scenario.lo, scenario.hi - r) < end_widths * width,
            f"it is within {end_widths} kernel widths of an end of the range.",
        ),
        Caveat(
            r > reach_of_last_choosers(scenario),
            f"the {PLURAL[scenario.choosing_sex]} at the upper end take the {PLURAL[other]} left "
            "over there.",
        ),
        Caveat(
            (supply.max(axis=0) > _STEEPEST * supply.min(axis=0)) | (scenario.eps > _WIDEST),
            f"the kernel is too wide for the {PLURAL[other]}'s density.",
        ),
        Caveat(
            after_steep_start(scenario, r),
            "a backlog formed nearby where the kernel is too wide for the density.",
        ),
    ]


def _around(scenario: Scenario, r: Array) -> Array:
    """The risks half a width below and above each r."""
    width, top = scenario.eps * (r + float(scenario.a)), backlog_path(scenario).cells.edges[-1]
    return np.asarray((r + np.outer([-0.5, 0.5], width)).clip(scenario.lo, top))


def since(start: Mask, until: Mask) -> Mask:
    """The cells from each start up to the next stop."""
    cells = np.arange(len(start))
    started, stopped = (np.maximum.accumulate(np.where(x, cells, -1)) for x in (start, until))
    return (started >= stopped) & (started >= 0)


def after_steep_start(scenario: Scenario, r: Array) -> Mask:
    """Whether a backlog that formed in a steep place reaches r, or the partners of those at r."""
    path, (edges, regime) = backlog_path(scenario), front_regimes(scenario)
    width = path.cells.width[1:]
    slope = np.abs(np.diff(np.log(path.cells.offers + UNDERFLOW))) / np.diff(edges)
    forming = (path.taken[1:] > 0.9) & (path.upper[1:] - edges[1:] < 4 * width)
    steep = forming & (slope[cell_of(edges, path.upper[1:])] * width > math.log(_STEEPEST))
    # Its error is a share of what a width held there, and counts until the front meets more men.
    held = path.cells.offers[1:] * width
    counts = 3 * np.maximum.accumulate(steep * held) > held[cell_of(edges, path.upper[1:])]
    spoiled = since(steep, until=regime == 0) & (regime > 0) & counts
    men = front_partners(scenario, np.minimum(r, edges[-1]))[opposite(scenario.choosing_sex)]
    met = (spoiled[cell_of(edges, men.risks)] & (men.shares > 1e-3)).any(axis=0)
    # Its back-fill may go half as far down again.
    bottom, _, taker, _ = back_fill(scenario, USUAL).stretches.T
    kept = spoiled[cell_of(edges, taker)]
    rising = np.argsort(lowest := (bottom - (taker - bottom) / 2)[kept])
    highest = np.r_[-np.inf, np.maximum.accumulate(bottom[kept][rising])]
    return spoiled[cell_of(edges, r)] | met | (r < highest[np.searchsorted(lowest[rising], r)])


def front_caveats(scenario: Scenario, r: Array) -> list[Caveat]:
    chooser = scenario.choosing_sex
    other, found = opposite(chooser), front_partners(scenario, _around(scenario, r).ravel())
    # Near the wall the men's share falls steeply but smoothly, so for them only a cut counts.
    choosers, chosen = (found[sex].shares[1].reshape(2, -1) for sex in (chooser, other))
    switching = np.ptp(choosers, axis=0) > 0.1
    switching |= (chosen.min(axis=0) == 0) & (chosen.max(axis=0) > 0.01)
    return [
        *shared_caveats(scenario, r, end_widths=2),
        Caveat(switching, "back-fill starts or stops within a kernel's width of it."),
    ]


def cell_of(edges: Array, r: Array) -> NDArray[np.intp]:
    return (np.searchsorted(edges, r) - 1).clip(0, len(edges) - 2)

"""Each sex's partners under the front model, and the infection rates that follow."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from asympt._methods.front.backlog import BacklogPath
from asympt._methods.front.cells import UNDERFLOW
from asympt._methods.front.profile import profile
from asympt._methods.front.solution import USUAL, Variant, backlog_path, is_balanced
from asympt._methods.front.wall_leftovers import WallLeftovers, share_wall_leftovers
from asympt._scenario import Scenario
from asympt._scenario.numeric import exposure, prevalence
from asympt._support.errors import InputError
from asympt._support.types import SEXES, Array, Function, Sex, opposite
from asympt._theory.method import SexValues, Values


@dataclass(frozen=True, eq=False)
class PartnerGroups:
    """The partners of people at risks r, in two groups: met at the upper front, and by back-fill.

    `shares` of the wished-for partners, their mean `risks` and their `variances` are indexed
    [group, r]. The properties describe both groups together.
    """

    r: Array
    shares: Array
    risks: Array
    variances: Array

    @property
    def matched(self) -> Array:
        return np.asarray(self.shares.sum(axis=0))

    @property
    def offset(self) -> Array:
        """The partners' mean risk, less r."""
        return self._mean(self.risks - self.r)

    @property
    def variance(self) -> Array:
        return self._mean(self.variances + (self.risks - self.r - self.offset) ** 2)

    def total(self, function: Function, lo: float, hi: float) -> Array:
        """∫ ρ(r, s) function(s) ds, from two points a group that stay inside [lo, hi]."""
        spread = np.minimum(np.sqrt(self.variances), np.minimum(self.risks - lo, hi - self.risks))
        values = (function(self.risks - spread) + function(self.risks + spread)) / 2
        return np.asarray((self.shares * values).sum(axis=0))

    def _mean(self, values: Array) -> Array:
        found = self.matched > 0
        both = (self.shares * values).sum(axis=0) / np.where(found, self.matched, 1)
        return np.where(found, both, values[0])


@dataclass(frozen=True, eq=False)
class BackFill:
    """For each cell of women, the mean risk of the partners whom they take from below.

    Rows of `stretches`, in rising order, hold the bottom and top of a stretch of leftovers, and
    the risks of the women who take those two ends.
    """

    middles: Array
    lower: Array
    stretches: Array
    last: WallLeftovers | None


def front_values(scenario: Scenario, r: Array, variant: Variant = USUAL) -> Values:
    """λ_i = β_i r_i ∫ ρ_i V ds, with ρ_i concentrated at the fronts."""
    partners, V = front_partners(scenario, r, variant), prevalence(scenario)
    by_sex = {}
    for sex in SEXES:
        own = partners[sex]
        rate = exposure(scenario, sex, r) * own.total(V, scenario.lo, scenario.hi)
        by_sex[sex] = SexValues(rate, r + own.offset, own.matched)
    return Values(by_sex)


def front_partners(
    scenario: Scenario, r: Array, variant: Variant = USUAL
) -> dict[Sex, PartnerGroups]:
    path, filled = backlog_path(scenario, variant), back_fill(scenario, variant)
    outside = ~((r >= scenario.lo) & (r <= path.cells.edges[-1]))
    if outside.any():
        raise InputError(
            f"'front' has no value at r = {r[outside][0]:g}: the population lies between "
            f"{scenario.lo:g} and {path.cells.edges[-1]:g}. Choose other points with 'at'."
        )
    chooser = scenario.choosing_sex
    return {chooser: _of_choosers(path, filled, r), opposite(chooser): _of_chosen(path, filled, r)}


def front_knots(scenario: Scenario) -> Array:
    """Rising risks over the whole range, between which each sex's partners vary smoothly."""
    path, filled = backlog_path(scenario), back_fill(scenario, USUAL)
    edges, wall = path.cells.edges, filled.last.risk if filled.last else np.empty(0)
    knots = np.r_[edges, filled.middles, path.upper, filled.stretches[:, :2].ravel(), wall]
    return np.unique(knots.clip(edges[0], edges[-1]))


@lru_cache(maxsize=32)
def back_fill(scenario: Scenario, variant: Variant) -> BackFill:
    path = backlog_path(scenario, variant)
    edges, count = path.cells.edges, len(path.cells.demand)
    middles = (edges[1:] + edges[:-1]) / 2
    index, before, amount, bottom, top = np.array(path.pieces, dtype=float).reshape(-1, 5).T
    cell = index.astype(int)
    total = np.bincount(cell, amount, count)
    lower, active = middles, total > 0
    if active.any():
        moment = np.bincount(cell, amount * (bottom + top) / 2, count)
        lower = np.interp(middles, middles[active], moment[active] / total[active])
    pace = np.diff(edges)[cell] / np.maximum(total[cell], UNDERFLOW)
    takers = edges[cell] + pace * np.array([before + amount, before])
    stretches = np.column_stack([bottom, top, *takers])
    rising = np.argsort(bottom)
    rising = rising[(top > bottom)[rising] & (amount > UNDERFLOW)[rising]]
    last = None
    if len(rising) and is_balanced(scenario):
        pairs = (bottom + top) / 2, takers.mean(axis=0), amount
        last = share_wall_leftovers(path.cells, *(column[rising] for column in pairs))
    return BackFill(middles, lower, stretches[rising], last)


def _of_choosers(path: BacklogPath, filled: BackFill, r: Array) -> PartnerGroups:
    edges = path.cells.edges
    upper = np.interp(r, edges, path.upper)
    share, lower = (np.interp(r, filled.middles, x) for x in (path.from_below, filled.lower))
    share, risks = share.clip(0, 1), np.array([upper, lower]).clip(*edges[[0, -1]])
    return PartnerGroups(r, np.array([1 - share, share]), risks, _spread(path, r, risks))


def _of_chosen(path: BacklogPath, filled: BackFill, s: Array) -> PartnerGroups:
    """A man meets the women whose upper front passes him, and then those whose lower one does."""
    edges = path.cells.edges
    upper = np.maximum.accumulate(path.upper)
    edge = np.searchsorted(upper, s).clip(1, len(edges) - 1)
    first, first_pace = _between(s, upper[edge - 1], upper[edge], edges[edge - 1], edges[edge])
    taken = np.interp(s, edges, path.taken)
    second, second_pace, later = first, first_pace, np.zeros(len(s))
    if len(filled.stretches):
        row = (np.searchsorted(filled.stretches[:, 0], s, side="right") - 1).clip(min=0)
        bottom, top, *takers = filled.stretches[row].T
        second, second_pace = _between(s, bottom, top, *takers)
        later = np.where((bottom <= s) & (s <= top), 1 - taken, 0)
    risks, pace = np.array([first, second]), np.array([first_pace, second_pace])
    # A front's width in s is spread over the women who pass while it moves that far.
    room = (risks - edges[0]) * (edges[-1] - risks)
    variances = np.minimum(_spread(path, risks, s) * pace**2, np.minimum(room, _far(path, risks)))
    if filled.last:
        risks[1], variances[1] = filled.last.blend(s, risks[1], variances[1])
    return PartnerGroups(
        s, np.array([taken, later]), risks.clip(*edges[[0, -1]]), variances.clip(min=0)
    )


def _far(path: BacklogPath, r: Array) -> Array:
    """A bound on the variance where a front stalls: its local speed then says nothing."""
    return np.interp(r, path.cells.edges, 3 * path.cells.width) ** 2


def _between(x: Array, x0: Array, x1: Array, y0: Array, y1: Array) -> tuple[Array, Array]:
    """The height at x of the segment from (x0, y0) to (x1, y1), and its slope."""
    slope = np.divide(y1 - y0, x1 - x0, out=np.zeros(len(x)), where=x1 > x0)
    return y0 + slope * (x.clip(x0, x1) - x0), slope


def _spread(path: BacklogPath, chooser: Array, partner: Array) -> Array:
    """The variance, over the partner's risk, of a front at that distance from the chooser."""
    width = np.interp(chooser, path.cells.edges, path.cells.width)
    return np.asarray(width**2 * profile().variance(np.abs(partner - chooser) / width))

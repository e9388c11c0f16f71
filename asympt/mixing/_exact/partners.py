"""Who the partners of the people at given risks are, as quadrature rules."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from asympt._support.types import Array, Function, Indices
from asympt.mixing._exact.march import Record
from asympt.mixing._exact.pool import PoolSide


@dataclass(frozen=True)
class PartnerRule:
    """∫ ρ(r_p, s) g(s) ds = Σ weight · g(risk), over the entries with `point` p of `size`."""

    point: Indices
    risk: Array
    weight: Array
    size: int

    def integrate(self, function: Function) -> Array:
        return np.bincount(self.point, self.weight * function(self.risk), self.size).astype(float)

    def beyond(self, risk: float) -> "PartnerRule":
        """The rule for the partners above a risk."""
        kept = self.risk > risk
        return self if kept.all() else self._select(kept, self.point[kept], self.size)

    def at(self, points: Indices) -> "PartnerRule":
        """The rule for these points, in this order, which may repeat."""
        if np.array_equal(points, np.arange(self.size)):
            return self
        counts = np.bincount(self.point, minlength=self.size)
        wanted = counts[points]
        renumbered = np.repeat(np.arange(len(points)), wanted)
        shift = (np.cumsum(counts) - counts)[points] - (np.cumsum(wanted) - wanted)
        rows = np.argsort(self.point, kind="stable")[np.arange(len(renumbered)) + shift[renumbered]]
        return self._select(rows, renumbered, len(points))

    def followed_by(self, other: "PartnerRule") -> "PartnerRule":
        """The rule for this one's points and then the other's."""
        both = self.combine([self, replace(other, point=other.point + self.size)], [1, 1])
        return replace(both, size=self.size + other.size)

    def _select(self, rows: np.ndarray, point: Indices, size: int) -> "PartnerRule":
        return PartnerRule(point, self.risk[rows], self.weight[rows], size)

    @classmethod
    def combine(cls, rules: Sequence["PartnerRule"], factors: Sequence[float]) -> "PartnerRule":
        return cls(
            np.concatenate([rule.point for rule in rules]),
            np.concatenate([rule.risk for rule in rules]),
            np.concatenate([c * rule.weight for c, rule in zip(factors, rules, strict=True)]),
            rules[0].size,
        )


@dataclass(frozen=True)
class Partners:
    """The partners of the watched choosers, and of the watched among those on offer.

    The latter's weights sum to the share of their offers that is taken. `meetings` holds
    f U/(supply ∫ f U ds) for each pair of a watched chooser and a watched offer.
    """

    of_choosers: PartnerRule
    of_offered: PartnerRule
    meetings: PartnerRule

    @classmethod
    def read(cls, record: Record, choosers: PoolSide, offered: PoolSide) -> "Partners":
        chooser, node, share = record.chooser, record.node, record.share
        chooser_point, node_point = np.cumsum(choosers.watched) - 1, np.cumsum(offered.watched) - 1
        real = choosers.mass[chooser] > 0
        per_chooser = share / np.where(real, choosers.mass[chooser], 1)

        def chosen(rows: np.ndarray, factor: Array | float) -> PartnerRule:
            point, risk = chooser_point[chooser[rows]], offered.risk[node[rows]]
            return PartnerRule(point, risk, per_chooser[rows] * factor, chooser_point[-1] + 1)

        seen, taken = choosers.watched[chooser], offered.watched[node] & real
        risk = choosers.risk[chooser[taken]]
        massive = seen & (offered.mass[node] > 0)
        return cls(
            chosen(massive, offered.mass[node[massive]]),
            PartnerRule(node_point[node[taken]], risk, share[taken], node_point[-1] + 1),
            chosen(seen & offered.watched[node], 1.0),
        )

    @classmethod
    def combine(cls, levels: Sequence["Partners"], factors: Sequence[float]) -> "Partners":
        return cls(
            PartnerRule.combine([level.of_choosers for level in levels], factors),
            PartnerRule.combine([level.of_offered for level in levels], factors),
            PartnerRule.combine([level.meetings for level in levels], factors),
        )

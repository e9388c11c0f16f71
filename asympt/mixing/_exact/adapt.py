"""Refining the mesh where the answer at the watched points depends on it.

A front at distance d from the choosers is only σ²/d wide, too thin to resolve everywhere at
small ε. But it forgets its past within a few widths, because the count of partnerships fixes
where it stands. So it is resolved only when, and shortly before, it meets a watched point.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander

from asympt._support.types import Array
from asympt.mixing._exact.discrete import Laid, lay_out
from asympt.mixing._exact.gauge import Gauge
from asympt.mixing._exact.march import Acceptance, Record, march
from asympt.mixing._exact.mesh import PANEL_POINTS, Mesh, gauss_rule, subdivide
from asympt.mixing._exact.partners import Partners
from asympt.mixing._exact.problem import MixingProblem

_MOST_PIECES = 8
# A front is thin once f falls by this many e-folds from one node to the next.
_THIN = 3
# The stiffness given to a step that is too long for its stiffness to be measured.
_UNMEASURED = 16.0


@dataclass(frozen=True)
class Limits:
    """How stiff a step may be, and how far a panel may err; both are eased by importance.

    The steps just before a watched point are `closeness` times shorter still.
    """

    stiffness: float
    error: float
    closeness: float


def gauged_march(
    problem: MixingProblem,
    acceptance: Acceptance,
    mesh: Mesh,
    cuts: int,
    points: tuple[Array, Array],
    limits: Limits,
    is_first: bool,
) -> tuple[Partners, Mesh | None, int]:
    """March with each step cut in `cuts`: the partners, a finer mesh if needed, and the work."""
    steps = subdivide(mesh.steps, cuts)
    choosers, offers = lay_out(problem, mesh, cuts, points, PANEL_POINTS)
    count = 1 if problem.has_kink else PANEL_POINTS
    gauge = _gauge(steps, choosers, offers, count, limits.error)
    record = march(choosers.side, offers.side, acceptance, mesh.balanced, gauge)

    share, abruptness = _as_seen_by_offers(record, gauge, offers, limits.error)
    own, inherited = _log_importance(choosers, share, gauge.stiffness, mesh.balanced)
    # An error of n e-folds in a front's position takes n e-folds longer to forget.
    importance = np.exp(np.maximum(own, np.minimum(inherited + gauge.stiffness, 0)))
    # A chooser's split between two fronts is the slowest to converge, and the last steps set it.
    weight = np.maximum(importance**0.125, limits.closeness * importance**0.5)
    excess = np.maximum(abruptness, gauge.stiffness * weight) * cuts / limits.stiffness
    stiff = (excess > 1) & (importance > limits.error)
    step_pieces = _pieces(mesh.steps, choosers.interval[stiff] // cuts, excess[stiff])

    chooser, panel = record.flaws[:, :2].T.astype(int)
    error, jump = record.flaws[:, 2:].T
    felt = np.maximum(np.exp(np.minimum(inherited[chooser] + jump, 0)), importance[chooser])
    counts = felt * error > limits.error
    panel, wanted = panel[counts], np.maximum(jump[counts], 2)
    if problem.has_kink:
        step_pieces = np.maximum(step_pieces, _pieces(mesh.steps, panel // cuts, wanted))
        panel, wanted = panel[:0], wanted[:0]
    panel_pieces = _pieces(mesh.panels, panel, wanted)

    if is_first and (jump[counts] > _THIN).any():
        # Thin fronts are watched. The steps before they form decide where they stand, and must be
        # short enough to put them within a few of their own widths at every level.
        before = np.full(len(step_pieces), int(np.clip(0.6 / np.sqrt(problem.eps), 1, 24)))
        before[choosers.interval[chooser[jump > _THIN]] // cuts] = 2
        step_pieces = np.maximum(step_pieces, before)

    finer = None
    if max(step_pieces.max(), panel_pieces.max()) > 1:
        steps, panels = subdivide(mesh.steps, step_pieces), subdivide(mesh.panels, panel_pieces)
        finer = replace(mesh, steps=steps, panels=panels)
    return Partners.read(record, choosers.side, offers.side), finer, record.work


@cache
def _highest_legendre() -> Array:
    """Rows 1, P_10 and P_11 scaled to give coefficients, by node; the last row is for extras."""
    degrees = np.array([0, PANEL_POINTS - 2, PANEL_POINTS - 1])
    values = legvander(gauss_rule(PANEL_POINTS)[0], PANEL_POINTS - 1)[:, degrees]
    return np.vstack([values * np.sqrt(2 * degrees + 1), np.zeros(3)])


def _gauge(steps: Array, choosers: Laid, offers: Laid, count: int, threshold: float) -> Gauge:
    panel_mass = np.bincount(offers.interval, offers.side.mass)
    return Gauge(
        step=np.where(choosers.place < 0, 0, np.diff(steps)[choosers.interval]),
        stiffness=np.zeros(len(choosers.interval)),
        panel=offers.interval,
        cell=panel_mass[offers.interval] / count,
        legendre=_highest_legendre()[offers.place] * (count > 1),
        sums=np.zeros((len(panel_mass), 3)),
        threshold=threshold,
    )


def _as_seen_by_offers(
    record: Record, gauge: Gauge, offers: Laid, threshold: float
) -> tuple[Array, Array]:
    """By class: the most that it takes of a watched offer, and how abruptly, weighted by that."""
    rows = np.flatnonzero(offers.side.watched[record.node] & (gauge.step[record.chooser] > 0))
    rows = rows[np.argsort(record.node[rows], kind="stable")]
    chooser, node, share = record.chooser[rows], record.node[rows], record.share[rows]
    rank = np.cumsum(gauge.step > 0)
    log_rate = np.log(np.maximum(share, 1e-300) / gauge.step[chooser])
    follows = (np.diff(node) == 0) & (np.diff(rank[chooser]) == 1)
    jump = np.where(follows, np.abs(np.diff(log_rate)), _UNMEASURED)
    before, after = np.full((2, len(rows)), _UNMEASURED)
    before[1:], after[:-1] = jump, jump
    before[rank[chooser] == 1] = after[rank[chooser] == rank[-1]] = 0
    abruptness = np.minimum(np.maximum(before, after), _UNMEASURED) * share**0.125

    most, stiffness = np.zeros((2, len(rank)))
    np.maximum.at(most, chooser, share)
    np.maximum.at(stiffness, chooser, np.where(share > threshold, abruptness, 0))
    return most, stiffness


def _log_importance(
    choosers: Laid, share: Array, stiffness: Array, balanced: bool
) -> tuple[Array, Array]:
    """By class: how much a watched point depends on it directly, and through later classes."""
    observer = choosers.side.watched.copy()
    if balanced:  # Nothing that a mesh can change is left for an observer after the last class.
        observer[np.flatnonzero(choosers.side.mass)[-1] :] = False
    own = np.log(np.where(observer, 1, np.maximum(share, 1e-300)))
    source = np.where(own > -_UNMEASURED, own, -np.inf)
    forgotten = np.cumsum(stiffness) / 2
    felt = np.maximum.accumulate((source - forgotten)[::-1])[::-1]
    return own, felt + forgotten


def _pieces(edges: Array, interval: np.ndarray, wanted: Array) -> np.ndarray:
    pieces = np.ones(len(edges) - 1, dtype=int)
    np.maximum.at(pieces, interval, np.ceil(np.minimum(wanted, _MOST_PIECES)).astype(int))
    pieces[np.diff(edges) < 1e-11 * np.abs(edges[1:]) + 1e-100] = 1
    return pieces

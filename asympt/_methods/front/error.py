"""How wrong `front` is at each risk, from the sizes of what it leaves out.

Each size follows from the model's own solution. The weights were set on random populations, so
that the sum seldom falls short of the true error; tests/rates/test_estimates.py holds them to that
on other populations.
"""

import numpy as np

from asympt._methods.front.cells import UNDERFLOW
from asympt._methods.front.partners import PartnerGroups, front_partners
from asympt._methods.front.solution import COARSE, NUDGED, USUAL, backlog_path
from asympt._methods.front.validity import after_steep_start, cell_of, reach_of_last_choosers, since
from asympt._methods.neighbourhood import Neighbourhood
from asympt._scenario import Scenario
from asympt._scenario.numeric import SMALLEST_PREVALENCE, prevalence
from asympt._support.types import SEXES, Array, Sex, opposite

_WEIGHTS = {
    "carried": 2.0, "steps": 2.0, "offset": 0.2, "deepening": 0.3, "unsteady": 0.6, "shape": 0.1,
    "two fronts": 0.5, "steep": 0.5, "steep start": 0.3, "bend": 0.3, "switch": 0.3, "share": 0.3,
    "share bend": 0.25, "share slope": 0.5, "lower end": 0.2, "upper end": 3.5,
}  # fmt: skip


def front_errors(scenario: Scenario, r: Array, _: int) -> dict[Sex, Array]:
    near = Neighbourhood(scenario, r, backlog_path(scenario).cells.edges[-1])
    return {sex: near.weighed(_sizes(scenario, near, sex), _WEIGHTS) for sex in SEXES}


def _sizes(scenario: Scenario, near: Neighbourhood, sex: Sex) -> dict[str, Array]:
    V, lo, hi = prevalence(scenario), scenario.lo, scenario.hi
    usual, *others = (front_partners(scenario, near.y, v) for v in (USUAL, COARSE, *NUDGED))
    own, taken = usual[sex], usual[opposite(scenario.choosing_sex)].shares[0]
    total, coarse, *nudged = (each[sex].total(V, lo, hi) for each in (usual, *others))
    scale = np.maximum(total, SMALLEST_PREVALENCE)
    width, spread = near.eps * (own.risks + float(scenario.a)), np.sqrt(own.variances)
    thickness = (spread / width).clip(max=1)

    def stencil(step: Array) -> Array:
        """V at five points about each group's mean."""
        inside = lo + 1e-9 * (1 + abs(lo)), hi * (1 - 1e-9)
        return np.array([V((own.risks + k * step).clip(*inside)) for k in range(-2, 3)])

    def over_groups(change: Array) -> Array:
        return np.asarray((own.shares * change).sum(axis=0) / scale)

    wide, narrow = stencil(width), stencil(spread)
    slope = np.abs(wide[[1, 3]] - wide[2]).max(axis=0)
    # The change in λ if the partners moved by a width: all of them, and those in a shallow layer.
    moved, shallow = over_groups(slope), over_groups(slope * thickness**4)
    unmatched, matched = (1 - own.matched).clip(min=0), np.maximum(own.matched, 1e-300)
    at_end = np.minimum(own.risks - lo, hi - own.risks) < 4 * spread
    ends = near.from_ends(reach_of_last_choosers(scenario))
    small = near.eps + near.tilt
    return {
        "carried": near.nearby(np.abs(np.array(nudged) - coarse).max(axis=0) / scale),
        "steps": near.nearby(np.abs(coarse - total) / scale),
        "offset": shallow * small + over_groups(slope * thickness) * near.tilt,
        "deepening": shallow * near.nearby(near.difference(np.log(taken + 1e-300), 1).clip(max=1)),
        "unsteady": over_groups(slope * thickness * np.maximum(_reshaping(near, own), at_end)),
        "two fronts": over_groups(slope * thickness * _contrast(scenario, sex, own)),
        "shape": over_groups(np.abs(np.diff(narrow, 4, axis=0)[0])),
        "steep": moved * near.felt((near.tilt**2).clip(max=1) * shallow / (moved + 1e-300)),
        "bend": moved * near.felt(near.difference(taken, 2)),
        "switch": near.felt(near.difference(own.shares[1], 2), from_afar=True)
        * np.abs(np.subtract(*wide[2]))
        / scale,
        "steep start": 1.0 * after_steep_start(scenario, near.y),
        **{end: (shallow + unmatched) * felt for end, felt in ends.items()},
        "share bend": near.felt(near.difference(own.matched, 2)) / matched,
        "share slope": near.nearby(near.difference(own.matched, 1) * small) / matched,
        "share": near.felt(unmatched * (near.tilt**2).clip(max=1)),
    }


def _contrast(scenario: Scenario, sex: Sex, own: PartnerGroups) -> Array:
    """How far back-fill misplaces a front, in units of the front's thickness.

    Two fronts are equally far only to within the logarithm of their contrast in density. The
    partnerships that this misplaces stay in the backlog, but are no more than the men left over.
    """
    path = backlog_path(scenario)
    cells, upper, filling = path.cells, path.upper[1:], path.from_below > 0
    r, width, density = cells.edges[1:], cells.width[1:], np.log(cells.offers + UNDERFLOW)
    above, below = (np.interp(s, cells.edges, density) for s in (upper, 2 * r - upper))
    in_front = np.exp(above) * width**2 / np.maximum(upper - r, width)
    contrast = 1 + np.abs(above - below)
    last = np.maximum.accumulate(np.where(filling, np.arange(len(r)), 0))
    left = np.cumsum(cells.supply * (1 - path.taken[1:]) - cells.demand * path.from_below)
    carried = np.minimum((contrast * in_front)[last], left.clip(min=0)) / in_front
    carried *= since(filling, until=path.taken[1:] < 1)
    choosers = (
        np.broadcast_to(own.r, own.risks.shape) if sex == scenario.choosing_sex else own.risks
    )
    return np.where(filling, contrast, carried)[cell_of(cells.edges, choosers)]


def _reshaping(near: Neighbourhood, own: PartnerGroups) -> Array:
    """How much a front's thickness changes while it moves by as much. A steady one's does not."""
    pairs = zip(np.sqrt(own.variances), own.risks, strict=True)
    changes = (near.difference(a, 1) / (near.difference(b, 1) + 1e-300) for a, b in pairs)
    return np.array([near.nearby(change.clip(max=1)) for change in changes])

"""The front model of a scenario, solved once and kept."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._methods.front.backlog import BacklogPath, follow
from asympt._methods.front.cells import UNDERFLOW, Cells, cells_between, fine_edges
from asympt._methods.front.correction import next_order_shift
from asympt._methods.front.profile import profile
from asympt._methods.front.wall import wall_layer
from asympt._scenario import Scenario
from asympt._scenario.numeric import require_densities
from asympt._scenario.population import Densities, wished_total
from asympt._support.errors import Refusal
from asympt._support.types import PLURAL, Array, opposite
from asympt.mixing._exact.problem import totals_balance

# Cells are cut in parts where the share of partners from below changes by this much.
_SUDDEN, _PARTS, _MOST_CUT = 0.03, 16, 200


def covers(scenario: Scenario) -> bool:
    """Whether the front model applies, provided that the mixing problem has a solution."""
    return isinstance(scenario.population, Densities) and scenario.is_gaussian


def is_balanced(scenario: Scenario) -> bool:
    """Whether the totals are equal. A surplus of choosers raises `InputError`."""
    if scenario.balance == "harmonic":
        return True
    sexes = scenario.choosing_sex, opposite(scenario.choosing_sex)
    demand, supply = (wished_total(scenario.population, sex).value for sex in sexes)
    return totals_balance(demand, supply, (PLURAL[sexes[0]], PLURAL[sexes[1]]))


def wall_ratio(scenario: Scenario) -> float | None:
    """q(lo), or None if a density vanishes or is infinite there, and so has another wall layer."""
    sexes = scenario.choosing_sex, opposite(scenario.choosing_sex)
    demand, supply = (float(vectorised(scenario.offers(sex), R)(scenario.lo)) for sex in sexes)
    return demand / supply if 0 < demand < math.inf and 0 < supply < math.inf else None


class Variant(NamedTuple):
    """Another solution, whose distance from the usual one shows one kind of error.

    `nudge` adds that multiple of the likely size of the terms that the model leaves out.
    """

    coarseness: int = 1
    nudge: int = 0


USUAL, COARSE, NUDGED = Variant(), Variant(coarseness=2), (Variant(2, -1), Variant(2, 1))


def backlog_path(scenario: Scenario, variant: Variant = USUAL) -> BacklogPath:
    return _corrected(scenario, variant)


@lru_cache(maxsize=64)
def _corrected(scenario: Scenario, variant: Variant) -> BacklogPath:
    """Solved with the next order's terms, and then with its jumps resolved."""
    cells, shift, doubt = _corrections(scenario, variant.coarseness)
    shift, balanced = shift + variant.nudge * doubt, is_balanced(scenario)
    path = follow(cells, shift, balanced)
    edges = _cut_at_jumps(path)
    if len(edges) == len(cells.edges):
        return path
    return follow(cells_between(scenario, edges), np.interp(edges, cells.edges, shift), balanced)


@lru_cache(maxsize=32)
def _corrections(scenario: Scenario, coarseness: int) -> tuple[Cells, Array, Array]:
    """The cells, and the shift μ and its likely error, from the solution at leading order."""
    require_densities(scenario, "Method 'front'")
    if not scenario.is_gaussian:
        raise Refusal(f"'front' covers only the Gaussian kernel, not {scenario.kernel}.")
    balanced, q = is_balanced(scenario), wall_ratio(scenario)
    cells = cells_between(scenario, fine_edges(scenario, coarseness))
    wall = wall_layer(q, cells.widths_up)

    backlog, scale = follow(cells, wall.shift, balanced).backlog, cells.width * cells.offers
    steady = np.minimum(backlog, 2 * profile().deepest * scale) / np.maximum(scale, UNDERFLOW)
    shift, doubt = next_order_shift(cells, wall, scenario.eps, (steady + wall.shift).clip(min=0))
    return cells, wall.shift + shift, doubt


def _cut_at_jumps(path: BacklogPath) -> Array:
    edges, sudden = path.cells.edges, np.abs(np.diff(path.from_below)) > _SUDDEN
    cut = np.flatnonzero(np.r_[sudden, False] | np.r_[False, sudden])[:_MOST_CUT]
    return np.union1d(edges, np.linspace(edges[cut], edges[cut + 1], _PARTS + 1)[1:-1])

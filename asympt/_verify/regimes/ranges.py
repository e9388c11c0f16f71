"""The ranges of risk that are in surplus, at a front and in back-fill."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asympt._methods.front.solution import covers
from asympt._methods.front.validity import REGIMES, front_regimes, regime_of
from asympt._scenario import Scenario
from asympt._support.types import Array
from asympt._verify.regimes.flows import exact_flows, highest_risk

# Past this ε the exact solution is as cheap as the front model, which is then rough.
_WIDEST_FOR_FRONT = 0.03


class Stretch(NamedTuple):
    """The choosers from risk `lo` to `hi` are in this regime."""

    regime: str
    lo: float
    hi: float


def regime_ranges(scenario: Scenario) -> tuple[Stretch, ...]:
    """From the front model where that is accurate, and otherwise from the exact solution."""
    if covers(scenario) and scenario.eps <= _WIDEST_FOR_FRONT:
        edges, regime = front_regimes(scenario)
        top = highest_risk(scenario)
        inside = edges[:-1] < top
        return _stretches(scenario, np.r_[edges[:-1][inside], top], regime[inside])
    return exact_ranges(scenario)


def exact_ranges(scenario: Scenario) -> tuple[Stretch, ...]:
    flows = exact_flows(scenario)
    if flows.edges is not None:
        regime = regime_of(flows.q, flows.available, flows.from_below)
        return _stretches(scenario, flows.edges, regime)
    # A class with no choosers is in no regime.
    kept = flows.q > 0
    risk = flows.risk[kept].tolist()
    regime = regime_of(flows.q[kept], flows.available[kept], flows.from_below[kept])
    return tuple(Stretch(REGIMES[regime[i]], risk[i], risk[j - 1]) for i, j in runs(regime))


def describe_ranges(ranges: Sequence[Stretch]) -> str:
    """Such as 'front for r = 1 to 5.25, back-fill for r = 5.25 to 50'."""
    return ", ".join(f"{regime} for r = {interval(lo, hi)}" for regime, lo, hi in ranges)


def interval(lo: float, hi: float) -> str:
    """Both ends, to three digits or as many more as tell them apart."""
    digits = next((n for n in range(3, 14) if f"{lo:.{n}g}" != f"{hi:.{n}g}"), 6)
    ends = [f"{float(f'{end:.{digits}g}'):.13g}" for end in (lo, hi)]
    return ends[0] if lo == hi else " to ".join(ends)


def runs(values: NDArray[np.intp] | NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The start and stop of each run of equal values."""
    changes = (np.flatnonzero(values[1:] != values[:-1]) + 1).tolist()
    return list(zip([0, *changes], [*changes, len(values)], strict=True))


def _stretches(scenario: Scenario, edges: Array, regime: NDArray[np.intp]) -> tuple[Stretch, ...]:
    """Runs of cells. One that is much narrower than the kernel joins its neighbour."""
    x = np.log(edges + float(scenario.a))
    narrowest = min(scenario.eps / 2, (x[-1] - x[0]) / 100)
    wide = [i for i, j in runs(regime) if x[j] - x[i] >= narrowest] or [0]
    starts = [wide[i] for i, _ in runs(regime[wide])]
    ends = edges[[0, *starts[1:], -1]].tolist()
    return tuple(Stretch(REGIMES[regime[i]], *ends[n : n + 2]) for n, i in enumerate(starts))

"""The risks and the values of ε that suit a population. No method's error has a say in them."""

import numpy as np

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._scenario import Scenario
from asympt._scenario import scenario as load_scenario
from asympt._scenario.numeric import risks
from asympt._support.types import Array
from asympt._theory.derivatives import differentiate
from asympt._theory.substitution import Given
from asympt._verify.regimes import regime_ranges

_POINTS, _STEPS = 9, 5
# The values of ε start at the largest of these that suits every point.
_STARTS = (0.02, 0.01, 0.005)
# It suits a point that is this many widths from an end, where a width changes little else.
_CLEARANCE, _LARGEST_CHANGE = 8, 0.12
# In the balanced scenarios these lie below back-fill, the regime least kind to the paper.
_BUILT_IN_RANGES = {"kirschner1996": (1.5, 3), "surplus": (5, 20), "kirschner-morgan1998": (1, 4)}


def default_risks(scenario: Scenario) -> tuple[Array, Array]:
    """Risks even in log(r + a) over the range that `rates` reports: those kept, and the others."""
    ends, a = risks(scenario, None)[[0, -1]], float(scenario.a)
    for name, span in _BUILT_IN_RANGES.items():
        if scenario.population == load_scenario(name).population:
            ends = np.array(span, dtype=float)
    r = np.geomspace(ends[0] + a, ends[1] + a, _POINTS) - a
    r = np.round(r, 1 - int(np.floor(np.log10(r[1] - r[0]))))
    suited = _widest_eps(scenario, r) >= _STARTS[-1]
    return (r[suited], r[~suited]) if suited.any() else (r, r[:0])


def default_eps(scenario: Scenario, r: Array) -> tuple[float, ...]:
    allowed = _widest_eps(scenario, r)
    widest = allowed[allowed > 0].min(initial=np.inf)
    start = next((eps for eps in _STARTS if eps <= widest), _STARTS[-1])
    return tuple(start / 2**k for k in range(_STEPS))


def _widest_eps(scenario: Scenario, r: Array) -> Array:
    """A layer follows q only slowly as q nears 1, and forgets an end or a backlog as slowly."""
    given, b = Given.of(scenario), r + float(scenario.a)
    formulas = (given.ratio, differentiate(given.ratio), given.log_slope)
    q, change, slope = (vectorised(formula, R)(r) for formula in formulas)
    below, in_backlog = r - scenario.lo, np.zeros(len(r), dtype=bool)
    for regime, lo, hi in regime_ranges(scenario):
        inside = (lo <= r) & (r <= hi)
        below = np.where(inside & (regime == "surplus"), r - lo, below)
        in_backlog |= inside & (regime != "surplus")
    with np.errstate(all="ignore"):
        below = below * np.where(in_backlog, 1, np.sqrt(np.clip(2 * (1 - q), 0, 1)))
        # A backlog does not feel q fall.
        turning = (
            np.abs(change) * ~(in_backlog & (change < 0)) / np.where(q < 2, (1 - q) ** 2, q / 2)
        )
    steepness = np.fmax(np.fmax(np.abs(slope), turning) * b, 1)
    room = np.minimum(below, scenario.hi - r) / b
    return np.minimum(room / _CLEARANCE, _LARGEST_CHANGE / steepness) * (1 + 1e-9)

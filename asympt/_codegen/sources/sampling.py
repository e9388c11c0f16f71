"""The points at which the code of a derivation is checked."""

import math
from random import Random

import numpy as np
import sympy as sp

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import EPS, R
from asympt._scenario import Scenario
from asympt._support.types import SEXES

_SMALLEST_EPS, _LARGE_EPS = 1e-3, 0.2
_GENERAL_RANGE = (1, 50)
_LONGEST_RANGE = 1000
# A range ends where a sex's offers have fallen to this share of their peak.
_NEGLIGIBLE = 1e-30


def sample(
    scenario: Scenario | None, symbols: list[sp.Symbol], random: Random
) -> dict[sp.Symbol, float]:
    """r and ε on a logarithmic scale, and the other arguments of order one.

    With no scenario, q runs from 1e-6 to 0.99, and now and then lies above 1.
    """
    point = {symbol: random.uniform(0.2, 2) for symbol in symbols}
    lo, hi = _GENERAL_RANGE if scenario is None else _populated_range(scenario)
    point[R] = lo + math.expm1(random.random() * math.log1p(hi - lo))
    largest = max(_LARGE_EPS, 0 if scenario is None else scenario.eps)
    point[EPS] = _SMALLEST_EPS * (largest / _SMALLEST_EPS) ** random.random()
    if scenario is None:
        small, middling = 10 ** random.uniform(-6, -1), random.uniform(0.1, 0.99)
        q = random.choice([small, middling, 0.99, random.uniform(1, 1.5)])
        point |= {symbol: q * point[symbol] for symbol in symbols if symbol.name.startswith("w_F")}
        point |= {sp.Symbol("q"): q, sp.Symbol("w_F"): q * point.get(sp.Symbol("w_M"), 1)}
    return point


def _populated_range(scenario: Scenario) -> tuple[float, float]:
    risks = np.linspace(scenario.lo, min(scenario.hi, scenario.lo + _LONGEST_RANGE), 10_001)
    offers = np.nan_to_num([vectorised(scenario.offers(sex), R)(risks) for sex in SEXES], posinf=0)
    populated = risks[(offers > _NEGLIGIBLE * offers.max(axis=1, keepdims=True)).all(axis=0)]
    kept = populated if populated.size else risks
    return float(kept[0]), float(kept[-1])

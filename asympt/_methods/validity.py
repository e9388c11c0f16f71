"""What any approximation to λ assumes: smooth formulas, and a mixing problem with a solution."""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from asympt._formula.breakpoints import corners
from asympt._formula.symbols import R
from asympt._scenario import Scenario
from asympt._support.types import SEXES, Array
from asympt._theory.method import Caveat, Method

_CORNER_WIDTHS = 4


def caveats(scenario: Scenario, r: Array, method: Method) -> list[Caveat]:
    """Where an approximation has a value but does not hold. Each point has its first cause only."""
    found, clear = [], np.ones(len(r), dtype=bool)
    own = method.caveats(scenario, r) if scenario.is_gaussian or not method.gaussian_only else ()
    for where, why in (*_corners(scenario, r), *own):
        if (where & clear).any():
            found.append(Caveat(where & clear, why))
        clear &= ~where
    return found


def _corners(scenario: Scenario, r: Array) -> Iterator[Caveat]:
    """A Taylor series about r cannot see a kink or a jump that the kernel reaches."""
    reach = _CORNER_WIDTHS * scenario.eps * (r + float(scenario.a))
    formulas: dict[str, list[sp.Expr]] = {
        "the initial curve": [scenario.initial],
        "the population": [scenario.offers(sex) for sex in SEXES],
    }
    for name, group in formulas.items():
        places = [x for each in group for x in corners(each, R, scenario.lo, scenario.hi)]
        yield Caveat(
            np.abs(np.subtract.outer(places, r)).min(axis=0, initial=np.inf) < reach,
            f"{name} has a kink or a jump within {_CORNER_WIDTHS} kernel widths.",
        )

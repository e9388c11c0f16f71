"""What any approximation to λ assumes: smooth formulas, and a mixing problem with a solution."""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from asympt._formula.landmarks import corners
from asympt._formula.symbols import R
from asympt._rates.front.course import is_balanced
from asympt._rates.front.validity import listed, range_warnings
from asympt._scenario import Scenario
from asympt._support.errors import InputError
from asympt._support.types import SEXES, Array

_CORNER_WIDTHS = 4


def about_range(scenario: Scenario, r: Array, method: str) -> list[str]:
    """Where a method has a value but does not hold: everywhere, if the choosers are in surplus."""
    try:
        is_balanced(scenario)
    except InputError as error:
        return [f"'{method}' has nothing to approximate. {error}"]
    return range_warnings(scenario, r, method)


def about_corners(scenario: Scenario, r: Array, method: str) -> Iterator[str]:
    """A Taylor series about r cannot see a kink or a jump that the kernel reaches."""
    reach = _CORNER_WIDTHS * scenario.eps * (r + float(scenario.a))
    formulas: dict[str, list[sp.Expr]] = {
        "the initial curve": [scenario.initial],
        "the population": [scenario.offers(sex) for sex in SEXES],
    }
    for name, group in formulas.items():
        places = [x for each in group for x in corners(each, R, scenario.lo, scenario.hi)]
        if places and (near := (np.abs(np.subtract.outer(places, r)) < reach).any(axis=0)).any():
            yield (
                f"'{method}' is not reliable at r = {listed(r[near])}: {name} has a kink or a jump "
                f"within {_CORNER_WIDTHS} kernel widths. Use method 'exact' there."
            )

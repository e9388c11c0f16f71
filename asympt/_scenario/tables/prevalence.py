"""A table's column of prevalence, as the share infected at the start."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import sympy as sp

from asympt._formula.symbols import R
from asympt._scenario.population import Classes
from asympt._scenario.tables.cells import Cell, numbers
from asympt._support.errors import InputError


def pooled(
    by_class: Mapping[float, Sequence[tuple[Cell, float]]], delimiter: str
) -> tuple[tuple[float, ...], bool]:
    """Each class's mean over its cells and their people, and whether any class's cells differ."""
    # Where there is nobody, the cell may be blank.
    known = {risk: [x for x in cells if x[1] or x[0].text] for risk, cells in by_class.items()}
    cells = [cell for group in known.values() for cell, _ in group]
    bare = [x._replace(text=x.text[:-1]) if x.text.endswith("%") else x for x in cells]
    shares = {
        cell: _share(cell, x) for cell, x in zip(cells, numbers(bare, delimiter), strict=True)
    }
    means, differ = [], False
    for group in known.values():
        values, people = {shares[cell] for cell, _ in group}, sum(n for _, n in group)
        differ |= len(values) > 1
        if len(values) > 1 and people:
            means.append(min(sum(shares[cell] * n for cell, n in group) / people, 1.0))
        else:
            means.append(max(values, default=0.0))
    return tuple(means), differ


def _share(cell: Cell, value: float) -> float:
    share = float(f"{value / 100:.15g}") if cell.text.endswith("%") else value
    if not 0 <= share <= 1:
        hint = f" If it is a percentage, write {cell.text}%, or put (%) in the heading."
        raise InputError(
            f"{cell.place} is {cell.text}, but a share lies between 0 and 1."
            + hint * (1 < value <= 100)
        )
    return share


def steps(people: Classes) -> sp.Expr | None:
    """A formula in r that takes each class's prevalence at its risk."""
    if people.prevalence is None:
        return None
    *shares, last = (sp.Rational(repr(share)) for share in people.prevalence)
    below = (sp.Lt(R, sp.Float((lo + hi) / 2, 17)) for lo, hi in pairwise(people.risk))
    pieces = [*zip(shares, below, strict=True), (last, True)]
    return sp.Piecewise(*pieces, evaluate=False) if shares else last

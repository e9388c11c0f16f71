"""Undefined functions and their derivatives become arguments, with names such as g and g_d2."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import sympy as sp

from asympt._codegen.program.routines import Argument
from asympt._typeset.jets import Jet, as_jet


def differentiated(formula: sp.Expr) -> sp.Expr:
    """Carry out every derivative and substitution that is not simply of an undefined function."""
    pending = formula.atoms(sp.Derivative, sp.Subs)
    return formula.xreplace({part: part.doit() for part in pending if as_jet(part) is None})


def fresh_symbol(name: str, taken: set[str]) -> sp.Symbol:
    """A symbol whose name was not taken, and now is."""
    while name in taken:
        name += "_"
    taken.add(name)
    return sp.Symbol(name)


def jet_arguments(formulas: Iterable[sp.Expr], taken: set[str]) -> dict[sp.Expr, Argument]:
    """An argument for each jet in the formulas, in order of function, point and derivative."""
    found = dict(pair for formula in formulas for pair in _jets(formula))
    points = Counter(function for function, _ in {jet[:2] for jet in found.values()})
    arguments = {}
    for jet in sorted(set(found.values()), key=_position):
        name = jet.name(with_point=points[jet.function] > 1)
        arguments[jet] = Argument(fresh_symbol(name, taken), jet.meaning())
    ordered = sorted(found, key=lambda part: _position(found[part]))
    return {part: arguments[found[part]] for part in ordered}


def _position(jet: Jet) -> tuple[Any, ...]:
    return jet.function, sp.default_sort_key(jet.point), jet.orders


def _jets(formula: sp.Expr) -> Iterator[tuple[sp.Expr, Jet]]:
    parts = sp.preorder_traversal(formula)
    for part in parts:
        if (jet := as_jet(part)) is not None:
            parts.skip()
            yield part, jet

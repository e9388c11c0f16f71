"""What a generated file computes, in SymPy and in no particular language."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Any

import sympy as sp

from asympt._codegen.program.piecewise import PiecewisePolynomial

# A definition whose name starts so gets a variable only if the code needs one.
UNNAMED = "_"


@dataclass(frozen=True)
class Argument:
    symbol: sp.Symbol
    meaning: str


@dataclass(frozen=True, eq=False)
class Routine:
    """A function of real arguments. It returns one `value`, or fills the named `arrays`.

    Formulas hold the arguments and the symbols that `definitions` gives in terms of them. Every
    result is NaN unless all the inequalities in `requires` hold. Sums are nested in powers of
    `small`, which is an argument or its reciprocal.
    """

    name: str
    summary: str
    arguments: tuple[Argument, ...]
    value: sp.Expr | None = None
    arrays: Mapping[str, tuple[sp.Expr, ...]] = field(default_factory=dict)
    definitions: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    requires: tuple[Any, ...] = ()
    small: sp.Expr | None = None

    @property
    def symbols(self) -> list[sp.Symbol]:
        return [argument.symbol for argument in self.arguments]

    @property
    def results(self) -> dict[str, sp.Expr]:
        """Each formula, under a name such as C3."""
        if self.value is not None:
            return {self.name: self.value}
        return {
            f"{name}{i}": formula
            for name, formulas in self.arrays.items()
            for i, formula in enumerate(formulas)
        }


@dataclass(frozen=True)
class Program:
    """One file. Its header has the title, the command, the `notes` by topic and the `formulas`.

    `latex` typesets the formulas, and `sample` draws a value for every argument, for checks.
    `name` is what the file calls its first routine; the others' names follow the `prefix`.
    The `tables` that routines call are private to the file.
    """

    title: str
    notes: Mapping[str, str]
    latex: Callable[[], str]
    formulas: Mapping[str, str] = field(default_factory=dict)
    routines: tuple[Routine, ...] = ()
    sample: Callable[[Random], dict[sp.Symbol, float]] = lambda _: {}
    command: str = ""
    name: str = ""
    prefix: str = ""
    tables: tuple[PiecewisePolynomial, ...] = ()
    # A sentence for the check to add, on what it cannot show.
    scope: str = ""

    def name_of(self, routine: Routine) -> str:
        return self.name if routine is self.routines[0] else self.prefix + routine.name

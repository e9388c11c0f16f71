"""What the results that hold formulas share: their symbols, `subs`, and how they are shown."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.by_name import Replacement, adopted, name_of
from asympt._support.encoding import printable
from asympt._typeset.layout import Formula, Section
from asympt._typeset.notation import as_text
from asympt._typeset.prose import latex_literal, markdown_prose


class Typeset:
    """A result that shows as a title and its sections."""

    def _title(self, literal: Callable[[str], str]) -> str:
        raise NotImplementedError

    @cached_property
    def _sections(self) -> list[Section]:
        raise NotImplementedError

    def to_latex(self) -> str:
        """The body of a document that loads amsmath."""
        title = self._title(latex_literal)
        parts = [rf"\noindent\textbf{{{title}}}", *(part.latex() for part in self._sections)]
        return "\n\n".join([r"{\allowdisplaybreaks", *parts, r"\par}"])

    def __str__(self) -> str:
        return printable("\n\n".join([self._title(str), *(part.text() for part in self._sections)]))

    def _repr_latex_(self) -> str:
        rows = [rf"&\textbf{{{self._title(latex_literal)}}}"]
        rows += [part.aligned() for part in self._sections if part.formulas]
        return "$$\\begin{aligned}\n" + " \\\\[1ex]\n".join(rows) + "\n\\end{aligned}$$"

    def _repr_markdown_(self) -> str:
        title = f"**{markdown_prose(self._title(str))}**"
        return "\n\n".join([title, *(part.markdown() for part in self._sections)])


class Symbolic(Typeset):
    """A result whose attributes are SymPy expressions, or tuples, mappings and records of them."""

    # The attributes that hold formulas.
    _FORMULAS: ClassVar[Sequence[str]]

    @cached_property
    def symbols(self) -> Mapping[str, sp.Symbol]:
        """The symbols of the formulas, by name. Any that came with the input are the user's own."""
        found = sp.Tuple(*self._always, *self._main_formulas).free_symbols
        return {name_of(x): x for x in sorted(found, key=name_of)}

    def subs(self, *arguments: Any, **by_name: Any) -> "Substituted":
        """The same formulas with values put in, all at once. Symbols match by name alone.

        A symbol that is given takes the place of the one of its name, so `subs(r, r)` writes the
        formulas in the caller's r.

        Args:
            *arguments: As for SymPy's `subs`. Names may be text, as in `subs({"eps": 0.1})`.
            **by_name: Values by the names of symbols or functions, as in `subs(V_M="r/50")`.
        """
        calls = sorted(sp.Tuple(*self._main_formulas).atoms(AppliedUndef), key=sp.count_ops)
        functions = {name_of(call): call for call in reversed(calls)}
        symbols = {name_of(x): x for x in self._rare} | dict(self.symbols)
        return Substituted(self, Replacement(arguments, by_name, symbols, functions))

    @property
    def _always(self) -> Sequence[sp.Expr]:
        """Symbols that count even where the formulas happen to lack them."""
        return ()

    @property
    def _rare(self) -> Sequence[sp.Symbol]:
        """Symbols that only the later attributes may hold."""
        return ()

    @property
    def _main_formulas(self) -> list[sp.Basic]:
        return [formula for _, formula in self._named_formulas()]

    def _named_formulas(self) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """The left and right side of each main equation."""
        raise NotImplementedError


class Substituted(Symbolic):
    """What `subs` returns. It has the formulas of the original, under the same attributes."""

    def __init__(self, original: Symbolic, replacement: Replacement) -> None:
        self._original, self._replacement = original, replacement

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._formulas:
            raise AttributeError(f"Only the formulas are kept by subs, and '{name}' is not one.")
        vars(self)[name] = mapped(self._replacement, getattr(self._original, name))
        return vars(self)[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._formulas]

    def __repr__(self) -> str:
        return printable(f"<{self._title(str):.300}>")

    @property
    def _formulas(self) -> Sequence[str]:
        original = self._original
        return original._formulas if isinstance(original, Substituted) else original._FORMULAS

    @property
    def _always(self) -> Sequence[sp.Expr]:
        return mapped(self._replacement, tuple(self._original._always))

    @property
    def _rare(self) -> Sequence[sp.Symbol]:
        return list(self._replacement(sp.Tuple(*self._original._rare)).free_symbols)

    def _named_formulas(self) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        return iter(self._equations)

    @cached_property
    def _equations(self) -> list[tuple[sp.Expr, sp.Expr]]:
        return [(name, self._replacement(x)) for name, x in self._original._named_formulas()]

    def _title(self, literal: Callable[[str], str]) -> str:
        given = ", ".join(f"{name} = {as_text(x)}" for name, x in self._replacement.given.items())
        return self._original._title(literal) + literal(f", with {given}") * bool(given)

    @cached_property
    def _sections(self) -> list[Section]:
        return [Section("Equations", [Formula.plain(*pair) for pair in self._equations])]


def mapped(change: Callable[[sp.Basic], Any], value: Any) -> Any:
    """A value of the same shape, with each formula in it changed."""
    if isinstance(value, sp.Basic):
        return change(value)
    if isinstance(value, tuple):
        return tuple(mapped(change, item) for item in value)
    if isinstance(value, dict):
        return type(value)({key: mapped(change, item) for key, item in value.items()})
    if is_dataclass(value) and not isinstance(value, type):
        return replace(
            value, **{x.name: mapped(change, getattr(value, x.name)) for x in fields(value)}
        )
    return value


def in_symbols(symbols: Sequence[sp.Symbol], value: Any) -> Any:
    """A value of the same shape, in the user's own symbols."""
    return mapped(lambda formula: adopted(formula, symbols), value) if symbols else value

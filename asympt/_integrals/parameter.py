"""The large or small parameter, the stated assumptions, and the working symbols that carry them."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.reading import read_number
from asympt._integrals.series.truncated import LOCATED_DIGITS, LOG_H, H, rounded_to
from asympt._support.checks import suggestion
from asympt._support.errors import InputError

_PROPERTIES = (
    "positive",
    "negative",
    "nonnegative",
    "nonpositive",
    "real",
    "integer",
    "even",
    "odd",
)


@dataclass(frozen=True)
class Parameter:
    """`twins` gives, for each of the user's symbols, one that carries its assumptions."""

    symbol: sp.Symbol
    large: bool
    twins: dict[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    assumptions: Assumptions = field(default_factory=Assumptions)

    @property
    def limit(self) -> sp.Expr:
        return sp.oo if self.large else sp.S.Zero

    def adopting(self, symbols: Iterable[sp.Symbol]) -> "Parameter":
        """With a user's own symbols for those of their names that came from text."""
        own = {s.name: s for s in symbols}

        def chosen(symbol: sp.Symbol) -> sp.Symbol:
            return own.get(symbol.name, symbol) if symbol == sp.Symbol(symbol.name) else symbol

        twins = {chosen(symbol): twin for symbol, twin in self.twins.items()}
        return replace(self, symbol=chosen(self.symbol), twins=twins)

    def joined(self, other: "Parameter") -> "Parameter":
        """That of a combination of two results."""
        mine = self.adopting([*other.twins, other.symbol])
        twins = other.adopting([*mine.twins, mine.symbol]).twins | mine.twins
        return replace(mine, twins=twins, assumptions=other.assumptions | mine.assumptions)

    def inward(self, expression: sp.Expr) -> sp.Expr:
        """In working symbols, with the parameter written in h."""
        working = self.twins | {self.symbol: 1 / H if self.large else H}
        # With a whole n, cos(t)**(2n) is |cos(t)|**(2n), which has a real logarithm.
        for power in expression.atoms(sp.Pow):
            even = power.exp.has(self.symbol) and power.exp.xreplace(self.twins).is_even
            if even and not power.base.has(sp.I):
                working[power] = sp.Abs(power.base.xreplace(working)) ** power.exp.xreplace(working)
        return expression.xreplace(working)

    def outward(self, expression: sp.Expr) -> sp.Expr:
        """The inverse of `inward`, with decimals cut to the digits that results show."""
        expression = rounded_to(LOCATED_DIGITS, expression)
        positive = sp.Dummy(positive=True)
        log = -sp.log(positive) if self.large else sp.log(positive)
        if expression.has(sp.log(H)):  # Its powers are kept whole, as 1/sqrt(log(x)).
            size = sp.Dummy(positive=True)
            expression = expression.xreplace({sp.log(H): -size}).xreplace({size: -log})
        expression = expression.xreplace({H: 1 / positive if self.large else positive, LOG_H: log})
        originals = {twin: symbol for symbol, twin in self.twins.items() if twin != symbol}
        originals[positive] = self.symbol
        # Derivatives are slow to rebuild, so each is rebuilt once.
        slow = expression.atoms(sp.Derivative, sp.Subs, AppliedUndef)
        return expression.xreplace(originals | {node: node.xreplace(originals) for node in slow})

    def sample(self, symbols: set[sp.Symbol], given: Mapping[Any, Any]) -> dict[sp.Symbol, sp.Expr]:
        """Numbers for the working symbols: those `given` by name, and others that are allowed."""
        if not isinstance(given, Mapping):
            raise InputError(f"values must give a number for each name, not {given!r}.")
        by_name = {symbol.name: symbol for symbol in symbols}
        chosen = {}
        for name, value in given.items():
            if str(name) not in by_name:
                raise InputError(f"A value is given for {name}, which is not a symbol here.")
            chosen[by_name[str(name)]] = read_number(value, f"the value of {name}")
        for sample in self.assumptions.samples(symbols, 20):
            if self.assumptions.allow(sample | chosen):
                return sample | chosen
        raise InputError("The values go against the assumptions. Give one for every symbol.")

    def in_message(self, text: str) -> str:
        """A message about working expressions, in terms of the user's parameter."""
        name = str(self.symbol)
        text = text.replace("_x integer", f"{name} integer")
        text = re.sub(r"\b_([uvz])\b", r"\1", text)  # an inner region's variable
        if self.large:
            text = re.sub(r"\b_h = ", f"1/{name} = ", text)
            text = re.sub(r"\b1/_h\b", name, text).replace("/_h", f"*{name}")
        return re.sub(r"\b_h\b", f"(1/{name})" if self.large else name, text)


def with_assumptions(
    symbol: sp.Symbol,
    large: bool,
    symbols: set[sp.Symbol],
    statements: Iterable[str | sp.Basic],
    read: Callable[[str], sp.Expr],
) -> Parameter:
    """Statements are such as 'a > 0', '0 < a < b', 'n integer', or SymPy inequalities.

    Symbols are real unless SymPy knows otherwise.
    """
    by_name = {s.name: s for s in symbols}
    properties: dict[sp.Symbol, dict[str, bool]] = {s: {} for s in symbols}
    positives = []
    for statement in _single_statements(statements):
        words = re.fullmatch(r"(\w+)\s*(?:[:=]|\s+is\s|\s)\s*([A-Za-z][A-Za-z\s]+)", statement)
        if words:
            for word in words[2].split():
                if word not in _PROPERTIES:
                    raise InputError(
                        f"Unknown assumption '{word}'. {suggestion(word, _PROPERTIES)}"
                    )
                properties[_known(read(words[1]), by_name)][word] = True
            continue
        for difference, strict in _differences(statement, read):
            names = {s: _known(s, by_name) for s in difference.free_symbols}
            difference = difference.xreplace(names)
            sign, alone = difference.as_coeff_Mul()
            if alone.is_Symbol:
                word = ("positive", "negative") if strict else ("nonnegative", "nonpositive")
                properties[alone][word[bool(sign < 0)]] = True
            elif not difference.has(symbol):
                positives.append((statement, difference))
    twins = {s: _twin(s, properties[s]) for s in symbols}
    assumptions = Assumptions(whole=large and bool(twins[symbol].is_integer))
    for statement, difference in positives:
        extended = assumptions.given_positive(difference.xreplace(twins))
        if extended is None:
            raise InputError(
                f"Cannot use the assumption '{statement}': it must bound one symbol by a number "
                "or by other symbols, and agree with the assumptions before it."
            )
        assumptions = extended
    return Parameter(symbol, large, twins, assumptions)


def _single_statements(statements: Iterable[str | sp.Basic]) -> list[str]:
    parts = (
        part for statement in statements for part in re.split(r"[,;&]|\band\b", str(statement))
    )
    return [part.strip() for part in parts if part.strip()]


def _known(symbol: sp.Expr, by_name: dict[str, sp.Symbol]) -> sp.Symbol:
    if str(symbol) not in by_name:
        raise InputError(f"There is an assumption about {symbol}, which is not in the integral.")
    return by_name[str(symbol)]


def _differences(statement: str, read: Callable[[str], sp.Expr]) -> list[tuple[sp.Expr, bool]]:
    """For each link of a chain of inequalities, greater - lesser, and whether it is strict."""
    parts = re.split(r"(<=|>=|<|>)", statement.replace("≤", "<=").replace("≥", ">="))
    if len(parts) < 3:
        raise InputError(
            f"Cannot read the assumption '{statement}'. Write it as 'a > 0', '0 < a < b' or "
            "'n integer'."
        )
    values = [read(part) for part in parts[::2]]
    return [
        (left - right if sign[0] == ">" else right - left, len(sign) == 1)
        for left, sign, right in zip(values, parts[1::2], values[1:], strict=False)
    ]


def _twin(symbol: sp.Symbol, properties: dict[str, bool]) -> sp.Symbol:
    if not properties and symbol.is_real is not None:
        return symbol
    try:
        if any(symbol.assumptions0.get(word) is False for word in properties):
            raise ValueError
        return sp.Symbol(symbol.name, **{"real": True, **symbol.assumptions0, **properties})
    except ValueError:
        raise InputError(f"The assumptions about {symbol} contradict each other.") from None

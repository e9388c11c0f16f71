"""Symbols matched by name, since SymPy tells r from an r that is positive."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from asympt._formula.parse import parse_formula
from asympt._formula.tokens import plain_name
from asympt._support.checks import suggestion
from asympt._support.errors import InputError


def name_of(key: Any) -> str:
    """That of a symbol or an undefined function, as a formula would spell it."""
    return plain_name(str(key.func if isinstance(key, AppliedUndef) else key))


def users_symbols(given: Any) -> tuple[sp.Symbol, ...]:
    """The symbols in any SymPy expressions among nested tables and lists, one for each name."""

    def found(value: Any) -> Iterator[sp.Symbol]:
        if isinstance(value, sp.Basic):
            yield from sorted(value.free_symbols, key=sp.default_sort_key)
        elif isinstance(value, Mapping | list | tuple):
            for item in value.items() if isinstance(value, Mapping) else value:
                yield from found(item)

    return tuple({name_of(symbol): symbol for symbol in found(given)}.values())


def adopted(expression: sp.Basic, symbols: Iterable[sp.Symbol]) -> Any:
    """With each symbol replaced by the one of its name, if that is among these."""
    if not (own := {name_of(symbol): symbol for symbol in symbols}):
        return expression
    return expression.xreplace({s: own.get(name_of(s), s) for s in expression.atoms(sp.Symbol)})


class Replacement:
    """The arguments of a call of `subs`, in any of SymPy's forms or as keywords.

    `symbols` are the result's by name, and `functions` its undefined ones, such as V_M(r).
    """

    def __init__(
        self,
        arguments: tuple[Any, ...],
        by_name: Mapping[str, Any],
        symbols: Mapping[str, sp.Symbol],
        functions: Mapping[str, sp.Expr],
    ) -> None:
        pairs = [*_pairs(arguments), *by_name.items()]
        self.own = users_symbols(pairs)
        names = {name: adopted(symbol, self.own) for name, symbol in symbols.items()}
        self.values: dict[sp.Symbol, sp.Expr] = {}
        self.functions: dict[Any, sp.Lambda] = {}
        self.given: dict[str, sp.Expr] = {}
        for key, given in pairs:
            if not isinstance(key, str | sp.Symbol | AppliedUndef | UndefinedFunction):
                raise InputError(f"subs replaces a symbol or a function, not {key!r:.60}.")
            name = name_of(key)
            value = self.given[name] = _value(name, given, names, self.own)
            if name in names:
                self.values[names[name]] = value
            elif name in functions:
                call = adopted(key if isinstance(key, AppliedUndef) else functions[name], self.own)
                is_function = isinstance(value, sp.Lambda)
                self.functions[name] = value if is_function else sp.Lambda(call.args, value)
            else:
                hint = suggestion(name, [*names, *functions])
                raise InputError(f"This result has no symbol or function '{name}'. {hint}")

    def __call__(self, expression: sp.Basic) -> Any:
        expression = adopted(expression, self.own)
        if self.functions:
            expression = expression.replace(
                lambda x: isinstance(x, AppliedUndef) and name_of(x) in self.functions,
                lambda x: self.functions[name_of(x)](*x.args),
            ).replace(
                lambda x: isinstance(x, sp.Derivative | sp.Subs), lambda x: x.doit(deep=False)
            )
        # In two steps, so that no value is substituted into another.
        held = {x: sp.Dummy() for x, value in self.values.items() if value.free_symbols - {x}}
        direct = {x: held.get(x, value) for x, value in self.values.items()}
        return expression.subs(direct).subs({held[x]: self.values[x] for x in held})


def _pairs(arguments: tuple[Any, ...]) -> list[tuple[Any, Any]]:
    if len(arguments) != 1:
        given: Any = [arguments] * bool(arguments)
    else:
        given = arguments[0].items() if hasattr(arguments[0], "items") else arguments[0]
    pairs = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError("subs takes a name and its value, a mapping, or a list of such pairs.")
    return pairs


def _value(name: str, given: Any, names: Mapping[str, sp.Symbol], own: Iterable[sp.Symbol]) -> Any:
    if isinstance(given, str):
        return parse_formula(given, what=f"the value of {name}", symbols=names, free=True)
    try:
        value = sp.sympify(given, strict=True)
    except sp.SympifyError:
        value = None
    if not isinstance(value, sp.Expr) or value.has(sp.nan):
        raise InputError(f"The value of {name} must be a number or a formula, not {given!r:.60}.")
    return adopted(value, own)

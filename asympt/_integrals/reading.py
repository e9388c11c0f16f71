"""Arguments that may be text or SymPy objects, as expressions over one set of symbols."""

import itertools
import math
from collections.abc import Iterable
from functools import partial
from numbers import Real
from typing import Any

import sympy as sp

from asympt._formula.parse import parse_formula
from asympt._formula.tokens import FormulaError, is_name, plain_name
from asympt._support.errors import InputError


def _over_ranges(kind: type, function: sp.Expr, *limits: sp.Expr) -> sp.Expr:
    triples = (
        isinstance(each, sp.Tuple) and len(each) == 3 and each[0].is_Symbol for each in limits
    )
    if not (limits and all(triples) and isinstance(function, sp.Expr)):
        raise FormulaError(f"write {kind.__name__}(f, (t, a, b)), with a variable and both limits")
    return kind(function, *limits)


_RANGES = {"Integral": partial(_over_ranges, sp.Integral), "Sum": partial(_over_ranges, sp.Sum)}


def known_symbols(given: Iterable[Any]) -> dict[str, sp.Symbol]:
    """The symbols of the SymPy objects among the arguments: text that names one means that one."""
    known: dict[str, sp.Symbol] = {}
    for value in given:
        for symbol in sorted(value.free_symbols, key=str) if isinstance(value, sp.Basic) else ():
            if known.setdefault(symbol.name, symbol) != symbol and not symbol.is_Dummy:
                raise InputError(f"Two symbols with different assumptions are named {symbol}.")
    return known


def read_expression(
    value: Any, what: str, given: Iterable[Any], *, ranges: bool = False
) -> sp.Expr:
    """`given` holds all of the call's arguments. A decimal stands for the fraction it shows.

    With `ranges`, text may hold Integral(f, (t, a, b), ...) and Sum(f, (k, a, b)).
    """
    if isinstance(value, Real) and not isinstance(value, bool | sp.Basic):
        value = "0/0" if math.isnan(value) else str(value)
    if isinstance(value, str):
        value = parse_formula(
            value,
            what=what,
            symbols=known_symbols(given),
            free=True,
            calls=_RANGES if ranges else None,
        )
    if not isinstance(value, sp.Expr) or value.has(sp.nan, sp.zoo):
        raise InputError(f"Give {what} as a formula or a SymPy expression, not {value!r}.")
    return value.xreplace({number: sp.Rational(str(number)) for number in value.atoms(sp.Float)})


def read_number(value: Any, what: str) -> sp.Expr:
    number = read_expression(value, what, ())
    if not (number.is_number and number.is_real):
        raise InputError(f"Give {what} as a real number, not {value!r}.")
    return number


def read_symbol(value: Any, what: str, given: Iterable[Any]) -> sp.Symbol:
    if isinstance(value, sp.Symbol):
        return value
    if not isinstance(value, str) or not is_name(value.strip()):
        raise InputError(f"{what} must be the name of a symbol, not {value!r}.")
    name = plain_name(value.strip())
    return known_symbols(given).get(name, sp.Symbol(name))


def read_parameter(
    large: Any, small: Any, symbols: set[sp.Symbol], given: Iterable[Any]
) -> tuple[sp.Symbol, bool]:
    """The parameter, and whether it is large. With neither named, it is x, or failing that eps."""
    if large is not None and small is not None:
        raise InputError("Name a large parameter or a small one, not both.")
    if large is None and small is None:
        names = {symbol.name for symbol in symbols}
        large, small = (None, "eps") if "eps" in names and "x" not in names else ("x", None)
    symbol = read_symbol(small if large is None else large, "The parameter", given)
    if symbol.is_nonpositive:
        raise InputError(f"The parameter {symbol} must be able to be positive.")
    return symbol, large is not None


def fresh_variable(formulas: sp.Basic) -> sp.Symbol:
    """A real symbol whose name the formulas do not use."""
    taken = {symbol.name for symbol in formulas.free_symbols}
    names = itertools.chain("uvw", (f"u{k}" for k in itertools.count()))
    return sp.Symbol(next(name for name in names if name not in taken), real=True)

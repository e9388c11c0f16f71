"""Arguments that may be text or SymPy objects, as expressions over one set of symbols."""

import itertools
import math
import re
from collections.abc import Iterable
from functools import partial
from numbers import Real
from typing import Any

import sympy as sp

from asympt._formula.names import CONSTANTS
from asympt._formula.parse import parse_formula
from asympt._formula.tokens import FormulaError, is_name, plain_name
from asympt._support.errors import InputError

_SHORT, _ROUNDING, _DOUBLE_BITS = 1000, 5e-15, 60
_SMALL_NAMES = ("eps", "epsilon", "varepsilon")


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
    value: Any,
    what: str,
    given: Iterable[Any],
    *,
    ranges: bool = False,
    notes: list[str] | None = None,
) -> sp.Expr:
    """`given` holds all of the call's arguments. A decimal stands for the fraction it shows.

    With `ranges`, text may hold Integral(f, (t, a, b), ...) and Sum(f, (k, a, b)). A long
    decimal that is a short fraction or a multiple of π stands for that, and `notes` are told.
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
    # A float with all its digits, or a decimal typed with as many, may stand for something else.
    decimals = {n for n in value.atoms(sp.Rational) if abs(n.p) > 10**12 and 10**30 % n.q == 0}
    meant = {n: sp.Rational(str(n)) if n.is_Float else n for n in value.atoms(sp.Float) | decimals}
    for number, shown in meant.items():
        if (exact := _rounded_from(number)) is not None and exact != shown:
            meant[number] = exact
            if notes is not None:
                notes.append(f"{float(number)!r} is read as {exact}, which it equals to rounding.")
    return value.xreplace(meant)


def _rounded_from(number: sp.Expr) -> sp.Expr | None:
    """The short fraction, or the fraction of π, that a long decimal equals to rounding."""
    if not 1e-6 < abs(number) < 1e6 or (number.is_Float and number._prec > _DOUBLE_BITS):
        return None
    for unit in (sp.S.One, sp.pi):
        fraction = sp.Rational(float(number / unit.evalf(20))).limit_denominator(_SHORT)
        # A typed 1.000000000000001 is meant as it stands.
        ends = unit == 1 and 10**6 % fraction.q == 0 and not number.is_Float
        short = abs(fraction.p) * fraction.q < _SHORT**2 * 10
        if short and not ends and abs(fraction * unit / number - 1).evalf(20) < _ROUNDING:
            return fraction * unit
    return None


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
    """The parameter, and whether it is large. With neither named, it is x, or else eps or
    epsilon."""
    if large is not None and small is not None:
        raise InputError("Name a large parameter or a small one, not both.")
    if large is None and small is None:
        names = {symbol.name for symbol in symbols}
        small = None if "x" in names else next((n for n in _SMALL_NAMES if n in names), None)
        large = None if small else "x"
    symbol = read_symbol(small if large is None else large, "The parameter", given)
    if symbol.is_nonpositive:
        raise InputError(f"The parameter {symbol} must be able to be positive.")
    return symbol, large is not None


def declared_names(statements: Iterable[Any]) -> list[sp.Symbol]:
    """Names of constants that an assumption is about, as E is in "E > 0" and is not in "a > E"."""
    found = []
    for statement in (
        part
        for each in statements
        if isinstance(each, str)
        for part in re.split(r"[,;&]|\band\b", each)
    ):
        sides = re.split(r"<=|>=|[<>≤≥]", statement)
        for link in itertools.pairwise(sides) if sides[1:] else [statement.split()[:1]]:
            names = set(re.findall(r"(?<![\w.])[A-Za-z]\w*(?![\w(])", " ".join(link)))
            alone = (side.strip(" :=") for side in link)
            if names <= CONSTANTS.keys():
                found += [name for name in alone if name in names and CONSTANTS[name].is_finite][:1]
    return list(map(sp.Symbol, found))


def fresh_variable(formulas: sp.Basic) -> sp.Symbol:
    """A real symbol whose name the formulas do not use."""
    taken = {symbol.name for symbol in formulas.free_symbols}
    names = itertools.chain("uvw", (f"u{k}" for k in itertools.count()))
    return sp.Symbol(next(name for name in names if name not in taken), real=True)

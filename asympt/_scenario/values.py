"""Numbers, formulas and named constants as they stand in a TOML table."""

import math
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

import sympy as sp

from asympt._formula.limits import MAX_DIGITS
from asympt._formula.parse import parse_formula
from asympt._formula.rounded import meant, unrounded
from asympt._formula.tokens import is_name, plain_name
from asympt._support.errors import InputError
from asympt._support.frames import as_mapping

MAX_PARAMETERS = 1000
MAX_CONSTANT_OPERATIONS = 200


def formula(value: Any, *, what: str, symbols: Mapping[str, sp.Expr]) -> sp.Expr:
    """A formula, a number or a SymPy expression. A decimal such as 0.1 is taken as exact.

    So is a float that is a short fraction or a multiple of π, to rounding.
    """
    if isinstance(value, str):
        text = value
    elif isinstance(value, sp.Expr):
        text = str(unrounded(value))
    elif isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{what} must be a number, or a formula in quotes, not {value!r}.")
    elif isinstance(value, int) and abs(value) > 10**MAX_DIGITS:
        raise InputError(f"{what} has more than the limit of {MAX_DIGITS} digits.")
    else:
        text = str((isinstance(value, float) and meant(value)) or value)
    return parse_formula(text, what=what, symbols=symbols)


def constant(value: Any, *, what: str, symbols: Mapping[str, sp.Expr]) -> sp.Expr:
    """A finite real number, exactly, from a number or from a formula in the parameters."""
    expression = formula(value, what=what, symbols=symbols)
    if sp.count_ops(expression) > MAX_CONSTANT_OPERATIONS:
        raise InputError(f"{what} passes the limit of {MAX_CONSTANT_OPERATIONS} operations.")
    approximate = expression.evalf()
    if not (approximate.is_Number and math.isfinite(approximate)):
        raise InputError(f"{what} must be a finite real number, not {value!r}.")
    return expression


def read_parameters(table: Any, reserved: Collection[str]) -> dict[str, sp.Expr]:
    """The constants of a [parameters] table. Each may use those above it."""
    table = as_mapping(table)
    if not isinstance(table, Mapping):
        raise InputError(f"[parameters] must be a table of names and values, not {table!r}.")
    if len(table) > MAX_PARAMETERS:
        raise InputError(f"[parameters] has more than the limit of {MAX_PARAMETERS} names.")
    parameters: dict[str, sp.Expr] = {}
    for key, value in table.items():
        name = plain_name(str(key))
        if not is_name(name):
            raise InputError(
                f"'{key}' cannot name a parameter: use a letter, then letters, digits or _."
            )
        if name in reserved or name in parameters:
            raise InputError(f"'{key}' cannot name a parameter: {name} already has a meaning.")
        parameters[name] = constant(value, what=f"parameter {key}", symbols=parameters)
    return parameters

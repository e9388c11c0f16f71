"""Expressions as NumPy functions."""

from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.numpy import SciPyPrinter

from asympt._formula.signed_log import signed_log
from asympt._support.errors import InputError
from asympt._support.types import Array

# NumPy has no functions of a Python integer that does not fit in 64 bits.
_LARGEST_INTEGER = 2**63 - 1
_GAP_STEP = 1e-7
_GAP_AGREEMENT = 1e-4


class ArrayPrinter(SciPyPrinter):
    """For `lambdify`. SymPy 1.13's own cannot take the larger of a number and an array."""

    def __init__(self, **settings: Any) -> None:
        plain = {"fully_qualified_modules": False, "allow_unknown_functions": True, "inline": True}
        super().__init__(plain | settings)

    def _print_Max(self, call: sp.Expr) -> str:
        name = "maximum" if isinstance(call, sp.Max) else "minimum"
        return str(reduce(lambda x, y: f"{name}({x}, {y})", map(self._print, call.args)))

    _print_Min = _print_Max


@lru_cache(maxsize=1024)
def vectorised(expression: sp.Expr, *variables: sp.Symbol) -> Callable[..., Array]:
    """A function of float arrays that broadcasts, even if the expression is a constant.

    It is silent about overflow and invalid values, and gives NaN where the value is not real:
    the caller checks what comes back.
    """
    compiled = _compiled(sp.S(expression), variables)

    def evaluate(*values: Any) -> Array:
        arrays = [np.asarray(value, dtype=float) for value in values]
        with np.errstate(all="ignore"):
            try:
                result = compiled(*arrays)
            except (OverflowError, TypeError):
                # A constant past the range of doubles, or a real function of a complex value.
                result = np.nan
            if np.iscomplexobj(result):
                result = np.where(np.imag(result) == 0, np.real(result), np.nan)
            return result + np.zeros(np.broadcast_shapes(*(x.shape for x in arrays)))

    return evaluate


def _compiled(expression: sp.Expr, variables: tuple[sp.Symbol, ...]) -> Callable[..., Any]:
    unknown = (expression.free_symbols - set(variables)) | expression.atoms(AppliedUndef)
    if unknown:
        raise InputError(f"A number is needed, but {min(map(str, unknown))} has no value.")
    long = [x for x in expression.atoms(sp.Rational) if max(abs(x.p), x.q) > _LARGEST_INTEGER]
    # Fresh names cannot hide NumPy's own, as a variable called e or pi would.
    fresh = [sp.Symbol(f"_{i}", **variable.assumptions0) for i, variable in enumerate(variables)]
    changes = {x: sp.Float(x, 20) for x in long} | dict(zip(variables, fresh, strict=True))
    modules = ["scipy", "numpy"]
    return sp.lambdify(
        fresh, expression.xreplace(changes), modules, ArrayPrinter(), docstring_limit=0
    )


@lru_cache(maxsize=256)
def vectorised_log(expression: sp.Expr, *variables: sp.Symbol) -> Callable[..., Array]:
    """The logarithm of a formula, also where the formula itself would underflow or overflow.

    It is -inf where the formula is zero, and NaN where it is negative or undefined. A lone 0/0,
    as in z/sinh(z), is filled in from both sides.
    """
    parts = signed_log(sp.S(expression), lambda part: vectorised(part, *variables))

    def logarithm(*arrays: Array) -> Array:
        sign, size = parts(*arrays)
        return np.where((sign > 0) | (size == -np.inf), size, np.nan)

    def evaluate(*values: Any) -> Array:
        arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values))
        with np.errstate(all="ignore"):
            result = logarithm(*arrays)
            gaps = np.isnan(result)
            if gaps.any():
                below, above, beyond = (
                    logarithm(*(x[gaps] + steps * _GAP_STEP * (1 + abs(x[gaps])) for x in arrays))
                    for steps in (-1, 1, 2)
                )
                level = np.ptp([below, above, beyond], axis=0) < _GAP_AGREEMENT
                result[gaps] = np.where(level, (below + above) / 2, np.nan)
            return result

    return evaluate

"""Expressions as mpmath functions that stay prompt on astronomically large arguments."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import mpmath
import sympy as sp

Number: TypeAlias = Any  # an mpmath real or complex number
_LARGEST_ARGUMENT_BITS = 2000
_FAILURES = (ArithmeticError, ValueError, TypeError, NameError, mpmath.libmp.NoConvergence)


_PRECISION_LOCK = threading.RLock()


@contextmanager
def own_precision() -> Iterator[None]:
    """Keep other threads out: mpmath has one precision for the whole process, and SymPy sets it.

    It also serves as a decorator. The work is pure Python, so threads lose nothing by waiting.
    """
    with _PRECISION_LOCK:
        yield


class Estimate(NamedTuple):
    value: Number
    error: Number


def _huge(z: Number) -> bool:
    return mpmath.mag(z) > _LARGEST_ARGUMENT_BITS


def _exp(z: Number) -> Number:
    return mpmath.exp(mpmath.re(z) * mpmath.inf if _huge(z) else z)


def _power(base: Number, exponent: Number) -> Number:
    return _exp(exponent * mpmath.log(base)) if _huge(exponent) else mpmath.power(base, exponent)


def _tamed(function: Callable[[Number], Number]) -> Callable[[Number], Number]:
    return lambda z: function(mpmath.re(z) * mpmath.inf if _huge(z) else z)


_GUARDED = {
    "exp": _exp,
    "guarded_power": _power,
    "airyaiprime": lambda z: mpmath.airyai(z, derivative=1),
    "airybiprime": lambda z: mpmath.airybi(z, derivative=1),
    **{name: _tamed(getattr(mpmath, name)) for name in ("sin", "cos", "tan", "sinh", "cosh")},
}


@lru_cache(maxsize=512)
def precise(expression: sp.Expr, *variables: sp.Symbol) -> Callable[..., Number]:
    """Works at mpmath's current precision, and returns NaN where there is no value."""
    guarded = expression.replace(
        lambda node: node.is_Pow and not node.exp.is_number,
        lambda node: sp.Function("guarded_power")(*node.args),
    )
    compiled = sp.lambdify(variables, guarded, [_GUARDED, "mpmath"], docstring_limit=0)

    def evaluate(*values: Number) -> Number:
        try:
            return mpmath.mpmathify(compiled(*values))
        except _FAILURES:
            return mpmath.nan

    return evaluate


def to_mpmath(constant: sp.Expr, at: Mapping[sp.Symbol, sp.Expr] | None = None) -> Number:
    """At mpmath's current precision, with the values `at` for any symbols."""
    if constant.is_infinite:
        return mpmath.inf if constant is sp.oo else -mpmath.inf
    if at:
        # Floats, since SymPy would work out 2**(10**15) exactly.
        constant = constant.xreplace({s: v.evalf(mpmath.mp.dps + 40) for s, v in at.items()})
    for total in (node for node in constant.atoms(sp.Sum) if type(node) is sp.Sum):
        # mpmath's extrapolation is far quicker than SymPy's.
        ((index, first, _),) = total.limits
        number = mpmath.nsum(precise(total.function, index), [int(first), mpmath.inf])
        constant = constant.xreplace({total: sp.sympify(number)})
    value = constant.evalf(mpmath.mp.dps + 5, maxn=4 * mpmath.mp.dps + 100)
    return +value._to_mpmath(mpmath.mp.prec) if value.is_finite else mpmath.nan


def is_real(value: Number) -> bool:
    """Whether a value is real, but for rounding."""
    return bool(abs(mpmath.im(value)) <= abs(value) * mpmath.sqrt(mpmath.eps))

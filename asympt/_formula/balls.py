"""Expressions as functions of Arb's balls, which are far quicker than mpmath's numbers."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache

import sympy as sp
from flint import arb, ctx

from asympt._formula.precise import own_precision

_SAME_NAME = "exp log sin cos tan sinh cosh tanh sech atan asinh erf erfc gamma"
_FUNCTIONS = {getattr(sp, name): getattr(arb, name) for name in _SAME_NAME.split()} | {sp.Abs: abs}


@contextmanager
def ball_precision(bits: int) -> Iterator[None]:
    with own_precision():
        usual, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = usual


@lru_cache(maxsize=1024)
def in_balls(node: sp.Expr, variable: sp.Symbol, bits: int) -> Callable[[arb], arb]:
    """Call it within `ball_precision(bits)`. A function that Arb lacks gives NaN."""
    if node == variable:
        return lambda x: x
    if node.is_number:
        value = sp.Rational(node) if node.is_Float else node
        with ball_precision(bits):
            constant = arb(value.p) / value.q if value.is_Rational else arb(str(value.n(bits // 3)))
        return lambda _: constant
    parts = [in_balls(part, variable, bits) for part in node.args if isinstance(part, sp.Expr)]
    if node.is_Add or node.is_Mul:
        (first, *rest), total = parts, sum if node.is_Add else math.prod
        return lambda x: total([part(x) for part in rest], start=first(x))
    if node.is_Pow:
        return lambda x: parts[0](x) ** parts[1](x)
    if function := _FUNCTIONS.get(node.func):
        return lambda x: function(parts[0](x))
    return lambda _: arb.nan()

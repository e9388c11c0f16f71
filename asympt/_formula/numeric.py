"""Expressions as NumPy functions."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from asympt._support.types import Array


@lru_cache(maxsize=1024)
def vectorised(expression: sp.Expr, *variables: sp.Symbol) -> Callable[..., Array]:
    """A function of float arrays that broadcasts, even if the expression is a constant.

    It is silent about overflow and invalid values: the caller checks what comes back.
    """
    compiled = sp.lambdify(variables, expression, modules=["scipy", "numpy"], docstring_limit=0)

    def evaluate(*values: Any) -> Array:
        arrays = [np.asarray(value, dtype=float) for value in values]
        with np.errstate(all="ignore"):
            return compiled(*arrays) + np.zeros(np.broadcast_shapes(*(x.shape for x in arrays)))

    return evaluate

"""Numba's compiler, with a cache wherever one can be written."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# For a function that makes no array. Counting references to those it is lent would dominate it.
BORROWS = {"_nrt": False}


def jit(**options: Any) -> Callable[[Function], Function]:
    def compiled(function: Function) -> Function:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # Neither the package nor a home folder can be written to.
            return njit(**options)(function)

    return compiled

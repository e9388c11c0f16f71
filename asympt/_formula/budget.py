"""A bound on the work of reading a formula.

SymPy simplifies as it builds, and a few short formulas, such as six sech inside one another,
take it exponential time. Counting calls stops those on any platform and in any thread.
"""

import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from asympt._formula.tokens import FormulaError

MAX_CALLS = 2_000_000


class _Spent(BaseException):
    """Not an `Exception`, which SymPy would catch on the way out."""


@contextmanager
def limited_work() -> Iterator[None]:
    """Raise `FormulaError` if the block makes more than MAX_CALLS calls."""
    if sys.getprofile() is not None:
        yield  # A profiler holds the hook.
        return
    calls = 0

    def count(frame: FrameType, event: str, _: Any) -> None:
        nonlocal calls
        if event in ("call", "c_call"):
            calls += 1
            # A generator may be closing, and then an exception would be lost.
            if calls > MAX_CALLS and not frame.f_code.co_flags & inspect.CO_GENERATOR:
                raise _Spent

    sys.setprofile(count)
    try:
        yield
    except (_Spent, RecursionError):
        raise FormulaError("it is too intricate: simplifying it passes the limit on work") from None
    finally:
        sys.setprofile(None)

"""A bound on the work of reading a formula.

SymPy simplifies as it builds, and a few short formulas, such as six sech inside one another,
take it exponential time. Counting calls stops those on any platform and in any thread.
"""

import inspect
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from asympt._formula.tokens import FormulaError

MAX_CALLS = 2_000_000
# For the few calls that each work on huge integers.
MAX_CPU_SECONDS = 3
_CALLS_PER_CHECK = 64


class _Spent(BaseException):
    """Not an `Exception`, which SymPy would catch on the way out."""


@contextmanager
def limited_work() -> Iterator[None]:
    """Raise `FormulaError` if the block makes more than MAX_CALLS calls, or takes too long."""
    if sys.getprofile() is not None:
        yield  # A profiler holds the hook.
        return
    calls, deadline = 0, time.thread_time() + MAX_CPU_SECONDS

    def count(frame: FrameType, event: str, _: Any) -> None:
        nonlocal calls
        # A generator may be closing, and then an exception would be lost.
        if event not in ("call", "c_call") or frame.f_code.co_flags & inspect.CO_GENERATOR:
            return
        calls += 1
        if calls % _CALLS_PER_CHECK == 0 and (calls > MAX_CALLS or time.thread_time() > deadline):
            raise _Spent

    sys.setprofile(count)
    try:
        yield
    except (_Spent, RecursionError):
        raise FormulaError("it is too intricate: simplifying it passes the limit on work") from None
    finally:
        sys.setprofile(None)

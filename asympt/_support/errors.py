"""The exception and the warning that users meet, and the fault that they should not."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from asympt._support.wording import for_caller

_muted = ContextVar("muted", default=False)


class InputError(ValueError):
    """The input is wrong, or outside the method's range. The message names the cause."""

    def __init__(self, *parts: object) -> None:
        super().__init__(*(for_caller(x) if isinstance(x, str) else x for x in parts))


class Refusal(InputError):
    """A method does not cover a scenario. The command that catches it adds what does."""


class NotFinite(ArithmeticError):
    """A method gave no finite value inside its own range. That is the package's fault."""


class AccuracyWarning(UserWarning):
    """A result is returned, but it missed its tolerance or should not be trusted as it stands."""


def warn(message: str) -> None:
    """Issue an `AccuracyWarning`."""
    if not _muted.get():
        warnings.warn(for_caller(message), AccuracyWarning, stacklevel=_depth_of_caller())


def _depth_of_caller() -> int:
    """The stack level, seen from `warn`, of the line that called into the package."""
    frame, depth, outermost = inspect.currentframe(), 0, 1
    while frame is not None:
        if frame.f_globals.get("__name__", "").startswith("asympt."):
            outermost = depth
        frame, depth = frame.f_back, depth + 1
    return outermost + 1


def is_muted() -> bool:
    """Whether work that only leads to a warning can be skipped."""
    return _muted.get()


@contextmanager
def muted() -> Iterator[None]:
    """Silence `warn` in this thread alone, for a caller that reports the errors itself."""
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)

"""The exception and the warning that users meet, and the fault that they should not."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_muted = ContextVar("muted", default=False)


class InputError(ValueError):
    """The input is wrong, or outside the method's range. The message names the cause."""


class Refusal(InputError):
    """A method does not cover a scenario. The command that catches it adds what does."""


class NotFinite(ArithmeticError):
    """A method gave no finite value inside its own range. That is the package's fault."""


class AccuracyWarning(UserWarning):
    """A result is returned, but it missed its tolerance or should not be trusted as it stands."""


def warn(message: str) -> None:
    """Issue an `AccuracyWarning`."""
    if not _muted.get():
        warnings.warn(message, AccuracyWarning, stacklevel=3)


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

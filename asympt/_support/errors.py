"""The one exception and the one warning that users meet."""

import warnings


class InputError(ValueError):
    """The input is wrong, or outside the method's range. The message names the cause."""


class AccuracyWarning(UserWarning):
    """A result is returned, but it missed its tolerance or should not be trusted as it stands."""


def warn(message: str) -> None:
    """Issue an `AccuracyWarning`."""
    warnings.warn(message, AccuracyWarning, stacklevel=3)

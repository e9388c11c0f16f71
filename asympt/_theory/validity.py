"""Where a method holds, which depends on q, the choosers' offers over the others'."""

import numpy as np
from numpy.typing import NDArray

from asympt._support.errors import InputError
from asympt._support.types import Array, Sex, opposite

# Closer than this to a singular q, rounding decides the result.
_MARGIN = 1e-12


def admits(method: str, q: Array) -> NDArray[np.bool_]:
    """Whether the method has a value at each q."""
    if method == "layer":
        return (q >= 0) & (q < 1 - _MARGIN)
    if method == "smooth":
        return np.isfinite(q)
    return np.isfinite(q) & (np.abs(q - 2) > _MARGIN)


def ratio_name(chooser: Sex) -> str:
    return f"q = w_{chooser}/w_{opposite(chooser)}"


def refusal(method: str, chooser: Sex, q: float, place: str) -> InputError:
    """Why the method has no value at a place, and what to use there."""
    ratio = ratio_name(chooser)
    if method == "layer" and q >= 1 - _MARGIN:
        return InputError(
            f"'layer' needs {ratio} < 1, but q = {q:.6g} {place}. Use method 'front' or 'exact'."
        )
    if method.startswith("printed") and abs(q - 2) <= _MARGIN:
        return InputError(
            f"'{method}' has a pole at {ratio} = 2, which is so {place}. "
            "Use method 'smooth' or 'exact'."
        )
    return InputError(
        f"'{method}' has no finite value {place}, where a density or a partner rate vanishes or "
        "is not smooth. Use method 'exact'."
    )

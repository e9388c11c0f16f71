"""Arguments as checked arrays. A message names the entry at fault."""

import math
from typing import Any

import numpy as np

from asympt._support.errors import InputError
from asympt._support.types import Array

# How far a share may be off, through rounding or through being typed to ten decimals.
TOLERANCE = 1e-9


def entry(name: str, index: tuple[int, ...]) -> str:
    """An entry as Python indexes it, and as a person counts it."""
    if not index:
        return name
    words = ("entry",) if len(index) == 1 else ("row", "column")
    counted = ", ".join(f"{word} {i + 1}" for word, i in zip(words, index, strict=True))
    return f"{name}[{', '.join(map(str, index))}] ({counted})"


def largest(values: Any) -> tuple[int, ...]:
    """The index of the first largest entry."""
    return tuple(int(i) for i in np.unravel_index(np.argmax(values), np.shape(values)))


def real(
    name: str, values: Any, shape: tuple[int, ...] | None = None, *, minus_infinity: bool = False
) -> Array:
    """Finite numbers. Where a shape is asked for, one number stands for every entry."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO" or values is None:
            raise TypeError
        array = np.asarray(array, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold real numbers, in rows of equal length.") from None
    if array.ndim > 2:
        raise InputError(f"{name} has {array.ndim} dimensions, but at most 2 are meant.")
    if shape is not None and array.shape not in (shape, ()):
        raise InputError(f"{name} must have shape {shape} to fit the classes, not {array.shape}.")
    if (wrong := ~(np.isfinite(array) | (minus_infinity & np.isneginf(array)))).any():
        index = largest(wrong)
        raise InputError(f"{entry(name, index)} is {array[index]}, but must be finite.")
    return array if shape is None else np.broadcast_to(array, shape)


def non_negative(name: str, values: Any, shape: tuple[int, ...] | None = None) -> Array:
    array = real(name, values, shape)
    if (array < 0).any():
        index = largest(-array)
        raise InputError(f"{entry(name, index)} is {array[index]:g}, but must not be negative.")
    return array


def symmetric(name: str, values: Any, size: int) -> Array:
    """A symmetric matrix with no negative entry."""
    array = non_negative(name, values, (size, size))
    excess = array - array.T - TOLERANCE * np.maximum(array, 1)
    if (excess > 0).any():
        i, j = largest(excess)
        raise InputError(
            f"{name} must be symmetric, but {entry(name, (i, j))} is {array[i, j]:.10g} "
            f"and {name}[{j}, {i}] is {array[j, i]:.10g}."
        )
    return (array + array.T) / 2


def activities(name: str, values: Any, dimensions: int = 1) -> Array:
    array = non_negative(name, values)
    if array.ndim != dimensions or array.size == 0:
        form = "a list with one number a class" if dimensions == 1 else "a table of risk by age"
        raise InputError(f"{name} must be {form}, but has shape {array.shape}.")
    with np.errstate(over="ignore"):
        if not math.isfinite(array.sum()):
            raise InputError(f"The total of {name} overflows. Divide it by a common factor.")
    return array


def convex_weights(values: Any, count: int) -> Array:
    weights = non_negative("weights", values, (count,))
    if abs(weights.sum() - 1) > TOLERANCE:
        raise InputError(f"The weights must sum to 1, not {weights.sum():.10g}.")
    return weights / weights.sum()


def quotient(numerator: Any, denominator: Any) -> Array:
    """The ratio, and 0 for an empty class."""
    result = np.zeros(np.broadcast_shapes(np.shape(numerator), np.shape(denominator)))
    return np.divide(numerator, denominator, out=result, where=np.asarray(denominator) > 0)


def shares(activity: Array) -> Array:
    return quotient(activity, activity.sum())

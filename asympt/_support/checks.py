"""Checks of arguments. Each returns the value in its working type, or raises `InputError`."""

import math
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from numbers import Integral
from typing import Any

from asympt._support.errors import InputError


def suggestion(word: str, known: Collection[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all of them."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(str(word).lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from {', '.join(known)}."


def choice(name: str, value: str, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"Unknown {name} '{value}'. {suggestion(value, known)}")
    return value


def finite(name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if isinstance(value, bool) or not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return number


def positive(name: str, value: Any) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {number:g}.")
    return number


def within(name: str, value: Any, lowest: float, highest: float) -> float:
    number = finite(name, value)
    if not lowest <= number <= highest:
        raise InputError(f"{name} must lie between {lowest:g} and {highest:g}, not {number:g}.")
    return number


def whole(name: str, value: Any, lowest: int, highest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    if not lowest <= int(value) <= highest:
        raise InputError(f"{name} must lie between {lowest} and {highest}, not {value}.")
    return int(value)


def finite_list(name: str, values: Any) -> list[float]:
    """One number, or several, as a list that is not empty."""
    if isinstance(values, Mapping) or hasattr(values, "columns"):
        # Going through either would give its labels, and not its numbers.
        raise InputError(f"{name} must be a list of numbers, not a {type(values).__name__}.")
    several = isinstance(values, Iterable) and getattr(values, "ndim", 1) > 0
    items = list(values) if several and not isinstance(values, str | bytes) else [values]
    if not items:
        raise InputError(f"{name} needs at least one number.")
    return [finite(name, item) for item in items]

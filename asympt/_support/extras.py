"""Libraries that are optional, and are imported only by the call that needs them."""

from importlib import import_module
from typing import Any

from asympt._support.errors import InputError


def optional(library: str, purpose: str) -> Any:
    try:
        return import_module(library)
    except ImportError:
        raise InputError(f"{purpose} needs {library}. Run: pip install {library}") from None

"""Options of the wrong type are refused by their annotations, before any work starts."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import wraps
from numbers import Integral
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin

from asympt._support.errors import InputError
from asympt._support.files import PathLike

Public = TypeVar("Public", bound=Callable[..., Any])


def _is_switch(value: Any) -> bool:
    return value is None or (getattr(value, "ndim", 0) == 0 and value in (True, False))


def _is_number(value: Any) -> bool:
    try:
        return getattr(value, "ndim", 0) == 0 and isinstance(float(value), float)
    except (TypeError, ValueError):
        return False
    except OverflowError:
        return True


_KINDS: dict[Any, tuple[str, Callable[[Any], bool]]] = {
    bool: ("True or False", _is_switch),
    int: ("a whole number", lambda x: isinstance(x, Integral) and not isinstance(x, bool)),
    float: ("a number", _is_number),
    str: ("text", lambda x: isinstance(x, str)),
    Literal: ("text", lambda x: isinstance(x, str)),
    os.PathLike: ("a path", lambda x: isinstance(x, os.PathLike)),
    Callable: ("a function", callable),
    Iterable: ("a list", lambda x: isinstance(x, Iterable)),
    Mapping: ("a mapping", lambda x: hasattr(x, "items")),
    Executor: ("an executor", lambda x: hasattr(x, "submit")),
}


def typed_options(function: Public) -> Public:
    """Check each keyword-only option, and each path. Their ranges are the function's own job."""
    signature = inspect.signature(function)
    options = {
        name: given
        for name, given in signature.parameters.items()
        if given.kind is given.KEYWORD_ONLY or given.annotation == PathLike
    }

    @wraps(function)
    def checked(*by_place: Any, **by_name: Any) -> Any:
        for name, value in (
            dict(zip(signature.parameters, by_place, strict=False)) | by_name
        ).items():
            if name in options and value is not options[name].default:
                _require(name, value, options[name].annotation)
        return function(*by_place, **by_name)

    return cast(Public, checked)


def _require(name: str, value: Any, annotation: Any) -> None:
    is_union = get_origin(annotation) in (Union, UnionType)
    kinds = [get_origin(x) or x for x in (get_args(annotation) if is_union else [annotation])]
    if Any in kinds or (value is None and NoneType in kinds):
        return
    wanted = []
    for kind in kinds:
        words, fits = _KINDS.get(
            kind, (f"a {kind.__name__}".replace("Expr", "SymPy expression"), None)
        )
        if fits(value) if fits else isinstance(value, kind):
            return
        wanted += [words] * (kind is not NoneType)
    shown = " ".join(repr(value).split())
    raise InputError(f"{name} must be {' or '.join(wanted)}, not {shown:.60}.")

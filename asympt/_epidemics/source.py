"""A model's tables, from a file, a mapping, a packaged example or a plain scenario."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from asympt._epidemics.models import MODELS
from asympt._scenario import BUILT_IN, Scenario, scenario
from asympt._scenario.keys import check_format, check_keys, folded
from asympt._scenario.toml_file import read_toml
from asympt._support.checks import choice, suggestion
from asympt._support.errors import InputError

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Scenario

_FOLDER = Path(__file__).with_name("examples")
EXAMPLES = tuple(MODELS)
_COMMON_KEYS = ("model", "format", "parameters", "run", "mixing")


def example_text(name: str) -> str:
    """The commented file that ships for a model."""
    return (_FOLDER / f"{choice('example', name, EXAMPLES)}.toml").read_text(encoding="utf-8")


def load(source: Source) -> tuple[dict[str, Any], Path]:
    """The top-level keys, checked, and the folder that paths start from."""
    tables, folder = _tables(source)
    keys = {folded(key): value for key, value in tables.items()}
    if "model" not in keys:
        if "population" not in keys:
            raise InputError(f"Say which model to run: model = one of {', '.join(MODELS)}.")
        return {"model": "sia", "scenario": scenario(source)}, folder
    check_format(tables)
    name = choice("model", str(keys["model"]).strip().lower().replace("_", "-"), MODELS)
    checked = check_keys(tables, (*_COMMON_KEYS, *MODELS[name][0]), f"a file for the {name} model")
    return checked | {"model": name}, folder


def _tables(source: Source) -> tuple[Mapping[str, Any], Path]:
    if isinstance(source, Mapping):
        return source, Path()
    if isinstance(source, Scenario) or (isinstance(source, str) and source in BUILT_IN):
        return {"model": "sia", "scenario": source}, Path()
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A model is a file, an example's name or a mapping, not {source!r:.60}.")
    # Unlike Path's methods, these do not raise on a name that is too long.
    if source in EXAMPLES and not os.path.isfile(source):  # noqa: PTH113
        return read_toml(_FOLDER / f"{source}.toml"), _FOLDER
    if not os.path.exists(source):  # noqa: PTH110
        hint = suggestion(str(source), (*EXAMPLES, *BUILT_IN))
        raise InputError(f"There is no file or example {str(source)!r:.200}. {hint}")
    return read_toml(source), Path(source).parent

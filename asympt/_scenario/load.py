"""A scenario from a built-in name, a TOML file or a mapping."""

import os
import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from asympt._scenario.build import build
from asympt._scenario.model import Scenario
from asympt._scenario.text_file import read_text
from asympt._scenario.toml_file import read_toml
from asympt._scenario.validation import validate
from asympt._support.errors import InputError
from asympt._support.frames import is_pandas

BUILT_IN = ("kirschner1996", "surplus", "kirschner-morgan1998")
ScenarioLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Scenario
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".dat", ".xls", ".xlsx", ".ods")


def scenario(source: ScenarioLike) -> Scenario:
    """Load and check a scenario: a population, how it accepts partners, and how infection starts.

    Args:
        source: A built-in name, a TOML file, or a mapping of the same shape. The names are
            "kirschner1996" (the paper's own, with equal sexes), "surplus" (twice as many men) and
            "kirschner-morgan1998" (men of higher risk than women). Print one to see the format,
            with a comment on each key. A table's path starts from its file's folder, or else from
            the working folder.

    Returns:
        A `Scenario`.

    Example:
        >>> tables = asympt.scenario("surplus").to_dict()
        >>> tables["population"]["male"] = "3*r**-4"
        >>> asympt.scenario(tables).offers("M")
        3/r**3
    """
    if isinstance(source, Scenario):
        return source
    if isinstance(source, Mapping):
        return checked(source, "scenario", Path())
    if is_pandas(source):
        raise InputError(
            "A DataFrame is a table, not a scenario. Put it in one, as {'population': {'table': "
            "frame}, 'acceptance': {'eps': 0.1, 'a': 1}}."
        )
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A scenario is a name, a path or a mapping, not {source!r:.60}.")
    if source in BUILT_IN:
        return _built_in(str(source))
    path = Path(source)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(_not_found(path))
    if path.suffix.lower() in _TABLE_SUFFIXES:
        raise InputError(
            f'{path} is a table, not a scenario. Name it in a TOML file, as table = "{path.name}" '
            "under [population]."
        )
    tables = read_toml(path)
    try:
        return checked(tables, path.stem, path.parent)
    except InputError as error:
        raise InputError(f"{path}{line_of(path, str(error))}: {error}") from None


@cache
def _built_in(name: str) -> Scenario:
    folder = Path(__file__).with_name("built_in")
    return build(read_toml(folder / f"{name}.toml"), name, folder)


def checked(tables: Mapping[str, Any], name: str, folder: Path) -> Scenario:
    """A scenario built and validated; a table's path starts from `folder`."""
    result = build(tables, name, folder)
    validate(result)
    return result


def _not_found(path: Path) -> str:
    beside = [str(other) for other in _toml_files(path.parent)]
    nearest = get_close_matches(str(path), [*BUILT_IN, *beside], n=1)
    hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
    return (
        f"There is no file or built-in scenario {str(path)!r:.200}.{hint} "
        f"The built-in ones are {', '.join(BUILT_IN)}. 'asympt model --help' lists the models."
    )


def _toml_files(folder: Path) -> list[Path]:
    try:
        return sorted(folder.glob("*.toml"))
    except (OSError, ValueError):
        return []


def line_of(path: Path, message: str) -> str:
    """The line of the key that a message opens with, if just one line sets that key."""
    key = re.match(
        r"(?:Unknown key |Unknown |Cannot read |The key )?(?:parameter )?'?([\w-]+)", message
    )
    if key is None or not path.is_file():
        return ""
    sets_key = re.compile(rf"""\s*["'\[]?{key[1]}(["']?\s*=|\])""", re.IGNORECASE)
    lines = enumerate(read_text(path).split("\n"), start=1)
    found = [number for number, line in lines if sets_key.match(line)]
    return f", line {found[0]}" if len(found) == 1 else ""

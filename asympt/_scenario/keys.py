"""The keys of a TOML table, and the version of a file's format."""

from collections.abc import Collection, Mapping
from typing import Any

from asympt._formula.tokens import plain_name
from asympt._scenario.writing import FORMAT
from asympt._support.checks import suggestion, whole
from asympt._support.errors import InputError
from asympt._support.frames import as_mapping


def check_keys(table: Any, known: Collection[str], where: str) -> dict[str, Any]:
    """Refuse a key that is not known, with a suggestion; `where` is such as "[population]".

    The table is returned with its keys in the known spelling: case, a Greek letter for its name,
    and a hyphen or a space for an underscore make no difference.
    """
    table = as_mapping(table)
    if not isinstance(table, Mapping):
        raise InputError(f"{where} must be a table of keys and values, not {table!r:.60}.")
    spellings = {folded(key): key for key in known}
    result: dict[str, Any] = {}
    for key, value in table.items():
        name = key if key in known else spellings.get(folded(key))
        if name is None:
            raise InputError(f"Unknown key {key!r} in {where}. {suggestion(key, known)}")
        if name in result:
            raise InputError(f"The key '{name}' is given twice in {where}.")
        result[name] = value
    return result


def folded(key: Any) -> str:
    """The form in which two spellings of a key are equal."""
    return plain_name(str(key)).lower().replace("-", "_").replace(" ", "_")


def check_format(tables: Mapping[str, Any]) -> None:
    """Refuse a file from a later release. Call this first, since such a file may have new keys."""
    stated = tables.get("format", 1)
    version = whole("format", 1 if stated == "1" else stated, 1, 10**9)
    if version > FORMAT:
        raise InputError(
            f"The file has format {version}, but this release reads only up to format {FORMAT}. "
            "Upgrade asympt to open it."
        )

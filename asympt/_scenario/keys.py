"""The keys of a TOML table."""

from collections.abc import Collection, Mapping
from typing import Any

from asympt._support.checks import suggestion
from asympt._support.errors import InputError


def check_keys(table: Any, known: Collection[str], where: str) -> dict[str, Any]:
    """Refuse a key that is not known, with a suggestion; `where` is such as "[population]".

    The table is returned with its keys in the known spelling: case, and a hyphen or a space for
    an underscore, make no difference.
    """
    if not isinstance(table, Mapping):
        raise InputError(f"{where} must be a table of keys and values, not {table!r}.")
    spellings = {_folded(key): key for key in known}
    result: dict[str, Any] = {}
    for key, value in table.items():
        name = key if key in known else spellings.get(_folded(key))
        if name is None:
            raise InputError(f"Unknown key '{key}' in {where}. {suggestion(key, known)}")
        if name in result:
            raise InputError(f"The key '{name}' is given twice in {where}.")
        result[name] = value
    return result


def _folded(key: Any) -> str:
    return str(key).strip().lower().replace("-", "_").replace(" ", "_")

"""pandas' objects as lists and mappings. They are known by their habits, with no import."""

from collections.abc import Mapping
from typing import Any

from asympt._support.errors import InputError


def is_pandas(value: Any) -> bool:
    """Whether this is a DataFrame or a Series."""
    return hasattr(value, "iloc")


def is_series(value: Any) -> bool:
    return is_pandas(value) and value.ndim == 1


def as_list(value: Any) -> Any:
    """A Series, an Index, an array or a range as a list, and a DataFrame as a list of rows."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if getattr(value, "ndim", 0) > 0:
        return value.tolist()
    return list(value) if isinstance(value, range) else value


def as_mapping(table: Any) -> Any:
    """A DataFrame by its columns, and a Series by its index. Anything else is left as it is."""
    if not is_pandas(table):
        return table
    if table.ndim == 2 and table.index.name not in (None, *table.columns):
        table = table.reset_index()
    if len(mapping := dict(table.items())) < table.shape[-1]:
        raise InputError(f"A {type(table).__name__} has the same label twice. Rename one.")
    return mapping


def plain_columns(table: Any, where: str) -> dict[Any, Any]:
    """Columns by name, from columns or from any form of `DataFrame.to_dict()`.

    Columns that have labelled rows, as a Series has, are matched by those labels.
    """
    if isinstance(table, Mapping) and {"columns", "data"} <= table.keys():
        table = [dict(zip(table["columns"], row, strict=False)) for row in table["data"]]
    elif (
        isinstance(table, Mapping) and table and not any(isinstance(x, str | tuple) for x in table)
    ):
        table = list(table.values())
    if not isinstance(table, Mapping):
        if not all(isinstance(row, Mapping) for row in table):
            raise InputError(f"{where} needs a name for each column.")
        names = dict.fromkeys(name for row in table for name in row)
        return {name: [row.get(name) for row in table] for name in names}
    labelled = {name: x for name, x in table.items() if isinstance(x, Mapping) or is_series(x)}
    labels = {name: list(column.keys()) for name, column in labelled.items()}
    columns = dict(table)
    for name, column in labelled.items():
        first, order = next(iter(labels.items()))
        values = list(column.values()) if isinstance(column, Mapping) else as_list(column)
        if labels[name] != order:
            # Beside a plain list, there is no telling whose order that list follows.
            unique = len(set(order)) == len(order) == len(values) and len(labelled) == len(table)
            if not unique or set(labels[name]) != set(order):
                raise InputError(
                    f"{where} has columns {first} and {name} whose rows have different labels, so "
                    "they may be matched by label or by position. Give one DataFrame, or lists."
                )
            values = [column[label] for label in order]
        columns[name] = values
    return columns

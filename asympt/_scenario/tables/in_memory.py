"""A table given in Python or inside a scenario: a DataFrame, columns or records."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from asympt._scenario.tables.header import ROWS_ABOVE_HEADER, Header, candidates
from asympt._scenario.tables.sheet import Sheet, as_cell, is_aside
from asympt._support.errors import InputError
from asympt._support.frames import is_pandas, plain_columns

SOURCE = "The table"


def sheet_of(table: Any) -> Sheet:
    names, places, columns = _frame(table) if is_pandas(table) else _mapping(table)
    body = [[as_cell(value) for value in row] for row in zip(*columns, strict=True)]
    # A frame that was read from a file may have taken a title for its header.
    rows = [names, *body]
    found = candidates(rows[:ROWS_ABOVE_HEADER], SOURCE)
    best = max(found, key=lambda option: option[:2], default=None)
    header = Header(SOURCE, names, 0, 0) if best is None else replace(best.header, place=SOURCE)
    header.require_columns()
    below = zip(places[header.last :], body[header.last :], strict=True)
    return Sheet(SOURCE, header, [row for row in below if not is_aside(row[1], header)])


def _frame(frame: Any) -> tuple[list[str], list[str], list[list[Any]]]:
    """An index that has a name is a column like any other."""
    frame = frame.to_frame(frame.name or "count") if frame.ndim == 1 else frame
    index = frame.index
    levels = [at for at, name in enumerate(index.names) if name not in (None, *frame.columns)]
    names = [*(index.names[at] for at in levels), *frame.columns]
    columns = [index.get_level_values(at).tolist() for at in levels]
    columns += [frame.iloc[:, at].tolist() for at in range(frame.shape[1])]
    return list(map(_name, names)), [f"row {label}" for label in index.tolist()], columns


def _name(label: Any) -> str:
    parts = label if isinstance(label, tuple) else [label]
    return " ".join(as_cell(x) for x in parts if not str(x).startswith("Unnamed: ")).strip()


def _mapping(table: Any) -> tuple[list[str], list[str], list[list[Any]]]:
    columns = {name: _listed(x) for name, x in plain_columns(table, SOURCE).items()}
    if len(lengths := set(map(len, columns.values()))) > 1:
        each = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
        raise InputError(f"The table's columns differ in length: {each}.")
    places = [f"entry {n + 1}" for n in range(max(lengths, default=0))]
    return list(map(_name, columns)), places, list(columns.values())


def _listed(column: Any) -> list[Any]:
    several = isinstance(column, Iterable) and getattr(column, "ndim", 1) > 0
    return list(column) if several and not isinstance(column, str | Mapping) else [column]

"""The table in an .xlsx workbook."""

import warnings
from itertools import islice
from pathlib import Path
from typing import Any

from asympt._scenario.tables.header import ROWS_ABOVE_HEADER, candidates, no_header
from asympt._scenario.tables.sheet import Sheet, as_cell, is_aside, padded
from asympt._support.checks import choice
from asympt._support.errors import InputError
from asympt._support.extras import optional
from asympt._support.files import PathLike

SUFFIXES = (".xlsx", ".xlsm")
_MOST_CELLS = 5_000_000


def read_workbook(path: PathLike, name: str | None) -> Sheet:
    """The worksheet of this name, or else the only one that has a table."""
    grids = _grids(path)
    if name is not None:
        grids = {name: grids[choice("sheet", name, grids)]}
    found = {}
    for title, rows in grids.items():
        if options := list(candidates(rows[:ROWS_ABOVE_HEADER], f"{path}, sheet {title}, row")):
            found[title] = max(options, key=lambda option: option[:2])
    if not found:
        raise no_header(
            str(path), "row", [", ".join(row) for row in next(iter(grids.values()), [])]
        )
    if len(whole := [x for x in found if not found[x].header.missing and found[x].is_followed]) > 1:
        raise InputError(
            f"{path} has a table on the sheet {whole[0]!r}, and another on {whole[1]!r}. Choose "
            f'one in a scenario, with sheet = "{whole[0]}" under [population].'
        )
    title = max(found, key=lambda title: found[title][:2])
    header = found[title].header
    header.require_columns()
    below = enumerate(grids[title][header.last + 1 :], start=header.last + 2)
    body = [(f"row {n}", padded(row, header)) for n, row in below if not is_aside(row, header)]
    return Sheet(f"{path}, sheet {title}", header, body)


def _grids(path: PathLike) -> dict[str, list[list[str]]]:
    openpyxl = optional("openpyxl", f"Reading {path}")
    try:
        # It warns of styles and extensions that it drops, none of which holds a number.
        with Path(path).open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            return {sheet.title: _grid(path, sheet) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in any of the libraries beneath.
        cause = getattr(error, "strerror", None) or "it is not an .xlsx workbook, or is damaged"
        raise InputError(f"Cannot read {path}: {cause}.") from None


def _grid(path: PathLike, sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # Some programs record them wrongly.
    rows, cells = [], 0
    for row in islice(sheet.iter_rows(), _MOST_CELLS + 1):
        if (cells := cells + max(len(row), 1)) > _MOST_CELLS:
            raise InputError(f"{path} has more than the limit of {_MOST_CELLS:,} cells on a sheet.")
        rows.append(list(map(_text, row)))
    return rows


def _text(cell: Any) -> str:
    # A cell that shows 12% holds 0.12.
    if isinstance(cell.value, int | float) and cell.number_format.endswith("%"):
        return f"{100 * cell.value:.12f}%"
    return as_cell(cell.value)

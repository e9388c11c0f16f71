"""The header and the rows of a delimited text file, among its titles, notes and blank lines."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from asympt._scenario.tables.cells import tidy
from asympt._scenario.tables.header import ROWS_ABOVE_HEADER, Header, candidates, no_header
from asympt._scenario.tables.labels import read_class
from asympt._scenario.tables.sheet import Sheet, is_aside, looks_like_data, padded
from asympt._scenario.text_file import read_text
from asympt._support.errors import InputError
from asympt._support.files import PathLike

_DELIMITERS = ",;\t| "
_LONGEST_HEADER = 100_000


def read_delimited(path: PathLike) -> Sheet:
    lines = read_text(path).split("\n")
    header, delimiter = _header(path, lines)
    header.require_columns()
    rows = list(_rows(path, lines, header, delimiter))
    if _has_row_names(rows, lines, header):
        header = replace(header, cells=["", *header.cells])
    width = len(header.cells)
    for line, cells in rows:
        if any(cells[width:]) or (delimiter == " " and len(cells) < width):
            raise InputError(
                f"{path}, line {line} cannot be read: it has {len(cells)} cells and the header has "
                f"{width}, so its columns are ambiguous. Write numbers as 1234.5, and quote any "
                "text."
            )
    body = [(f"line {line}", padded(cells, header)) for line, cells in rows]
    return Sheet(str(path), header, body, delimiter)


def _reader(lines: Sequence[str], delimiter: str) -> Any:
    text = (" ".join(line.split()) if delimiter == " " else line for line in lines)
    return csv.reader((f"{line}\n" for line in text), delimiter=delimiter, skipinitialspace=True)


def _header(path: PathLike, lines: Sequence[str]) -> tuple[Header, str]:
    ranked = []
    for delimiter in _DELIMITERS:
        rows = [
            [tidy(cell) for cell in next(_reader([line[:_LONGEST_HEADER]], delimiter))]
            for line in lines[:ROWS_ABOVE_HEADER]
        ]
        for found, is_followed, header in candidates(rows, f"{path}, line"):
            if is_followed or delimiter != " ":
                # Split at its spaces, a title has more cells than the line under it.
                below = next((row for row in rows[header.last + 1 :] if any(row)), [])
                fits = delimiter != " " or len(below) >= len(header.cells)
                rank = found, is_followed, fits, delimiter != " ", -header.first
                ranked.append((rank, header, delimiter))
    if not ranked:
        raise no_header(str(path), "line", lines)
    return max(ranked, key=lambda candidate: candidate[0])[1:]


def _rows(
    path: PathLike, lines: Sequence[str], header: Header, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    start = header.last + 1
    reader = _reader(["" if line.startswith("# ") else line for line in lines[start:]], delimiter)
    line = start + 1
    try:
        for raw in reader:
            if any(looks_like_data(part) for cell in raw for part in cell.split("\n")[1:]):
                raise csv.Error("a quotation is not closed")
            cells = [tidy(cell) for cell in raw]
            if not is_aside(cells, header, delimiter):
                yield line, cells
            line = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line} cannot be read: {error}.") from None


def _has_row_names(
    rows: Sequence[tuple[int, list[str]]], lines: Sequence[str], header: Header
) -> bool:
    """R's write.table starts each row with a name, for which the header has no cell."""
    names = [cells[0] for _, cells in rows]
    if not rows or any(len(cells) != len(header.cells) + 1 or not cells[-1] for _, cells in rows):
        return False
    if len(set(names)) < len(names):
        return False
    if all(lines[line - 1].lstrip().startswith('"') for line, _ in rows):
        return lines[header.last].lstrip().startswith('"')
    if names != [str(n) for n in range(1, len(rows) + 1)]:
        return False
    # Bare row numbers may instead be the risks, with a column at the end that has no heading.
    if header.all_of("risk") != [0] or not header.wide_role:
        return True
    classes = [read_class(cells[1]) for _, cells in rows]
    starts = [float(x[0]) if isinstance(x, tuple) else _as_float(x) for x in classes]
    if len(rows) > 2 and starts[0] <= 1 and starts == sorted(set(starts)):
        return True
    raise InputError(
        f"{header.place}: each row has one cell more than the header, so its first may be a row "
        f"number, or else {header.cells[0]}. Give the extra column a heading."
    )


def _as_float(text: str | None) -> float:
    try:
        return float((text or "").replace(",", "."))
    except ValueError:
        return float("-inf")

"""Head counts by risk class, from a table as a person or a spreadsheet saved it."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from asympt._scenario.cells import Cell, numbers, reading, tidy
from asympt._scenario.keys import check_keys
from asympt._scenario.population import Classes
from asympt._scenario.text_file import read_text
from asympt._support.checks import finite_list
from asympt._support.errors import InputError
from asympt._support.files import PathLike

MAX_CLASSES = 5000
COLUMNS = ("risk", "female", "male")

_OTHER_NAMES = {"females": "female", "women": "female", "males": "male", "men": "male"}
_DELIMITERS = ",;\t| "
_LINES_ABOVE_HEADER = 1000


def read_survey(path: PathLike) -> Classes:
    """The columns risk, female and male of a delimited text file; docs/surveys.md has the rules."""
    lines = read_text(path).split("\n")
    start, delimiter, header = _header(path, lines)
    places = [_column(path, start, header, name) for name in COLUMNS]
    rows: dict[int, list[Cell]] = {}
    for line, row in _rows(path, lines, start, delimiter):
        if any(row[len(header) :]) or (delimiter == " " and len(row) < len(header)):
            raise InputError(
                f"{path}, line {line} has {len(row)} cells, but the header has {len(header)}, so "
                "the columns are ambiguous. Write numbers as 1234.5, and quote any text."
            )
        row += [""] * len(header)
        if _name(row[places[0]]) != "risk":
            cells = zip(COLUMNS, places, strict=True)
            rows[line] = [Cell(row[at], f"{path}, line {line}: {name}") for name, at in cells]
        _check_size(str(path), len(rows) - 1)
    totals = [line for line, row in rows.items() if _name(row[0].text) in ("total", "sum", "all")]
    for line in totals:
        rows[line][0] = Cell("0", "")
    values = numbers([cell for row in rows.values() for cell in row], delimiter)
    table = {f"line {line}": values[3 * i : 3 * i + 3] for i, line in enumerate(rows)}
    stated = {f"line {line}": table.pop(f"line {line}") for line in totals}
    classes = _classes(str(path), table)
    for place, (_, female, male) in stated.items():
        sums = sum(classes.female), sum(classes.male)
        if not all(map(lambda a, b: math.isclose(a, b, rel_tol=1e-3), (female, male), sums)):
            raise InputError(
                f"{path}, {place} gives totals of {female:g} women and {male:g} men, but the "
                f"classes add up to {sums[0]:g} and {sums[1]:g}."
            )
    return classes


def classes_from_columns(table: Any) -> Classes:
    """The same table, given as a mapping of three lists."""
    columns = check_keys(table, COLUMNS, "the table")
    lists = [finite_list(f"The table's {name}", columns.get(name, [])) for name in COLUMNS]
    if len(set(map(len, lists))) > 1:
        lengths = ", ".join(str(len(column)) for column in lists)
        raise InputError(f"The table's risk, female and male differ in length: {lengths}.")
    rows = enumerate(zip(*lists, strict=True), start=1)
    return _classes("The table", {f"entry {number}": row for number, row in rows})


def _name(cell: str) -> str:
    """A header without its case, or a unit in brackets."""
    name = re.sub(r"[(\[].*[)\]]$", "", cell.lstrip("#")).strip(" :*").lower()
    return _OTHER_NAMES.get(name, name)


def _reader(lines: Sequence[str], delimiter: str) -> Any:
    text = (" ".join(line.split()) if delimiter == " " else line for line in lines)
    return csv.reader((f"{line}\n" for line in text), delimiter=delimiter, skipinitialspace=True)


def _header(path: PathLike, lines: Sequence[str]) -> tuple[int, str, list[str]]:
    """The header's line number, the delimiter and the header's cells."""
    candidates = []
    for number, line in enumerate(lines[:_LINES_ABOVE_HEADER], start=1):
        for delimiter in _DELIMITERS:
            cells = [tidy(cell) for cell in next(_reader([line[:100_000]], delimiter))]
            found = set(COLUMNS) & set(map(_name, cells))
            if found:
                # A title may hold all three words too, but numbers follow only the header.
                rank = len(found), delimiter != " ", _numbers_follow(lines[number:], delimiter)
                candidates.append((rank, -number, delimiter, cells, found))
    if not candidates:
        raise InputError(f"{path} has no header line with the columns risk, female and male.")
    _, before, delimiter, cells, found = max(candidates, key=lambda candidate: candidate[:2])
    if missing := [name for name in COLUMNS if name not in found]:
        raise InputError(
            f"{path}, line {-before}: the header has no column {' or '.join(missing)}; it has "
            f"{', '.join(map(repr, cells)):.200}. Name the columns risk, female and male."
        )
    return -before, delimiter, cells


def _numbers_follow(lines: Sequence[str], delimiter: str) -> bool:
    following = next((line for line in lines if line.strip()), "")
    return any(_is_number(tidy(cell)) for cell in following.split(delimiter))


def _is_number(text: str) -> bool:
    return any(reading(text, mark) is not None for mark in ".,")


def _column(path: PathLike, line: int, header: Sequence[str], name: str) -> int:
    places = [at for at, cell in enumerate(header) if cell.lower() == name]
    places = places or [at for at, cell in enumerate(header) if _name(cell) == name]
    if len(places) > 1:
        raise InputError(f"{path}, line {line}: more than one column is called {name}.")
    return places[0]


def _rows(
    path: PathLike, lines: Sequence[str], start: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    """The rows under the header, less blank ones, comments, rules and notes."""
    reader = _reader(["" if line.startswith("# ") else line for line in lines[start:]], delimiter)
    line = start + 1
    try:
        for cells in reader:
            if any(delimiter in part for cell in cells for part in cell.split("\n")[1:-1]):
                raise csv.Error("a quotation is not closed")
            row = [tidy(cell) for cell in cells]
            if not _is_aside([cell for cell in row if cell.strip("-=_:")], delimiter):
                yield line, row
            line = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line} cannot be read: {error}.") from None


def _is_aside(filled: Sequence[str], delimiter: str) -> bool:
    if not filled or re.match("#(?![A-Z/0]+[!?]?$|#)|(notes?|source)s?:", filled[0], re.I):
        return True
    if delimiter == " ":
        return not any(map(_is_number, filled))
    return all(re.match(r"\W*[^\W\d]", cell) for cell in filled) and (
        len(filled) == 1 or not any(character.isdigit() for character in "".join(filled))
    )


def _check_size(source: str, classes: int) -> None:
    if classes > MAX_CLASSES:
        raise InputError(f"{source} has more than the limit of {MAX_CLASSES} classes.")


def _classes(source: str, rows: dict[str, Any]) -> Classes:
    if not rows:
        raise InputError(f"{source} has no rows under its header.")
    _check_size(source, len(rows))
    for place, row in rows.items():
        for name, value in zip(COLUMNS, row, strict=True):
            if not 0 <= value < 1e100:
                fault = "negative" if value < 0 else "too large"
                raise InputError(f"{source}, {place}: {name} is {value:g}, which is {fault}.")
    ordered = sorted(rows, key=lambda place: rows[place][0])
    for first, second in pairwise(ordered):
        if rows[first][0] == rows[second][0]:
            raise InputError(
                f"{source}, {second}: risk {rows[second][0]:g} is also given at {first}. "
                "Give each class once, with its counts added up."
            )
    return Classes(*zip(*(rows[place] for place in ordered), strict=True))

"""Head counts by risk class, from a table as a person or a spreadsheet saved it."""

import re
from itertools import pairwise
from typing import Any

from asympt._scenario.cells import Cell, numbers
from asympt._scenario.delimited import read_columns
from asympt._scenario.keys import check_keys
from asympt._scenario.population import Classes
from asympt._support.checks import finite_list
from asympt._support.errors import InputError
from asympt._support.files import PathLike

MAX_CLASSES = 5000
COLUMNS = ("risk", "female", "male")

_OTHER_NAMES = {"females": "female", "women": "female", "males": "male", "men": "male"}
_TOTAL = re.compile("(grand )?(totals?|sum):?", re.IGNORECASE)
# A stated total may differ by this share from the sum of rounded counts.
_ROUNDED = 5e-3


def read_survey(path: PathLike) -> Classes:
    """The columns risk, female and male of a delimited text file; docs/surveys.md has the rules."""
    delimiter, body = read_columns(path, COLUMNS, _OTHER_NAMES)
    rows: dict[int, list[Cell]] = {}
    totals = []
    for line, texts, whole_row in body:
        rows[line] = [
            Cell(text, f"{path}, line {line}: {name}")
            for name, text in zip(COLUMNS, texts, strict=True)
        ]
        if texts[0].lower() == "all" or any(map(_TOTAL.fullmatch, whole_row)):
            totals.append(line)
        _check_size(str(path), len(rows) - 1)
    # A word that stands in every row names a group, and marks no total.
    totals = totals if len(totals) < len(rows) else []
    for line in totals:
        rows[line][0] = Cell("0", "")
    values = numbers([cell for row in rows.values() for cell in row], delimiter)
    table = {f"line {line}": values[3 * i : 3 * i + 3] for i, line in enumerate(rows)}
    stated = {f"line {line}": table.pop(f"line {line}") for line in totals}
    classes = _classes(str(path), table)
    women, men = sum(classes.female), sum(classes.male)
    for place, (_, female, male) in stated.items():
        if abs(female - women) > _ROUNDED * women or abs(male - men) > _ROUNDED * men:
            raise InputError(
                f"{path}, {place} gives totals of {female:g} women and {male:g} men, but the "
                f"classes add up to {women:g} and {men:g}."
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

"""Numbers in the cells of a table, with a decimal point or a decimal comma."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from asympt._support.errors import InputError


class Cell(NamedTuple):
    text: str
    place: str  # the file, the line and the column, for messages
    is_count: bool = False


class Stored(str):
    """The text of a number that a workbook or a frame held as one, so its marks are certain."""


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9][0-9]{{0,2}}(?:[{grouping} '’][0-9]{{3}})+|[0-9]+"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# The decimal mark of the programs that write each delimiter. Tabs go with either.
_USUAL_MARK = {",": ".", " ": ".", ";": ","}
_SUPPRESSED = re.compile(
    r"(?i)(<=?|≤|under|(fewer|less) than) ?[\d.,]+|\d+ ?[-–] ?\d+|[*†‡]+|\.{2,3}|…|\[?[xcs]\]?|"
    r"supp(ressed|\.)?|n\.?p\.?"
)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(rf"(?i)\d+[-/.]\d+[-/.]\d+|\d+[- ]{_MONTH}|{_MONTH}[- ]\d+")


@lru_cache(maxsize=4096)
def tidy(text: str) -> str:
    """A cell without padding, invisible characters or a spreadsheet's marks of text."""
    text = re.sub("[\ufeff\u200b-\u200f\u2060]", "", text).replace("−", "-")
    text = re.sub(r"\s+", " ", re.sub("[！-～]+", lambda wide: _narrow(wide[0]), text)).strip()
    return re.sub(r"""^=?"(.*)"$|^'(.*?)'?$""", r"\1\2", text).strip()


def _narrow(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def _reading(text: str, mark: str) -> float | None:
    """The number in a cell if this is its decimal mark, or else None."""
    if not _PATTERNS["." if isinstance(text, Stored) else mark].fullmatch(text):
        return None
    if isinstance(text, Stored):
        return float(text)
    return float(re.sub(f"[^-+0-9eE{mark}]", "", text).replace(",", "."))


def numbers(cells: Sequence[Cell], delimiter: str, unread: Sequence[str] = ()) -> list[float]:
    """The numbers of a whole table, which has one decimal mark. Its `unread` cells may show it."""
    readings = {mark: [_reading(cell.text, mark) for cell in cells] for mark in _PATTERNS}
    proof: dict[str, Cell] = {}
    doubts, whole_counts, counts_show_mark = [], False, False
    for cell, point, comma in zip(cells, readings["."], readings[","], strict=True):
        if point is None and comma is None:
            raise InputError(f"{cell.place} {_not_a_number(cell)}")
        if point is None or comma is None:
            proof.setdefault("," if point is None else ".", cell)
            counts_show_mark |= cell.is_count
        elif point != comma:
            doubts.append(cell)
        else:
            whole_counts |= cell.is_count and point != 0
    if len(proof) == 2:
        raise InputError(
            f"{proof[','].place} is '{proof[','].text}', but {proof['.'].place} is "
            f"'{proof['.'].text}'. Use a decimal point or a decimal comma throughout."
        )
    shown = set(proof) or _marks_shown(unread)
    is_proved = len(shown) == 1
    mark = shown.pop() if is_proved else _USUAL_MARK.get(delimiter, ".")
    for cell in doubts:
        if mark in cell.text:
            # A fraction of a person is suspect among whole counts, whatever the risks show.
            is_odd = cell.is_count and whole_counts and not counts_show_mark
            is_sure = (is_proved or delimiter in _USUAL_MARK) and not is_odd
        else:
            # Among commas, a count is quoted so that its thousands can be grouped.
            is_sure = is_proved or (cell.is_count and delimiter in (",", ""))
        if not is_sure:
            decimal, whole = cell.text.replace(",", "."), re.sub("[.,]", "", cell.text)
            raise InputError(
                f"{cell.place} is '{cell.text}', which is ambiguous: it may be {whole} or "
                f"{decimal}. Write {whole} for the first, or {cell.text}0 for the second."
            )
    return [value for value in readings[mark] if value is not None]


def _marks_shown(texts: Sequence[str]) -> set[str]:
    possible = ([mark for mark in _PATTERNS if _reading(text, mark) is not None] for text in texts)
    return {marks[0] for marks in possible if len(marks) == 1}


def _not_a_number(cell: Cell) -> str:
    text = cell.text
    if not text.strip("-–—"):
        shown = f"'{text}'" if text else "empty"
        return f"is {shown}, which may mean none or unknown. Write a number, and 0 for none."
    if _SUPPRESSED.fullmatch(text):
        return (
            f"is {text!r:.40}, a suppressed count: the survey withheld a small number. Write an "
            "estimate in its place, or merge the class with its neighbour."
        )
    if _DATE.fullmatch(text):
        return (
            f"is {text!r:.40}, a date. A spreadsheet turns a class such as 3-4 into one, so type "
            "it again as 3 to 4."
        )
    return f"is {text!r:.40}, which is not a number."

"""Numbers in the cells of a table, with a decimal point or a decimal comma."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from asympt._support.errors import InputError


class Cell(NamedTuple):
    text: str
    place: str  # the file, the line and the column, for messages


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9][0-9]{{0,2}}(?:[{grouping} '’][0-9]{{3}})+|[0-9]+"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# The decimal mark of the programs that write each delimiter. Tabs go with either.
_USUAL_MARK = {",": ".", " ": ".", ";": ","}


def tidy(text: str) -> str:
    """A cell without padding, invisible characters or a spreadsheet's marks of text."""
    text = re.sub("[\ufeff\u200b-\u200f\u2060]", "", text).replace("−", "-")
    text = re.sub(r"\s+", " ", re.sub("[！-～]+", lambda wide: _narrow(wide[0]), text)).strip()
    return re.sub(r"""^=?"(.*)"$|^'(.*?)'?$""", r"\1\2", text).strip()


def _narrow(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def _reading(text: str, mark: str) -> float | None:
    """The number in a cell if this is its decimal mark, or else None."""
    if not _PATTERNS[mark].fullmatch(text):
        return None
    return float(re.sub(f"[^-+0-9eE{mark}]", "", text).replace(",", "."))


def numbers(cells: Sequence[Cell], delimiter: str) -> list[float]:
    """The numbers of a whole table, which has one decimal mark throughout."""
    readings = {mark: [_reading(cell.text, mark) for cell in cells] for mark in _PATTERNS}
    proof: dict[str, Cell] = {}
    doubt = None
    for cell, point, comma in zip(cells, readings["."], readings[","], strict=True):
        if point is None and comma is None:
            raise InputError(f"{cell.place} {_not_a_number(cell.text)}")
        if point is None or comma is None:
            proof.setdefault("," if point is None else ".", cell)
        elif point != comma and _USUAL_MARK.get(delimiter, "none") not in cell.text:
            doubt = doubt or cell
    if len(proof) == 2:
        raise InputError(
            f"{proof[','].place} is '{proof[','].text}', but {proof['.'].place} is "
            f"'{proof['.'].text}'. Use a decimal point or a decimal comma throughout."
        )
    if doubt and not proof:
        decimal, whole = doubt.text.replace(",", "."), re.sub("[.,]", "", doubt.text)
        raise InputError(
            f"{doubt.place} is '{doubt.text}', which is ambiguous: it may be {whole} or "
            f"{decimal}. Write {whole} for the first, or {doubt.text}0 for the second."
        )
    mark = next(iter(proof), _USUAL_MARK.get(delimiter, "."))
    return [value for value in readings[mark] if value is not None]


def _not_a_number(text: str) -> str:
    if not text:
        return "is empty, which may mean none or unknown. Write a number, and 0 for none."
    if re.fullmatch(r"[<>≤≥]=? ?[\d.,]+|[\d.,]+ ?(\+|(-|–|to) ?[\d.,]+|or more)", text):
        return f"is {text!r:.40}, a range. Give one number for the class, such as its mean."
    return f"is {text!r:.40}, which is not a number."

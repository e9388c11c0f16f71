"""A table as rows of text under a header, whatever it came from."""

import math
import re
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from asympt._scenario.tables.cells import Stored, is_number, tidy
from asympt._scenario.tables.header import Header
from asympt._scenario.tables.labels import SEX_WORDS, read_class

# A spreadsheet's errors, such as #N/A and ####, are cells and not comments.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|#+$)|(?i:notes?|sources?):")


class Sheet(NamedTuple):
    """Each row has its place, such as "line 3", and as many cells as the header.

    `delimiter` is empty unless it came from text.
    """

    source: str
    header: Header
    rows: Sequence[tuple[str, Sequence[str]]]
    delimiter: str = ""


def as_cell(value: Any) -> str:
    """A value of a workbook or a frame, as text."""
    if isinstance(value, str):
        return tidy(value)
    if value is None or str(value) in ("<NA>", "NaT"):
        return ""
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if str(value) in ("True", "False"):
        return str(value)
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return tidy(str(value))
    return "" if math.isnan(number) else Stored(repr(number).removesuffix(".0"))


def looks_like_data(text: str) -> bool:
    return sum(is_number(tidy(part)) for part in re.split("[,;\t|]", text)) >= 3


def is_aside(cells: Sequence[str], header: Header, delimiter: str = "") -> bool:
    """Whether a row is blank, a rule, a comment, a note, a line of units or the header again."""
    filled = [cell for cell in cells if cell.strip("-=_:")]
    if not filled or _COMMENT.match(filled[0]) or list(cells) == list(header.cells):
        return True
    if len(filled) > 1 and len(cells) <= len(header.cells) + 1:
        is_long = not header.wide_role and any(cell.lower() in SEX_WORDS for cell in cells)
        fits = delimiter != " " or len(cells) >= len(header.cells)
        if fits and (is_long or any(map(read_class, cells[:2]))):
            return False
    if delimiter == " ":
        return not any(map(is_number, filled))
    if len(filled) == 1 and re.match(r"\W*[^\W\d]", filled[0]):
        return not looks_like_data(filled[0])
    return not any(character.isdigit() for character in "".join(filled))


def padded(cells: Sequence[str], header: Header) -> list[str]:
    return [*cells, *[""] * len(header.cells)][: len(header.cells)]

"""The header and the rows of a delimited text file, among its titles, notes and blank lines."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from asympt._scenario.cells import is_number, tidy
from asympt._scenario.text_file import read_text
from asympt._support.errors import InputError
from asympt._support.files import PathLike

_DELIMITERS = ",;\t| "
_LINES_ABOVE_HEADER = 1000
_LONGEST_HEADER = 100_000
# A spreadsheet's errors, such as #N/A and ####, are cells and not comments.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|#+$)|(?i:notes?|sources?):")


class TextRow(NamedTuple):
    line: int
    wanted: list[str]
    cells: list[str]


class _Header(NamedTuple):
    line: int
    delimiter: str
    cells: list[str]


def read_columns(
    path: PathLike, columns: Sequence[str], other_names: Mapping[str, str]
) -> tuple[str, Iterator[TextRow]]:
    """The delimiter, and each row with its cells in the named columns."""

    def name_of(cell: str) -> str:
        name = re.sub(r"[(\[].*[)\]]$", "", cell[:200].lstrip("#")).strip(" :*").lower()
        return other_names.get(name, name)

    lines = read_text(path).split("\n")
    header = _header(path, lines, columns, name_of)
    places = []
    for name in columns:
        exact = [at for at, cell in enumerate(header.cells) if cell.lower() == name]
        found = exact or [at for at, cell in enumerate(header.cells) if name_of(cell) == name]
        if len(found) > 1:
            raise InputError(f"{path}, line {header.line}: more than one column is called {name}.")
        places += found
    rows = (
        TextRow(line, [cells[at] for at in places], cells)
        for line, cells in _body(path, lines, header)
        if cells != header.cells
    )
    return header.delimiter, rows


def _reader(lines: Sequence[str], delimiter: str) -> Any:
    text = (" ".join(line.split()) if delimiter == " " else line for line in lines)
    return csv.reader((f"{line}\n" for line in text), delimiter=delimiter, skipinitialspace=True)


def _header(
    path: PathLike, lines: Sequence[str], columns: Sequence[str], name_of: Callable[[str], str]
) -> _Header:
    candidates = []
    for number, line in enumerate(lines[:_LINES_ABOVE_HEADER], start=1):
        for delimiter in _DELIMITERS:
            cells = [tidy(cell) for cell in next(_reader([line[:_LONGEST_HEADER]], delimiter))]
            found = set(columns) & set(map(name_of, cells))
            if not found:
                continue
            # A title may hold the same words, but numbers follow only the header.
            following = next((below for below in lines[number:] if below.strip()), "")
            followed = any(is_number(tidy(cell)) for cell in following.split(delimiter))
            if followed or delimiter != " ":
                rank = len(found), followed, delimiter != " ", -number
                candidates.append((rank, _Header(number, delimiter, cells), found))
    wanted = ", ".join(columns)
    if not candidates:
        first = next((n for n, line in enumerate(lines) if line.strip()), 0)
        raise InputError(
            f"{path} has no header with the columns {wanted}; line {first + 1} is "
            f"{lines[first]!r:.80}."
        )
    _, header, found = max(candidates, key=lambda candidate: candidate[0])
    if missing := [name for name in columns if name not in found]:
        raise InputError(
            f"{path}, line {header.line}: the header has no column {' or '.join(missing)}; it has "
            f"{', '.join(map(repr, header.cells)):.200}. Name the columns {wanted}."
        )
    return header


def _body(path: PathLike, lines: Sequence[str], header: _Header) -> Iterator[tuple[int, list[str]]]:
    width, delimiter = len(header.cells), header.delimiter
    uncommented = ["" if line.startswith("# ") else line for line in lines[header.line :]]
    reader = _reader(uncommented, delimiter)
    line = header.line + 1
    try:
        for raw in reader:
            if any(_looks_like_data(part) for cell in raw for part in cell.split("\n")[1:]):
                raise csv.Error("a quotation is not closed")
            cells = [tidy(cell) for cell in raw]
            if not _is_aside(cells, delimiter):
                if any(cells[width:]) or (delimiter == " " and len(cells) < width):
                    raise csv.Error(
                        f"it has {len(cells)} cells and the header has {width}, so its columns "
                        "are ambiguous. Write numbers as 1234.5, and quote any text"
                    )
                yield line, (cells + [""] * width)[:width]
            line = header.line + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line} cannot be read: {error}.") from None


def _looks_like_data(text: str) -> bool:
    return sum(is_number(tidy(part)) for part in re.split("[,;\t|]", text)) >= 3


def _is_aside(cells: Sequence[str], delimiter: str) -> bool:
    """Whether a row is blank, a rule, a comment, a note or a line of units."""
    filled = [cell for cell in cells if cell.strip("-=_:")]
    if not filled or _COMMENT.match(filled[0]):
        return True
    if delimiter == " ":
        return not any(map(is_number, filled))
    if len(filled) == 1 and re.match(r"\W*[^\W\d]", filled[0]):
        return not _looks_like_data(filled[0])
    return not any(character.isdigit() for character in "".join(filled))

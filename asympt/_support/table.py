"""One table, shown as plain text, Markdown, HTML or CSV."""

import csv
import html
import io
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from asympt._support.encoding import printable
from asympt._support.wording import for_caller

_NOTE_WIDTH = 100


def cell_text(value: Any) -> str:
    if value is None:
        return "–"
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def listed(values: Collection[float]) -> str:
    """A few numbers in full, and many by their range."""
    if len(values) > 6:
        return f"{min(values):.4g}, …, {max(values):.4g} ({len(values)} points)"
    return ", ".join(f"{value:.4g}" for value in values)


@dataclass(frozen=True)
class Table:
    """Rows of numbers, strings or None. Notes follow the rows, except in CSV."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    notes: Sequence[str] = ()

    def cells(self) -> list[list[str]]:
        """The header and the rows, as text."""
        return [list(self.columns), *([cell_text(value) for value in row] for row in self.rows)]

    def __str__(self) -> str:
        cells = [list(map(printable, row)) for row in self.cells()]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        notes = [
            textwrap.fill(
                printable(for_caller(note)),
                _NOTE_WIDTH,
                subsequent_indent="  ",
                break_on_hyphens=False,
                break_long_words=False,
            )
            for note in self.notes
        ]
        return "\n".join(filter(None, [printable(self.title), *lines, *notes]))

    def markdown(self) -> str:
        """The header and the rows alone."""
        cells = [[text.replace("|", r"\|") for text in row] for row in self.cells()]
        cells.insert(1, ["---"] * len(self.columns))
        return "\n".join(f"| {' | '.join(row)} |" for row in cells)

    def csv(self) -> str:
        """The header and the rows, with numbers at full precision."""
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows([self.columns, *self.rows])
        return buffer.getvalue()

    def _repr_html_(self) -> str:
        def tagged(tag: str, texts: Sequence[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        header, *body = self.cells()
        rows = [tagged("th", header), *(tagged("td", row) for row in body)]
        inner = tagged("caption", [self.title]) + "".join(f"<tr>{row}</tr>" for row in rows)
        return f"<table>{inner}</table>{tagged('p', [for_caller(note) for note in self.notes])}"


class Tabulated:
    """A result that prints, and shows in Jupyter, as its tables."""

    def _tables(self) -> Sequence[Table]:
        raise NotImplementedError

    def __str__(self) -> str:
        return "\n\n".join(map(str, self._tables()))

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self._tables())

"""One table, shown as plain text, Markdown, HTML or CSV."""

import csv
import html
import io
import textwrap
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from asympt._support.brief import Brief
from asympt._support.encoding import printable
from asympt._support.extras import optional
from asympt._support.wording import for_caller

if TYPE_CHECKING:
    from pandas import DataFrame

_NOTE_WIDTH = 100
# A notebook shows the ends of a table with more rows or columns than this.
_HTML_ROWS, _HTML_COLUMNS = 40, 20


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

        header, *body = (_ends(row, _HTML_COLUMNS, "…") for row in self.cells())
        notes = list(map(for_caller, self.notes))
        if len(body) > _HTML_ROWS or len(header) < len(self.columns):
            notes.append(
                f"It has {len(body)} rows and {len(self.columns)} columns: see to_frame()."
            )
        body = _ends(body, _HTML_ROWS, ["…"] * len(header))
        rows = [tagged("th", header), *(tagged("td", row) for row in body)]
        inner = tagged("caption", [self.title]) + "".join(f"<tr>{row}</tr>" for row in rows)
        return f"<table>{inner}</table>{tagged('p', notes)}"


def _ends(items: list[Any], most: int, gap: Any) -> list[Any]:
    return items if len(items) <= most else [*items[: most // 4], gap, *items[-(most // 4) :]]


class Framed(Brief):
    """A result that is at heart one table."""

    def to_frame(self) -> "DataFrame":
        """The numbers as a tidy pandas DataFrame, at full precision."""
        table = self._tidy()
        pandas = optional("pandas", "to_frame()")
        return pandas.DataFrame(list(table.rows), columns=list(table.columns))

    def _tidy(self) -> Table:
        """A row for each observation, and a column for each variable."""
        raise NotImplementedError


def from_columns(columns: Mapping[str, Any]) -> Table:
    """A table of equally long lists or arrays."""
    lists = (x.ravel().tolist() if hasattr(x, "ravel") else x for x in columns.values())
    return Table("", list(columns), list(zip(*lists, strict=True)))


class Tabulated(Framed):
    """A result that prints, and shows in Jupyter, as its tables."""

    def _tables(self) -> Sequence[Table]:
        raise NotImplementedError

    def __str__(self) -> str:
        return "\n\n".join(map(str, self._tables()))

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self._tables())

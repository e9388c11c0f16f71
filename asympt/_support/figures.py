"""Figures that need no display. This imports matplotlib, so import it where a plot is drawn."""

import io
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

# The Okabe-Ito palette, which the colour-blind can tell apart; its yellow is too pale for lines.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
COLOUR_MAP = "viridis"


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def new_figure(
    rows: int = 1, columns: int = 1, *, panel: tuple[float, float] = (4.6, 3.5), **shared: Any
) -> tuple[Figure, Any]:
    """A figure and its 2-D array of axes; `panel` is the size of each, in inches."""
    figure = _NotebookFigure(figsize=(panel[0] * columns, panel[1] * rows), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **shared)
    for axes in grid.flat:
        axes.set_prop_cycle(color=COLOURS)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, grid


def literal(text: str) -> str:
    """A user's text, safe from being read as mathematics in a label."""
    return text.replace("$", r"\$")


def save_figure(figure: Figure, folder: Path, name: str) -> None:
    """Write NAME.png and NAME.pdf."""
    figure.savefig(folder / f"{name}.png", dpi=150)
    figure.set_layout_engine("none")  # Finding the layout again would take as long as drawing.
    figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})

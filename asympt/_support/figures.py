"""Figures, new or on a user's axes. This imports matplotlib, so import it where a plot is drawn."""

import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure

from asympt._support.errors import InputError
from asympt._support.tick_labels import TickThinner

# The Okabe-Ito palette, which the colour-blind can tell apart; its yellow is too pale for lines.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
COLOUR_MAP = "viridis"

_is_off_screen = ContextVar("is_off_screen", default=False)


class _OwnFigure(Figure):
    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """Jupyter is showing it, and would again at the cell's end if pyplot still held it."""
        if self.canvas.manager is not None and "inline" in matplotlib.get_backend():
            from matplotlib import pyplot

            pyplot.close(self)
        return {}


@contextmanager
def off_screen() -> Iterator[None]:
    """New figures are only for files, so pyplot is left alone."""
    token = _is_off_screen.set(True)
    try:
        yield
    finally:
        _is_off_screen.reset(token)


def blank_figure(size: tuple[float, float]) -> Figure:
    """A figure with no axes, which `pyplot.show()` shows. Only the main thread may open windows."""
    figure: Figure
    if _is_off_screen.get() or threading.current_thread() is not threading.main_thread():
        figure = _OwnFigure(figsize=size, layout="constrained")
    else:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=size, layout="constrained", FigureClass=_OwnFigure)
    figure.add_artist(TickThinner(figure))
    return figure


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    ax: Any = None,
    panel: tuple[float, float] = (4.6, 3.5),
    **shared: Any,
) -> tuple[Figure, Any]:
    """A figure and its 2-D array of axes; `panel` is the size of each, in inches.

    `ax` is the user's axes, which take the panels in order, row by row. Any panels left over go
    to a figure that is never shown.
    """
    if ax is not None:
        figure, panels = given_axes(ax, rows * columns)
        return figure, panels.reshape(rows, columns)
    figure = blank_figure((panel[0] * columns, panel[1] * rows))
    grid = figure.subplots(rows, columns, squeeze=False, **shared)
    for axes in grid.flat:
        axes.set_prop_cycle(color=COLOURS)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, grid


def given_axes(ax: Any, count: int) -> tuple[Figure, Any]:
    """The figure of the user's axes, and a flat array of `count` panels that starts with them."""
    given = list(np.asarray(ax, dtype=object).flat)
    if not given or not all(isinstance(axes, Axes) for axes in given):
        raise InputError(f"ax must be a matplotlib Axes, or a list of them, not {ax!r:.60}.")
    figure = given[0].figure.figure  # Past any subfigure.
    if any(axes.figure.figure is not figure for axes in given):
        raise InputError("ax holds axes of several figures, but a plot needs one figure.")
    if len(given) > count:
        raise InputError(f"ax holds {len(given)} axes, but this plot has only {count}.")
    for axes in given:
        figure.add_artist(TickThinner(axes))
    unseen = Figure()
    return figure, np.array(given + [unseen.add_subplot() for _ in range(count - len(given))])


def is_one_panel(ax: Any) -> bool:
    return ax is not None and np.asarray(ax, dtype=object).size == 1


def add_title(grid: Any, text: str) -> None:
    """Over a figure of our own. On a user's it goes over the first panel, if that has no title."""
    first = grid.flat[0]
    if isinstance(first.figure, _OwnFigure):
        first.figure.suptitle(literal(text))
    elif not first.get_title() and first.get_legend() is None:
        first.set_title(literal(text), fontsize="medium")


def colour_bar(colours: Any, panels: Any, **options: Any) -> Colorbar:
    """Beside those panels that share the first one's figure."""
    first, *_ = every = list(np.asarray(panels, dtype=object).flat)
    beside = [axes for axes in dict.fromkeys(every) if axes.figure is first.figure]
    bar: Colorbar = first.figure.colorbar(colours, ax=beside, **options)
    first.figure.figure.add_artist(TickThinner(bar.ax))
    return bar


def literal(text: str) -> str:
    """A user's text, safe from being read as mathematics in a label."""
    return text.replace("$", r"\$")


def save_figure(draw: Callable[[], Figure], folder: Path, name: str) -> None:
    """Write the figure that `draw` returns as NAME.png and NAME.pdf."""
    with off_screen():
        figure = draw()
    figure.savefig(folder / f"{name}.png", dpi=150)
    figure.set_layout_engine("none")  # Finding the layout again would take as long as drawing.
    figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})

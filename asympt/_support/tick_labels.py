"""Tick labels that would overprint are left out, at whatever size a figure is drawn."""

import math
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox

# In points, on each side of a label along a horizontal axis.
_CLEARANCE = 1.5


class TickThinner(Artist):
    """Draws nothing. It takes its turn after the layout and before the axes, and hides labels."""

    def __init__(self, owner: Figure | Axes) -> None:
        super().__init__()
        self._owner = owner
        self._hidden: list[Text] = []
        self.set_zorder(-math.inf)
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        while self._hidden:
            self._hidden.pop().set_visible(True)
        for axes in self._owner.axes if isinstance(self._owner, Figure) else [self._owner]:
            if axes.figure is not None:
                self._thin(axes.xaxis, renderer, renderer.points_to_pixels(_CLEARANCE))
                self._thin(axes.yaxis, renderer, 0)

    def _thin(self, axis: Axis, renderer: Any, clearance: float) -> None:
        lo, hi = sorted(axis.get_view_interval())
        rounding = 1e-10 * (hi - lo)
        along = 0 if axis is axis.axes.xaxis else 1
        kept: list[Bbox] = []
        # Major labels come first, and so stay.
        for label in [*axis.get_majorticklabels(), *axis.get_minorticklabels()]:
            if label.get_text() and lo - rounding <= label.get_position()[along] <= hi + rounding:
                box = label.get_window_extent(renderer).padded(clearance, 0)
                if any(box.fully_overlaps(other) for other in kept):
                    label.set_visible(False)
                    self._hidden.append(label)
                else:
                    kept.append(box)

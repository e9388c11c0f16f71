"""A solution as Kirschner (1996) draws it: V against r, one curve a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize

from asympt._support.figures import COLOUR_MAP, colour_bar
from asympt._support.types import Array

# Without its palest end, which is faint on white.
TIME_COLOURS = ListedColormap(colormaps[COLOUR_MAP](np.linspace(0, 0.88, 256)))


def draw_curves(panels: Sequence[Axes], times: Array, r: Array, V: Array, style: str = "-") -> None:
    """V[sex, time, point], with women in the first panel and men in the second."""
    rising, scale = np.argsort(r), _time_scale(times)
    labels = ("women infected, $V_F$", "men infected, $V_M$")
    styles = (style, style)
    if panels[0] is panels[1]:
        labels = ("each sex infected (men dashed)",) * 2
        styles = (style, {"-": "--", ".": "+"}[style])
    for axes, label, own, line in zip(panels, labels, V, styles, strict=True):
        for t, curve in zip(times, own, strict=True):
            axes.plot(r[rising], curve[rising], line, color=TIME_COLOURS(scale(t)))
        axes.set(xlabel="risk $r$ (partners a year)", ylabel=f"fraction of {label}")


def label_times(axes: Any, times: Array, label: str = "time $t$ (years)") -> None:
    """A colour bar, with a tick for each curve if they are few."""
    colours = ScalarMappable(_time_scale(times), TIME_COLOURS)
    colour_bar(colours, axes, label=label, ticks=times if len(times) <= 12 else None, aspect=30)


def _time_scale(times: Array) -> Normalize:
    return Normalize(0, times.max(initial=0) or 1)

"""A solution as Kirschner (1996) draws it: V against r, one curve a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from asympt._solvers.solution import Solution
from asympt._support.figures import COLOUR_MAP
from asympt._support.types import Array

# Without its palest end, which is faint on white.
TIME_COLOURS = ListedColormap(colormaps[COLOUR_MAP](np.linspace(0, 0.88, 256)))
# Fewer points than this are marked, since the lines between them are no part of the solution.
FEW_POINTS = 40


def draw_curves(panels: Sequence[Axes], solution: Solution) -> None:
    """Women in the first panel, and men in the second."""
    rising = np.argsort(solution.r)
    marker = "." if len(rising) < FEW_POINTS else None
    scale = _time_scale(solution.t)
    curves = {"women infected, $V_F$": solution.V_F, "men infected, $V_M$": solution.V_M}
    for axes, (label, V) in zip(panels, curves.items(), strict=True):
        for t, curve in zip(solution.t, V, strict=True):
            axes.plot(
                solution.r[rising], curve[rising], color=TIME_COLOURS(scale(t)), marker=marker
            )
        axes.set(xlabel="risk $r$ (partners a year)", ylabel=f"fraction of {label}")


def label_times(figure: Figure, axes: Any, times: Array, label: str = "time $t$") -> None:
    """A colour bar, with a tick for each curve if they are few."""
    colours = ScalarMappable(_time_scale(times), TIME_COLOURS)
    figure.colorbar(
        colours, ax=axes, label=label, ticks=times if len(times) <= 12 else None, aspect=30
    )


def _time_scale(times: Array) -> Normalize:
    return Normalize(0, times.max(initial=0) or 1)

"""The contour of steepest descent, drawn over the size of the exponential."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from asympt._integrals.methods.descent.sites import Site
from asympt._integrals.methods.descent.tracing import Landscape

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS, _PIXELS = 4, 90


@dataclass(frozen=True)
class Panel:
    """One exponential of the integrand, and its critical points that give the terms."""

    landscape: Landscape
    counted: tuple[Site, ...]

    def _box(self) -> tuple[float, float, float, float]:
        marks = sorted(self.landscape.marks, key=abs)[:4]
        points = [site.value for site in self.counted] + marks
        points += [complex(end) for end in self.landscape.ends if math.isfinite(end)] or [0j]
        xs, ys = [z.real for z in points], [0, *(z.imag for z in points)]
        half = 0.7 * max(max(xs) - min(xs), max(ys) - min(ys), 2)
        x, y = (max(xs) + min(xs)) / 2, (max(ys) + min(ys)) / 2
        return x - half, x + half, y - half, y + half

    def draw(self, axes: "Axes") -> None:
        from asympt._support.figures import COLOURS, literal

        land, (left, right, bottom, top) = self.landscape, self._box()
        xs, ys = np.linspace(left, right, _PIXELS), np.linspace(bottom, top, _PIXELS)
        sizes = -np.array([[land.height(complex(x, y)) for x in xs] for y in ys])
        levels = np.unique(np.nanquantile(sizes, np.linspace(0, 1, 17)))
        axes.contourf(
            xs, ys, np.interp(sizes, levels, range(len(levels))), 16, cmap="Greys_r", alpha=0.45
        )
        ends = np.clip(land.ends, left, right)
        axes.plot(ends, (0, 0), "--", color=COLOURS[6], label="range")
        for k, path in enumerate(self._paths(float(-levels[0]), (right - left) / 30)):
            label = None if k else "steepest descent"
            axes.plot(np.real(path), np.imag(path), color=COLOURS[0], linewidth=2, label=label)
        counted = [site.value for site in self.counted]
        others = [z for z in land.marks if all(abs(z - other) > 1e-7 for other in counted)]
        for points, style, label in (
            (counted, "full", "counts"),
            (others, "none", "does not count"),
        ):
            if points:
                xy = np.real(points), np.imag(points)
                axes.plot(*xy, "o", color=COLOURS[1], fillstyle=style, label=label, zorder=3)
        name = literal(land.t.name)
        axes.set(xlim=(left, right), ylim=(bottom, top), xlabel=f"Re {name}", ylabel=f"Im {name}")
        axes.set_aspect("equal")
        axes.set_title(
            literal(f"phase {land.phase}; darker is smaller"), fontsize="small", wrap=True
        )
        axes.legend(fontsize="small", loc="best")

    def _paths(self, deepest: float, radius: float) -> list[list[complex]]:
        """From each end and each point that counts, but a small circle around a pole."""
        poles = [site.value for site in self.counted if site.centre.rays[0].pole]
        paths = [list(z + radius * np.exp(np.linspace(0, 2j * np.pi, 40))) for z in poles]
        ends = [complex(end) for end in self.landscape.ends if math.isfinite(end)]
        for z in dict.fromkeys([*ends, *(site.value for site in self.counted)]):
            starts = [] if z in poles else self.landscape.starts(z, -1)[0]
            rays = [r for site in self.counted if site.value == z for r in site.centre.rays]
            # Of the valleys around a point, the contour takes those next to its rays.
            for start in starts:
                turns = (abs(np.angle((start - z) / complex(r.direction))) for r in rays)
                if len(starts) == 1 or min(turns, default=0) <= math.tau / len(starts) * 0.75:
                    paths.append([z, *self.landscape.path(start, -1, deepest)])
        return paths


@dataclass(frozen=True)
class Contour:
    panels: tuple[Panel, ...]

    def plot(self, ax: Any = None) -> "Figure":
        from asympt._support.figures import new_figure

        panels = sorted(self.panels, key=lambda panel: not panel.counted)[:_MOST_PANELS]
        figure, grid = new_figure(1, len(panels), ax=ax, panel=(4.2, 4.2))
        for panel, axes in zip(panels, grid[0], strict=True):
            panel.draw(axes)
        return figure

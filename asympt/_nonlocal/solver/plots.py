"""Fields over space and time, with the three models side by side."""

import textwrap
from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from asympt._nonlocal.model import NonlocalModel
from asympt._nonlocal.solver.refinement import refine
from asympt._nonlocal.solver.scheme import KINDS, scheme_of
from asympt._nonlocal.solver.system import initial_values
from asympt._support.errors import InputError
from asympt._support.figures import COLOUR_MAP, add_title, colour_bar, literal, new_figure
from asympt._support.types import Array

LINE_STYLES = dict(zip(KINDS, ("-", "--", ":"), strict=True))
_TIMES, _POINTS = 81, 401
# As a share of the fields' size: about the width of a drawn line.
_DRAWN_TOL = 2e-3


def profiles(t: Array, x: Array, fields: Mapping[str, Array], ax: Any) -> Figure:
    """A line style for each field, and a colour for each time."""
    figure, ((axes,),) = new_figure(ax=ax)
    colours, rising = ScalarMappable(Normalize(0, t.max(initial=0) or 1), COLOUR_MAP), np.argsort(x)
    for (name, values), style in zip(fields.items(), cycle(["-", "--", ":", "-."]), strict=False):
        for i, (colour, curve) in enumerate(zip(colours.to_rgba(t), values, strict=True)):
            line = {"color": colour, "label": "_" if i else name, "marker": "." * (len(x) < 20)}
            axes.plot(x[rising], curve[rising], linestyle=style, **line)
    axes.set(xlabel="$x$", ylabel=", ".join(fields))
    if len(fields) > 1 and len(t):
        axes.legend(frameon=False)
    colour_bar(colours, axes, label="$t$")
    return figure


def side_by_side(model: NonlocalModel, order: int, eps: float, last_time: float, ax: Any) -> Figure:
    """A row for each field. The last column lays the models over one another at the last time."""
    t, x = np.linspace(0, last_time or 1, _TIMES), np.linspace(*model.range, _POINTS)
    tol = _DRAWN_TOL * (np.abs(initial_values(model, eps, x)).max() or 1)
    values, remarks = {}, {}
    for kind in KINDS:
        values[kind] = np.full((_TIMES, len(model.equations), _POINTS), np.nan)
        try:
            run = refine(scheme_of(model, kind, 0 if kind == "nonlocal" else order), eps, t, x, tol)
        except InputError as cause:
            remarks[kind] = str(cause)
            continue
        values[kind][: len(run.values)] = run.values
        if run.halt:
            remarks[kind] = f"Stops at t = {run.halt.t:.3g}: {run.halt.cause}."
        elif run.error > tol:
            remarks[kind] = f"The solver's error is about {run.error:.0e}."
    figure, grid = new_figure(
        len(model.equations), len(KINDS) + 1, ax=ax, panel=(3.4, 3.0), sharex=True
    )
    for i, (name, (*maps, last)) in enumerate(zip(model.equations, grid, strict=True)):
        # A model that blows up must not set the scale.
        known = [each[:, i] for each in values.values() if np.isfinite(each).all()]
        known = known or [each[:, i] for each in values.values()]
        scale = {"vmin": np.nanmin(known), "vmax": np.nanmax(known), "cmap": COLOUR_MAP}
        for axes, kind in zip(maps, KINDS, strict=True):
            image = axes.pcolormesh(x, t, values[kind][:, i], rasterized=True, **scale)
            label = kind if kind == "nonlocal" else f"{kind}, order {order}"
            axes.set(xlabel="$x$", ylabel="$t$", title=label, ylim=(0, t[-1]))
            if kind in remarks:
                text = literal(textwrap.fill(remarks[kind], 30, break_on_hyphens=False))
                box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8}
                axes.text(0.05, 0.95, text, transform=axes.transAxes, va="top", size=8, bbox=box)
            drawn = np.isfinite(values[kind][-1]).all()
            last.plot(x, values[kind][-1, i], LINE_STYLES[kind], label=kind if drawn else "_")
        colour_bar(ScalarMappable(image.norm, COLOUR_MAP), maps, pad=0.02).ax.set_title(name)
        last.set(xlabel="$x$", ylabel=name, title=f"at $t$ = {t[-1]:g}")
        if last.get_legend_handles_labels()[0]:
            last.legend(frameon=False, fontsize="small")
    add_title(grid, f"{model.name}, ε = {eps:g}")
    return figure

"""A model's errors against ε, and its dispersion relations."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from asympt._nonlocal.solver.plots import LINE_STYLES
from asympt._support.figures import COLOURS, add_title, new_figure
from asympt._verify.models.dispersion import WITHIN, Dispersion
from asympt._verify.plots import draw_errors, explain_guides

if TYPE_CHECKING:
    from asympt._verify.models.result import ModelRow

_COLOUR = dict(zip(LINE_STYLES, COLOURS, strict=False))
# The two often err alike, so the one below is drawn wider.
_STYLE: dict[str, dict[str, Any]] = {
    "local": {"color": _COLOUR["local"], "linewidth": 3.5, "ms": 9},
    "closure": {"color": _COLOUR["closure"]},
}


def orders_and_dispersion(
    name: str, rows: Sequence["ModelRow"], waves: Dispersion | None, ax: Any
) -> Figure:
    """A row of panels for each field."""
    fields = list(dict.fromkeys(row.field for row in rows))
    quantities = list(dict.fromkeys(row.quantity for row in rows))
    columns = max(len(quantities) + (waves is not None), 1)
    figure, grid = new_figure(max(len(fields), 1), columns, ax=ax, panel=(4.4, 4.0))
    for field, panels in zip(fields, grid, strict=False):
        for quantity, axes in zip(quantities, panels, strict=False):
            own = [row for row in rows if (row.field, row.quantity) == (field, quantity)]
            draw_errors(axes, own, lambda row: _STYLE[row.method], lambda _: "")
            axes.set_ylabel(f"error of the {quantity} for {field}")
    if waves is not None:
        _draw_dispersion(grid[0, -1], waves)
        for axes in grid[1:, -1] if ax is None else ():
            axes.remove()
    add_title(grid, name)
    if ax is None:
        explain_guides(figure)
    return figure


def _draw_dispersion(axes: Any, waves: Dispersion) -> None:
    for name, rates in waves.growth.items():
        label = name if name == "nonlocal" else rf"{name} $\varepsilon^{{{waves.order}}}$"
        axes.plot(waves.k, rates, LINE_STYLES[name], color=_COLOUR[name], label=label)
    if length := waves.shortest["local"]:
        label = f"local is over {WITHIN:.0%} off"
        axes.axvspan(2 * np.pi / length, waves.k[-1], color="0.93", zorder=0, label=label)
    exact = np.r_[waves.growth["nonlocal"], 0]
    room = 0.4 * (np.ptp(exact) or 1)
    axes.axhline(0, color="0.5", linewidth=0.6)
    state = ", ".join(f"{name} = {value:.3g}" for name, value in waves.state.items())
    axes.set(
        xlabel="wavenumber $k$", ylabel="growth rate", title=f"about {state}, ε = {waves.eps:g}"
    )
    axes.set(xlim=(0, waves.k[-1]), ylim=(exact.min() - room, exact.max() + room))
    axes.legend(frameon=False, fontsize="small")

"""The figure of a simulation."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from asympt._epidemics.data import SimulationData
from asympt._epidemics.dynamics import named
from asympt._support.figures import COLOUR_MAP, COLOURS, add_title, new_figure

_SEXES = {"M": ("men", "-"), "F": ("women", "--"), "all": ("", "-")}
_AGES = {"age": "age", "infection_age": "time since infection", "diagnosis_age": "time with AIDS"}
_MOST_LINES = 5
_FEW_TIMES = 15


def draw(result: SimulationData, ax: Any) -> Figure:
    panels: list[Callable[[Any], None]] = [partial(_counts, result)]
    if any(x.shape[1] > _MOST_LINES for x in result.prevalence.values()):
        panels.append(partial(_prevalence_by_risk, result))
    elif result.prevalence:
        panels.append(partial(_prevalence, result))
    panels += [partial(_profiles, result, axis) for axis in _AGES if axis in result.ages]
    if "male_age" in result.ages:
        panels.append(partial(_pairs, result))
    columns = min(len(panels), 3 if len(panels) in (3, 5, 6) else 2)
    figure, grid = new_figure(math.ceil(len(panels) / columns), columns, ax=ax, panel=(5.2, 3.8))
    for axes, panel in zip(grid.flat, panels, strict=False):
        panel(axes)
    for unused in grid.flat[len(panels) :] if ax is None else ():
        unused.remove()
    add_title(grid, result._title)
    return figure


def _style(result: SimulationData, name: str) -> dict[str, Any]:
    """A colour for each status, and dashes for women."""
    kinds = list(dict.fromkeys("".join(who.values()) for who in result._members.values()))
    who = result._members[name]
    dashes = "--" if list(who) == ["F"] else "-"
    return {"color": COLOURS[kinds.index("".join(who.values()))], "ls": dashes, "label": name}


def _finish(axes: Any, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.set_ylim(bottom=0)
    entries = len(axes.get_legend_handles_labels()[1])
    columns = entries if entries <= 4 else min(math.ceil(entries / 2), 4)
    above = {
        "loc": "lower center",
        "bbox_to_anchor": (0.5, 1),
        "columnspacing": 1,
        "handlelength": 3,
    }
    axes.legend(fontsize="x-small", frameon=False, ncols=columns, **above)


def _marker(result: SimulationData) -> str:
    return "." if len(result.t) < _FEW_TIMES else ""


def _counts(result: SimulationData, axes: Any) -> None:
    for name, counts in result.counts.items():
        axes.plot(result.t, counts.sum(axis=1), marker=_marker(result), **_style(result, name))
    _finish(axes, "time (years)", "head count")


def _prevalence(result: SimulationData, axes: Any) -> None:
    for sex, prevalence in result.prevalence.items():
        people, dashes = _SEXES[sex]
        for i, series in enumerate(prevalence.T):
            risk = f"r = {result.risk[sex][i]:g}" if result.risk else ""
            label = ", ".join(filter(None, (people, risk)))
            colour = COLOURS[i]
            axes.plot(result.t, series, dashes, color=colour, marker=_marker(result), label=label)
            if result.endemic:
                level = result.endemic[named("prevalence", sex)][i]
                axes.axhline(level, color=colour, ls=":", lw=0.8)
    _finish(axes, "time (years)", "prevalence" + " (dotted: endemic)" * bool(result.endemic))


def _prevalence_by_risk(result: SimulationData, axes: Any) -> None:
    rows = np.unique(np.linspace(0, len(result.t) - 1, 4).round().astype(int))
    for sex, prevalence in result.prevalence.items():
        people, dashes = _SEXES[sex]
        order = np.argsort(result.risk[sex])
        for colour, row in zip(COLOURS, rows, strict=False):
            label = ", ".join(filter(None, (people, f"t = {result.t[row]:g}")))
            axes.plot(
                result.risk[sex][order], prevalence[row, order], dashes, c=colour, label=label
            )
    risk = np.concatenate(list(result.risk.values()))
    if 0 < 30 * risk.min() < risk.max():
        axes.set_xscale("log")
    _finish(axes, "risk r", "prevalence")


def _occupied(ages: Any, density: Any) -> float:
    """An age past which there is too little to see."""
    seen = np.flatnonzero(density >= 2e-3 * density.max())
    return float(ages[min(seen[-1] + 1, len(ages) - 1)])


def _profiles(result: SimulationData, axis: str, axes: Any) -> None:
    ages = result.ages[axis]
    lines = {name: x.sum(axis=0) for name, along, x in result._profiles if along == axis}
    for name, density in lines.items():
        axes.plot(ages, density, **_style(result, name))
    axes.set_xlim(0, _occupied(ages, sum(lines.values())))
    _finish(axes, _AGES[axis], f"density at t = {result.t[-1]:g}")


def _pairs(result: SimulationData, axes: Any) -> None:
    ages = result.ages["male_age"]
    density: Any = sum(x[0] for name, x in result.densities.items() if name.startswith("pairs"))
    mesh = axes.pcolormesh(ages, ages, density.T, cmap=COLOUR_MAP, rasterized=True)
    oldest = _occupied(ages, density.max(axis=0) + density.max(axis=1))
    axes.set(xlabel="man's age", ylabel="woman's age", xlim=(0, oldest), ylim=(0, oldest))
    axes.figure.colorbar(mesh, ax=axes, label=f"density of pairs at t = {result.t[-1]:g}")

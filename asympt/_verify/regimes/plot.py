"""The figure of `asympt.regimes`."""

import math
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from asympt._methods.front.validity import REGIMES
from asympt._support.figures import (
    COLOUR_MAP,
    COLOURS,
    blank_figure,
    colour_bar,
    given_axes,
    literal,
)
from asympt._support.types import SEXES, Array
from asympt._verify.regimes.data import RegimeData
from asympt._verify.regimes.ranges import Stretch

_COLOUR = dict(zip(REGIMES, (COLOURS[5], COLOURS[4], COLOURS[3]), strict=True))


def draw(result: RegimeData, ax: Any) -> Figure:
    """ρ_F and the regimes on top; below them, a row of errors for each sex."""
    count = len(result.errors)
    if ax is not None:
        figure, panels = given_axes(ax, 2 + 2 * count)
        (left, right), below = panels[:2], panels[2:].reshape(2, count)
    else:
        figure = blank_figure((11.5, 8.2 if count else 4.4))
        top: Any = figure
        if count:
            layout = figure.add_gridspec(2, 1, height_ratios=(1.05, 1))
            top = figure.add_subfigure(layout[0])
            below = figure.add_subfigure(layout[1]).subplots(2, count, squeeze=False, sharey=True)
        left, right = top.subplots(1, 2)
    if count:
        _errors(below, result)
    _density(left, result)
    _regimes(right, result)
    return figure


def _density(axes: Any, result: RegimeData) -> None:
    flows, a = result._flows, float(result.scenario.a)
    edges, values, label = flows.pixel_edges, flows.picture, "share of partners"
    if flows.edges is not None:
        values, label = values / np.diff(edges), r"$\rho_F(r, s)$, averaged over a pixel"
    peaks = values.max(axis=1)
    faintest = max(peaks[peaks > 0].min(), 1e-6 * peaks.max()) / 100
    norm, shown = LogNorm(faintest, peaks.max()), values.T.clip(min=faintest)
    mesh = axes.pcolormesh(edges, edges, shown, norm=norm, cmap=COLOUR_MAP, rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, label=label, extend="min")
    axes.plot(edges[[0, -1]], edges[[0, -1]], ":", color="white", linewidth=0.8)
    # The regimes belong to the choosers, so their band lies along the choosers' axis.
    span = axes.axvspan if result.scenario.choosing_sex == "F" else axes.axhspan
    for stretch in result.ranges:
        colour = _COLOUR[stretch.regime]
        span(*_extent(result, stretch), 1.005, 1.04, color=colour, linewidth=0, clip_on=False)
    _risk_axis(axes, "x", edges, a, "woman's risk $r$")
    _risk_axis(axes, "y", edges, a, "man's risk $s$")
    axes.set_title(literal(f"{result.scenario.name}: exact mixing at ε = {result.eps:g}"), pad=16)


def _regimes(axes: Any, result: RegimeData) -> None:
    for row, reference in enumerate(result._references):
        for stretch in reference.ranges:
            lo, hi = _extent(result, stretch)
            axes.barh(row, hi - lo, 0.9, lo, color=_COLOUR[stretch.regime])
    _risk_axis(axes, "x", result._flows.pixel_edges, float(result.scenario.a), "chooser's risk $r$")
    _eps_axis(axes, result)
    handles = [Patch(color=colour, label=name) for name, colour in _COLOUR.items()]
    axes.legend(
        handles=handles, ncols=3, frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1)
    )


def _errors(grid: Any, result: RegimeData) -> None:
    a, ends = float(result.scenario.a), result._flows.pixel_edges[[0, -1]]
    # Each risk colours only its own neighbourhood, with a gap of no value up to the next.
    x, reach = np.log(result.r + a), np.ptp(np.log(ends + a)) / 30
    half = np.minimum(np.diff(x) / 2, reach)
    edges = np.exp(np.column_stack([x - np.r_[reach, half], x + np.r_[half, reach]])).ravel() - a
    edges = np.maximum.accumulate(edges)
    rows = np.arange(len(result.swept_eps) + 1) - 0.5
    # The colours turn from blue to red at the tolerance.
    norm = LogNorm(result.tol / 100, result.tol * 100)
    for column, (method, by_sex) in zip(grid.T, result.errors.items(), strict=True):
        for axes, sex in zip(column, SEXES, strict=True):
            shown = np.full((len(rows) - 1, len(edges) - 1), np.nan)
            shown[:, ::2] = by_sex[sex].clip(min=result.tol / 100)
            axes.pcolormesh(edges, rows, shown, norm=norm, cmap="RdBu_r", rasterized=True)
            axes.set_facecolor("0.6")
            axes.set_title(rf"{method}, $\lambda_{sex}$", fontsize="medium")
            _risk_axis(axes, "x", ends, a, "risk $r$" if sex == "M" else "", ticks=4)
    for axes in grid.flat:
        _eps_axis(axes, result)
    for axes in grid[:, 1:].flat:
        axes.set_ylabel("")
    label = f"relative error (blue: within {result.tol:g}; grey: no value)"
    colour_bar(
        ScalarMappable(norm, "RdBu_r"), grid, label=label, extend="both", aspect=30, pad=0.01
    )


def _extent(result: RegimeData, stretch: Stretch) -> tuple[float, float]:
    """A table's classes are drawn as wide as their pixels."""
    if result._flows.edges is not None:
        return stretch.lo, stretch.hi
    edges = result._flows.pixel_edges
    first, last = np.searchsorted(edges, (stretch.lo, stretch.hi))
    return edges[first - 1], edges[last]


def _eps_axis(axes: Any, result: RegimeData) -> None:
    count = len(result.swept_eps)
    axes.set_yticks(range(count), [f"{eps:.3g}" for eps in result.swept_eps])
    axes.set(ylabel=r"$\varepsilon$", ylim=(-0.5, count - 0.5))


def _risk_axis(axes: Any, name: str, edges: Array, a: float, label: str, ticks: int = 7) -> None:
    """A scale that is even in log(r + a), so that the kernel is equally wide everywhere."""
    lo, hi = edges[0], edges[-1]
    scale = (lambda r: np.log(np.maximum(r + a, 1e-300)), lambda x: np.exp(np.minimum(x, 700)) - a)
    getattr(axes, f"set_{name}scale")("function", functions=scale)
    axis = getattr(axes, f"{name}axis")
    marks = _round_ticks(lo, hi, a, ticks)
    axis.set_ticks(marks, [f"{mark:g}" for mark in marks])
    axis.set_minor_locator(NullLocator())
    axes.set(**{f"{name}lim": (lo, hi), f"{name}label": label})


def _round_ticks(lo: float, hi: float, a: float, count: int) -> list[float]:
    """About `count` evenly spread risks, each rounded as far as its neighbours allow."""
    even = np.geomspace(lo + a, hi + a, count) - a
    digits = [-math.floor(math.log10(gap)) for gap in np.gradient(even)]
    marks = {round(float(x), n) + 0.0 for x, n in zip(even, digits, strict=True)}
    return sorted(mark for mark in marks if lo <= mark <= hi)

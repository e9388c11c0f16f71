"""Log-log plots of error against ε, each curve with a guide at its claimed slope."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from asympt._methods import APPROXIMATIONS
from asympt._support.figures import COLOURS, MARKERS, literal, new_figure
from asympt._support.orders import AS_CLAIMED, NOT_SETTLED, STALLS, UNRESOLVED
from asympt._support.types import PLURAL, SEXES, Sex
from asympt._verify.rows import Row

_COLOURED = (*APPROXIMATIONS, "closure")
_OVERVIEW = ("printed", "layer ε^2", "layer ε^4", "front")


def overview(rows: Sequence[Row], ax: Any) -> Figure:
    names = list(dict.fromkeys(row.scenario for row in rows))
    shown = [row for row in rows if row.label in _OVERVIEW]
    shown = shown or [row for row in rows if row.reference == "exact"]
    # One scenario has the sexes side by side.
    figure, grid = new_figure(*((2, len(names)) if names[1:] else (1, 2)), ax=ax, panel=(4.4, 3.4))
    grid = grid.reshape(2, len(names))
    for column, name in enumerate(names):
        for axes, sex in zip(grid[:, column], SEXES, strict=True):
            _draw(axes, [row for row in shown if (row.scenario, row.sex) == (name, sex)], sex)
        grid[0, column].set_title(literal(name))
    if ax is None and not names[1:]:
        grid[1, 0].set_title(grid[0, 0].get_title())
    if ax is None:
        explain_guides(figure)
    return figure


def detail(rows: Sequence[Row]) -> Figure:
    """One scenario: the methods that ignore depletion against both references, and the rest."""
    groups = {
        "ignoring depletion, against exact": [row for row in rows if not row.checked],
        "against undepleted": [row for row in rows if row.reference == "undepleted"],
        "with depletion, against exact": [
            row for row in rows if row.checked and row.reference == "exact"
        ],
    }
    groups = {title: group for title, group in groups.items() if group}
    figure, grid = new_figure(2, len(groups), panel=(4.8, 4.1))
    for column, (title, group) in enumerate(groups.items()):
        for axes, sex in zip(grid[:, column], SEXES, strict=True):
            _draw(axes, [row for row in group if row.sex == sex], sex)
        grid[0, column].set_title(title)
    figure.suptitle(literal(rows[0].scenario))
    explain_guides(figure)
    return figure


def _draw(axes: Any, rows: Sequence[Row], sex: Sex) -> None:
    axes.set_ylabel(rf"relative error of the {PLURAL[sex]}'s rate $\lambda_{sex}$")
    draw_errors(
        axes,
        rows,
        lambda row: {"color": COLOURS[_COLOURED.index(row.method) % len(COLOURS)]},
        lambda row: " (error of $V$)" if row.method == "closure" else "",
    )


def draw_errors(
    axes: Any,
    rows: Sequence[Any],
    style_of: Callable[[Any], dict[str, Any]],
    remark: Callable[[Any], str],
) -> None:
    axes.set(xscale="log", yscale="log", xlabel=r"the kernel's width $\varepsilon$")
    rows = [row for row in rows if np.max(row.error) > 0]
    for row in rows:
        seen = np.array(row.error) > 0
        eps, error, resolved = (np.array(x)[seen] for x in (row.eps, row.error, row.resolved))
        style = {"marker": MARKERS[(row.order or 0) % len(MARKERS)], "ms": 4.5} | style_of(row)
        axes.plot(eps[resolved], error[resolved], label=_label(row, remark(row)), **style)
        axes.plot(eps[~resolved], error[~resolved], linestyle="", fillstyle="none", **style)
        guide = error[0] * (eps / eps[0]) ** row.claimed_order
        axes.plot(eps, guide, ":", color=style["color"], linewidth=1)
    if rows:
        ladder = rows[0].eps
        axes.set_xticks(ladder, [f"{eps:g}" for eps in ladder])
        axes.minorticks_off()
        # Room for the legend, below the curves.
        bottom, top = axes.get_ylim()
        axes.set_ylim(bottom * (bottom / top) ** (0.09 * len(rows)), top)
        axes.legend(
            frameon=False, fontsize="small", loc="lower right", labelspacing=0.1, handlelength=1.4
        )


def _label(row: Row, remark: str) -> str:
    name = row.label.replace(f"ε^{row.order}", rf"to $\varepsilon^{{{row.order}}}$") + remark
    claimed = rf"$\varepsilon^{{{row.claimed_order:g}}}$"
    if row.measured_order is None:
        return (
            f"{name}: too small to measure"
            if row.verdict == UNRESOLVED
            else f"{name}: {row.verdict}"
        )
    falls = rf"falls as $\varepsilon^{{{row.measured_order:z.1f}}}$"
    words = {
        AS_CLAIMED: f"{falls}, which meets its claim",
        STALLS: f"does not fall, but claims {claimed}",
        NOT_SETTLED: f"{falls} so far, and claims {claimed}",
    }
    return f"{name}: {words.get(row.verdict, f'{falls}, but claims {claimed}')}"


def explain_guides(figure: Figure) -> None:
    styles: dict[str, dict[str, Any]] = {
        "measured error": {"marker": "o"},
        "too small to trust": {"marker": "o", "linestyle": "", "fillstyle": "none"},
        "the error if the claim holds": {"linestyle": ":", "linewidth": 1},
    }
    handles = [Line2D([], [], color="black", ms=4.5, label=name, **x) for name, x in styles.items()]
    columns = len(handles) if figure.get_figwidth() > 7 else 1
    figure.legend(handles=handles, loc="outside lower center", ncols=columns, frameon=False)

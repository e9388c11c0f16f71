"""The report's figures, each written as NAME.png and NAME.pdf with its data in NAME.csv."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from asympt._derivation import derive
from asympt._formula.symbols import EPS
from asympt._methods import printed
from asympt._report.reproduce.claims import FIGURES
from asympt._report.reproduce.runs import MODELS, PAPER, UNITS_A_YEAR, Outcome, Outcomes
from asympt._scenario import scenario
from asympt._solvers.curves import draw_curves, label_times
from asympt._support.figures import COLOURS, MARKERS, new_figure, off_screen, save_figure
from asympt._support.table import Table
from asympt._support.types import PLURAL, SEXES
from asympt._theory.steady_state import cauchy_euler
from asympt._theory.symbols import INFECTED

_TITLES = {"regularised": "the paper's PDE, (20)", "exact": "the exact model"}
_TIME = f"the paper's years, $t$/{UNITS_A_YEAR}"


@off_screen()
def write_steady_states(folder: Path) -> None:
    """Fig. 1: V = c r^s (cos ω log r + sin ω log r), with V = 1 at the upper end."""
    paper = scenario(PAPER)
    solved = {
        "from the equation in §4.1.1": cauchy_euler(
            list(printed.STEADY_EQUATION), INFECTED["M"], "", simplify=True
        ),
        "from (13) as printed": derive(paper, method="printed").steady_state["F"],
        "from re-derived (13)": derive(paper, method="smooth").steady_state["F"],
    }
    shapes = {"as printed": (printed.STEADY_EXPONENT, printed.STEADY_FREQUENCY)}
    shapes |= {name: (state.exponent, state.frequency) for name, state in solved.items()}
    r = np.geomspace(paper.lo, paper.hi, 601)
    figure, grid = new_figure(2, 2, panel=(4.6, 2.9), sharex=True)
    rows = []
    for axes, (name, shape) in zip(grid.flat, shapes.items(), strict=True):
        s, omega = (float(value.subs(EPS, paper.eps)) for value in shape)
        V = r**s * (np.cos(omega * np.log(r)) + np.sin(omega * np.log(r)))
        V /= V[-1]
        axes.axhspan(0, 1, color="0.9")
        axes.plot(r, V)
        axes.set(title=f"{name}: $s$ = {s:g}, $ω$ = {omega:.2f}", ylabel="steady state $V$")
        rows += [[name, s, omega, *point] for point in zip(r.tolist(), V.tolist(), strict=True)]
    for axes in grid[-1]:
        axes.set_xlabel("risk $r$ (partners a year)")
    _write(
        figure, Table("", ["solution", "exponent", "frequency", "r", "V"], rows), folder, "figure1"
    )


@off_screen()
def write_run(pair: Mapping[str, Outcome], folder: Path) -> None:
    """A row of panels for each sex, with the two models side by side."""
    figure, grid = new_figure(2, len(pair), panel=(4.4, 2.9), sharex=True, sharey="row")
    rows = []
    for panels, (model, outcome) in zip(grid.T, pair.items(), strict=True):
        draw_curves(panels, outcome.solution.t, outcome.solution.r, outcome.infected)
        panels[0].set_title(_TITLES[model])
        rows += [[model, t / UNITS_A_YEAR, t, *rest] for t, *rest in outcome.solution._tidy().rows]
    for axes in grid.flat:
        axes.label_outer()
    label_times(grid, outcome.years, _TIME)
    figure.suptitle(outcome.case.setting)
    table = Table("", ["model", "years", "t", "r", "V_F", "V_M"], rows)
    _write(figure, table, folder, outcome.case.name)


@off_screen()
def write_measures(outcomes: Outcomes, folder: Path) -> None:
    """What the stated results are judged by, over time: a row for each sex."""
    measures = {
        "front": (Outcome.front, "risk at the front"),
        "steepness": (Outcome.steepness, "slope of the front"),
        "prevalence": (Outcome.prevalence, "prevalence"),
    }
    figure, grid = new_figure(2, len(measures), panel=(3.3, 3.0), sharex=True, sharey="col")
    rows = []
    for panels, sex in zip(grid, SEXES, strict=True):
        for k, name in enumerate(FIGURES):
            for (model, outcome), dashes in zip(outcomes[name].items(), ("-", "--"), strict=True):
                style = {"color": COLOURS[k], "marker": MARKERS[k], "linestyle": dashes, "ms": 4}
                values = [measure(outcome, sex) for measure, _ in measures.values()]
                label = f"{outcome.case.label}, {MODELS[model]}"
                for axes, curve in zip(panels, values, strict=True):
                    axes.plot(outcome.years, curve, label=label, **style)
                for point in np.transpose([outcome.years, *values]).tolist():
                    rows.append([name, model, sex, *(None if np.isnan(x) else x for x in point)])
        for axes, (_, label) in zip(panels, measures.values(), strict=True):
            axes.set(yscale="log", ylabel=f"{PLURAL[sex]}: {label}", xticks=range(0, 19, 6))
            axes.yaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
        panels[0].set_yticks([1, 2, 5, 10, 20])
    for axes in grid[-1]:
        axes.set_xlabel(_TIME)
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False
    )
    table = Table("", ["run", "model", "sex", "years", *measures], rows)
    _write(figure, table, folder, "measures")


def _write(figure: Figure, data: Table, folder: Path, name: str) -> None:
    save_figure(lambda: figure, folder, name)
    (folder / f"{name}.csv").write_text(data.csv(), encoding="utf-8")

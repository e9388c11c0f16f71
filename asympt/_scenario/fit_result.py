"""A fit to a survey table: its quality, its figure and its file."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._scenario.families import FAMILIES
from asympt._scenario.model import Scenario
from asympt._scenario.writing import toml_text
from asympt._support.brief import Brief
from asympt._support.errors import InputError
from asympt._support.files import staged_directory, write_text
from asympt._support.table import Table, Tabulated, from_columns
from asympt._support.types import PLURAL, SEXES, Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CLASSES_SHOWN = 40


@dataclass(frozen=True, eq=False, repr=False)
class SexFit(Brief):
    """One sex's fit. `observed` and `fitted` are head counts by class.

    `misplaced` is the share of people who would have to change class for the two to agree. The
    Poisson `deviance` is near its degrees of freedom if they differ only by sampling.
    """

    parameters: dict[str, float]
    observed: Array
    fitted: Array
    misplaced: float
    deviance: float
    degrees_of_freedom: int
    partnerships_observed: float
    partnerships_fitted: float

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"observed": self.observed.tolist(), "fitted": self.fitted.tolist()}


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Tabulated):
    """Smooth densities for a survey table.

    Attributes:
        family: The form of the densities.
        scenario: The fitted scenario.
        risk: Each class's risk.
        edges: Class k reaches from edges[k] to edges[k + 1].
        female: The women's fit: its `parameters`, and the share of people `misplaced` by it.
        male: The same for men.
        notes: What was assumed or left out.
    """

    family: str
    scenario: Scenario
    risk: Array
    edges: Array
    female: SexFit
    male: SexFit
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        return {
            "family": self.family,
            "risk": self.risk.tolist(),
            "edges": self.edges.tolist(),
            "female": self.female.to_dict(),
            "male": self.male.to_dict(),
            "scenario": self.scenario.to_dict(),
            "notes": list(self.notes),
        }

    def plot(self, ax: Any = None) -> "Figure":
        """Each density against the table, and below it each class's residual.

        Args:
            ax: Axes of your own, or a list of them for the panels in order.
        """
        from asympt._support.figures import COLOURS, is_one_panel, new_figure

        figure, axes = new_figure(2, 2, ax=ax, panel=(4.6, 2.8), sharex=True, sharey="row")
        if together := is_one_panel(ax):
            axes[0, 1] = axes[0, 0]
        widths = np.diff(self.edges)
        r = np.geomspace(self.edges[0] or self.edges[1] / 10, self.edges[-1], 300)
        at = np.where(self.risk > 0, self.risk, self.edges[1] / 2)
        for sex, fit, (top, bottom) in zip(SEXES, (self.female, self.male), axes.T, strict=True):
            seen = fit.observed > 0
            who = f"{PLURAL[sex]}, " * together
            (line,) = top.loglog(r, vectorised(self.scenario.density(sex), R)(r), label=f"{who}fit")
            dots = {"ms": 4, "color": line.get_color() if together else COLOURS[1]}
            top.loglog(at[seen], (fit.observed / widths)[seen], "o", label=f"{who}table", **dots)
            if together:
                top.set_xlabel("risk r (partners a year)")
            else:
                top.set_title(f"{PLURAL[sex].capitalize()}: {fit.misplaced:.1%} in the wrong class")
            top.legend(frameon=False)
            # The square root gives Poisson counts unit variance.
            residuals = 2 * (np.sqrt(fit.observed) - np.sqrt(fit.fitted))
            bottom.set_xscale("log")
            bottom.axhline(0, color=COLOURS[0])
            bottom.plot(at, residuals, "o", markersize=4, color=COLOURS[1])
            bottom.set_xlabel("risk r (partners a year)")
        axes[0, 0].set_ylabel("people per unit of risk")
        axes[1, 0].set_ylabel("table − fit (standard deviations)")
        return figure

    def _tidy(self) -> Table:
        columns = {"risk": self.risk, "lo": self.edges[:-1], "hi": self.edges[1:]}
        for name, fit in (("female", self.female), ("male", self.male)):
            columns |= {name: fit.observed, f"{name}_fitted": fit.fitted}
        return from_columns(columns)

    def _tables(self) -> list[Table]:
        fits = self.female, self.male
        family = FAMILIES[self.family]
        names = list(self.female.parameters)
        summary: list[list[Any]] = [
            *([name, *(fit.parameters[name] for fit in fits)] for name in names),
            ["people", *(float(fit.observed.sum()) for fit in fits)],
            ["in the wrong class", *(f"{fit.misplaced:.1%}" for fit in fits)],
            ["deviance", *(f"{fit.deviance:.4g}" for fit in fits)],
            ["degrees of freedom", *(fit.degrees_of_freedom for fit in fits)],
            ["partnerships, table", *(fit.partnerships_observed for fit in fits)],
            ["partnerships, fit", *(f"{fit.partnerships_fitted:.5g}" for fit in fits)],
        ]
        title = (
            f"{family.title} scale*{family.shape.format(*names[1:])} "
            f"on [{self.edges[0]:g}, {self.edges[-1]:g}]"
        )
        rows = [
            [float(risk), *(x for fit in fits for x in (fit.observed[k], f"{fit.fitted[k]:.4g}"))]
            for k, risk in enumerate(self.risk[:_CLASSES_SHOWN])
        ]
        left_out = len(self.risk) - len(rows)
        notes = [f"{left_out} more classes are not shown."] * (left_out > 0)
        remarks = ["Partnerships differ also because the fit spreads each class over its width."]
        remarks += self.notes
        remarks += [self.scenario.balancing] if self.scenario.balancing else []
        return [
            Table("People by class", ["risk", "women", "fit", "men", "fit"], rows, notes),
            Table(title, ["", "women", "men"], summary, remarks),
        ]

    def _save(self, path: Path, plot: bool) -> None:
        if path.suffix.lower() != ".toml":
            raise InputError(f"The fit is written as a scenario, so {path} must end in .toml.")
        heading = (
            f"{FAMILIES[self.family].title} fitted to a table. It puts {self.female.misplaced:.1%} "
            f"of the women and {self.male.misplaced:.1%} of the men in the wrong class."
        )
        text = toml_text(self.scenario.to_dict(), [heading, *self.notes]) + "\n"
        with staged_directory(path.parent) as scratch:
            write_text(scratch / path.name, text)
            if plot:
                from asympt._support.figures import save_figure

                save_figure(self.plot, scratch, path.stem)

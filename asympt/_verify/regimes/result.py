"""What `asympt.regimes` returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from asympt._support.arguments import typed_options
from asympt._support.checks import choice
from asympt._support.files import PathLike, staged_directory
from asympt._support.table import Table, Tabulated
from asympt._support.types import PLURAL, SEXES, Array, Sex
from asympt._verify.regimes.data import RegimeData
from asympt._verify.regimes.errors import COMPARED
from asympt._verify.regimes.ranges import interval, runs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEANING = {
    "surplus": "partners of their own risk remain",
    "front": "those run out, so they take the next ones above",
    "back-fill": "they also take those left over below",
}


@dataclass(frozen=True, eq=False, repr=False)
class Regimes(RegimeData, Tabulated):
    """The choosing sex's regimes, and each method's error over r and ε.

    Attributes:
        scenario: The scenario.
        eps: The ε at which `ranges` and `within` hold.
        tol: The relative error that a method may have.
        order: That of the expansions.
        ranges: (regime, lo, hi), in rising order.
        r: The risks at which the methods are judged.
        swept_eps: The five values of ε.
        errors: `errors[method][sex]` is the relative error of λ, indexed [swept_eps, r]. It is NaN
            where the method has no value.
        notes: What is in doubt.
    """

    def within(self, method: str, *, sex: Sex | None = None) -> list[tuple[float, float]]:
        """The first and last of each run of r where a method is within `tol` at `eps`.

        The exact rates' own error counts too.

        Args:
            method: The method's name.
            sex: "F" or "M"; by default both must be.
        """
        choice("method", method, COMPARED)
        if sex is not None:
            choice("sex", sex, SEXES)
        if method not in self.errors:
            return []
        row = self.swept_eps.tolist().index(self.eps)
        doubt = dict(zip(SEXES, self._references[row].error, strict=True))
        errors = [self.errors[method][s][row] + doubt[s] for s in SEXES if sex in (s, None)]
        good, r = np.all(np.array(errors) <= self.tol, axis=0), self.r.tolist()
        return [(r[i], r[j - 1]) for i, j in runs(good) if good[i]]

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        return {
            "scenario": self.scenario.name,
            "eps": self.eps,
            "tol": self.tol,
            "order": self.order,
            "ranges": [stretch._asdict() for stretch in self.ranges],
            "within": {
                method: {
                    sex or "both": [list(run) for run in self.within(method, sex=sex)]
                    for sex in (*SEXES, None)
                }
                for method in COMPARED
            },
            "r": self.r.tolist(),
            "swept_eps": self.swept_eps.tolist(),
            "errors": {
                method: {sex: _with_none(error) for sex, error in by_sex.items()}
                for method, by_sex in self.errors.items()
            },
            "notes": list(self.notes),
        }

    def plot(self, ax: Any = None) -> "Figure":
        """The exact ρ_F, the regimes over r and ε, and each method's error over both.

        Args:
            ax: Axes of your own, or a list of them for the panels in order.
        """
        from asympt._verify.regimes.plot import draw

        return draw(self, ax)

    @typed_options
    def save(self, directory: PathLike) -> None:
        """Write regimes.png and .pdf, and the data as regimes.csv and errors.csv.

        Args:
            directory: The folder to write to.
        """
        from asympt._support.figures import save_figure

        swept = self.swept_eps.tolist()
        stretches = [
            (eps, *stretch)
            for eps, reference in zip(swept, self._references, strict=True)
            for stretch in reference.ranges
        ]
        tables = {
            "regimes.csv": Table("", ["eps", "regime", "lo", "hi"], stretches),
            "errors.csv": self._tidy(),
        }
        with staged_directory(directory) as folder:
            save_figure(self.plot, folder, "regimes")
            for name, table in tables.items():
                (folder / name).write_text(table.csv(), encoding="utf-8", newline="\n")

    def _tidy(self) -> Table:
        errors = [
            (method, sex, eps, r, error)
            for method, by_sex in self.errors.items()
            for sex in SEXES
            for eps, row in zip(self.swept_eps.tolist(), _with_none(by_sex[sex]), strict=True)
            for r, error in zip(self.r.tolist(), row, strict=True)
        ]
        return Table("", ["method", "sex", "eps", "r", "error"], errors)

    def _tables(self) -> Sequence[Table]:
        title = f"{self.scenario.name}: regimes at ε = {self.eps:g}"
        columns = ["regime", "r", f"for the {PLURAL[self.scenario.choosing_sex]}, who choose"]
        rows = [(regime, interval(lo, hi), _MEANING[regime]) for regime, lo, hi in self.ranges]
        if not self.errors:
            return [Table(title, columns, rows, self.notes)]

        def where(method: str, sex: Sex) -> str:
            return ", ".join(interval(*run) for run in self.within(method, sex=sex)) or "nowhere"

        accuracy = Table(
            f"Where the relative error is within {self.tol:g}, judged at {len(self.r)} "
            f"risk{'s' * (len(self.r) > 1)}, r = {interval(self.r[0], self.r[-1])}",
            ["method", "lambda_F", "lambda_M"],
            [(method, *(where(method, sex) for sex in SEXES)) for method in self.errors],
            self.notes,
        )
        return [Table(title, columns, rows), accuracy]


def _with_none(values: Array) -> list[list[float | None]]:
    return [[x if np.isfinite(x) else None for x in row] for row in values.tolist()]

"""What `solve` returns for a model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from asympt._nonlocal.model import NonlocalModel
from asympt._support.files import PathLike, staged_directory
from asympt._support.table import Table, Tabulated, from_columns
from asympt._support.types import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PRINTED_POINTS = 21


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


@dataclass(frozen=True)
class ModelDistance:
    """The largest `distance` from the nonlocal model, and the two solvers' `uncertainty`."""

    distance: float
    uncertainty: float
    within: float

    @property
    def passed(self) -> bool:
        return self.distance + self.uncertainty <= self.within

    def to_dict(self) -> dict[str, Any]:
        return {name: _finite(value) for name, value in vars(self).items()} | {
            "passed": self.passed
        }

    def __str__(self) -> str:
        if math.isinf(self.distance):
            return "Check failed: a model stopped before the last time."
        return (
            f"Check {'passed' if self.passed else 'failed'}: the largest distance from the "
            f"nonlocal model is {self.distance:.2e} ± {self.uncertainty:.0e}, and the limit is "
            f"{self.within:g}."
        )


@dataclass(frozen=True, eq=False, repr=False)
class ModelSolution(Tabulated):
    """A nonlocal model's fields over space and time.

    Attributes:
        name: The model's name.
        model: "nonlocal", "local" or "closure".
        order: That of the local model or the closure.
        eps: The value of ε.
        t: The times, up to any early stop.
        x: The positions.
        fields: `fields[name][i, j]` is at time `t[i]` and position `x[j]`.
        error_estimate: The solver's greatest absolute error, against that model's own solution.
        nodes: The size of the last grid.
        stopped_at: When the run ended, if that was early.
        notes: Why, and what else is in doubt.
        check: The distance from the nonlocal model, if it was asked for.
    """

    name: str
    model: str
    order: int | None
    eps: float
    t: Array
    x: Array
    fields: Mapping[str, Array]
    error_estimate: float
    nodes: int
    stopped_at: float | None
    notes: tuple[str, ...]
    _source: NonlocalModel = field(repr=False)
    _last_time: float = field(repr=False)
    check: ModelDistance | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        return {name: value for name, value in vars(self).items() if name[0] != "_"} | {
            "t": self.t.tolist(),
            "x": self.x.tolist(),
            "fields": {name: values.tolist() for name, values in self.fields.items()},
            "error_estimate": _finite(self.error_estimate),
            "notes": list(self.notes),
            "check": self.check and self.check.to_dict(),
        }

    def plot(self, ax: Any = None) -> "Figure":
        """Each field over space and time in the three models, from further runs of each.

        On a single `ax` it draws this solution alone, with a curve for each field and time.

        Args:
            ax: Axes of your own, or a list of them for the panels in order.
        """
        from asympt._nonlocal.solver.plots import profiles, side_by_side
        from asympt._support.figures import is_one_panel

        if is_one_panel(ax):
            return profiles(self.t, self.x, self.fields, ax)
        order = 2 if self.order is None else self.order
        return side_by_side(self._source, order, self.eps, self._last_time, ax)

    def _save(self, out: PathLike) -> None:
        """Write solution.csv, solution.png and solution.pdf into the folder `out`."""
        from asympt._support.figures import save_figure

        with staged_directory(out) as folder:
            (folder / "solution.csv").write_text(self._tidy().csv(), encoding="utf-8")
            save_figure(self.plot, folder, "solution")

    def _tidy(self) -> Table:
        t, x = np.meshgrid(self.t, self.x, indexing="ij")
        return from_columns({"t": t, "x": x, **self.fields})

    def _tables(self) -> list[Table]:
        shown = np.unique(np.linspace(0, len(self.x) - 1, _PRINTED_POINTS).round().astype(int))
        notes = [
            f"The solver's estimated error is {self.error_estimate:.1e}, on {self.nodes} nodes."
        ]
        if len(shown) < len(self.x):
            notes.append(f"{len(shown)} of {len(self.x)} points are shown; JSON and CSV have all.")
        if len(self.t) == 0:
            shown, notes = shown[:0], ["None of the times was reached."]
        notes += [*self.notes, *([str(self.check)] if self.check else [])]
        order = "" if self.order is None else f" at order {self.order}"
        return [
            Table(
                f"{name} in {self.name}: {self.model} model{order}, ε = {self.eps:g}",
                ["x", *(f"t={t:g}" for t in self.t)],
                [[f"{self.x[j]:.6g}", *values[:, j].tolist()] for j in shown],
                notes if name == list(self.fields)[-1] else [],
            )
            for name, values in self.fields.items()
        ]

"""What `verify` returns for a model."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from asympt._support.files import PathLike, staged_directory
from asympt._support.orders import AS_CLAIMED, UNRESOLVED
from asympt._support.table import Table, Tabulated, listed
from asympt._theory.method import Claim
from asympt._verify.models.dispersion import WITHIN, Dispersion
from asympt._verify.result import long_table, measured_cells, order_notes, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class ModelRow(Claim):
    """As a scenario's row, for a `field`. The `quantity` is "right side" or "solution".

    `scenario` is the model's name, and `error` the largest absolute one over the points `x`.
    """

    scenario: str
    field: str
    quantity: str
    x: tuple[float, ...]
    eps: tuple[float, ...]
    error: tuple[float, ...]
    signed_error: tuple[float, ...]
    uncertainty: tuple[float, ...]
    resolved: tuple[bool, ...]
    measured_order: float | None
    verdict: str

    @property
    def label(self) -> str:
        return f"{self.method} ε^{self.order}"


@dataclass(frozen=True, eq=False, repr=False)
class ModelVerification(Tabulated):
    """`rows` has the measured orders against the nonlocal model, with solutions up to `time`.

    `dispersion` has the growth rates about a uniform steady state, and is None if there is none.
    `notes` say what was left out, and why.
    """

    rows: tuple[ModelRow, ...]
    dispersion: Dispersion | None
    time: float | None
    notes: tuple[str, ...]
    _name: str = field(repr=False)

    @property
    def passed(self) -> bool:
        """Whether some order was measured, and no claim was missed."""
        return not self._failures

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        return {
            "rows": plain(self.rows),
            "dispersion": self.dispersion and self.dispersion.to_dict(),
            "time": self.time,
            "notes": list(self.notes),
            "passed": self.passed,
        }

    def plot(self, ax: Any = None) -> "Figure":
        """The errors against ε, and the three dispersion relations.

        Args:
            ax: Axes of your own, or a list of them for the panels in order.
        """
        from asympt._verify.models.plots import orders_and_dispersion

        return orders_and_dispersion(self._name, self.rows, self.dispersion, ax)

    @property
    def _failures(self) -> list[str]:
        """A sentence for each."""
        found = [
            f"The {row.quantity} of {row.label} for {row.field} "
            + ("has no order" if (p := row.measured_order) is None else f"measures order {p:z.2f}")
            + f", where {row.claimed_order:g} is claimed: {row.verdict}."
            for row in self.rows
            if row.verdict not in (AS_CLAIMED, UNRESOLVED)
        ]
        if not found and not any(row.verdict == AS_CLAIMED for row in self.rows):
            return ["No error was large enough to measure. Give initial values that vary with x."]
        return found

    def _tidy(self) -> Table:
        about = "scenario method order field quantity claimed_order measured_order verdict"
        return long_table(self.rows, about, "eps error uncertainty resolved signed_error")

    def _save(self, out: PathLike) -> None:
        from asympt._support.figures import save_figure

        data = {"convergence": self._tidy()}
        if waves := self.dispersion:
            rows = np.column_stack([waves.k, *waves.growth.values()]).tolist()
            data["dispersion"] = Table("", ["k", *waves.growth], rows)
        with staged_directory(out) as folder:
            for name, table in data.items():
                (folder / f"{name}.csv").write_text(table.csv(), encoding="utf-8")
            save_figure(self.plot, folder, "convergence")

    def _tables(self) -> list[Table]:
        if not self.rows:
            return [Table(f"{self._name}: nothing was measured", [], [], self.notes)]
        notes = order_notes(self.rows)
        measured = {
            row.label for row in self.rows if any(row.resolved) or row.verdict != UNRESOLVED
        }
        for label in dict.fromkeys(row.label for row in self.rows if row.label not in measured):
            notes.append(f"{label} agrees with the nonlocal model to within the numerical error.")
        if self.time is not None:
            notes.append(f"Solutions are compared at t = {self.time / 2:g} and {self.time:g}.")
        ladder = sorted({eps for row in self.rows for eps in row.eps}, reverse=True)

        def aligned(row: ModelRow) -> list[Any]:
            *errors, claimed, measured, verdict = measured_cells(row)
            by_eps = map(dict(zip(row.eps, errors, strict=True)).get, ladder)
            return [row.label, row.field, row.quantity, *by_eps, claimed, measured, verdict]

        columns = ["method", "field", "of the", *(f"ε={eps:g}" for eps in ladder)]
        tables = [
            Table(
                f"{self._name}: largest error against the nonlocal model at x = "
                f"{listed(self.rows[0].x)}, and its order in ε",
                [*columns, "claimed", "measured", "verdict"],
                list(map(aligned, self.rows)),
                [*notes, *self.notes],
            )
        ]
        if waves := self.dispersion:
            state = ", ".join(f"{name} = {value:.6g}" for name, value in waves.state.items())
            whole = f"below {2 * np.pi / waves.k[-1]:.3g}"
            cells = [
                [f"{name} ε^{waves.order}", whole if length is None else f"{length:.3g}"]
                for name, length in waves.shortest.items()
            ]
            title = f"Growth of ripples about {state}, at ε = {waves.eps:g}"
            tables.append(
                Table(title, ["method", f"within {WITHIN:.0%} down to wavelength"], cells)
            )
        return tables

"""What `asympt.verify` returns."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from asympt._support.files import PathLike, staged_directory
from asympt._support.table import Table, Tabulated
from asympt._verify.rows import Distance, Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Verification(Tabulated):
    """`rows` has the measured orders, and `solutions` the local models' distances over time."""

    rows: tuple[Row, ...]
    solutions: tuple[Distance, ...]
    _notes: dict[str, list[str]] = field(repr=False)
    _unsolved: tuple[str, ...] = field(repr=False)

    @property
    def passed(self) -> bool:
        """Whether no derived method misses its order against the reference it is valid for."""
        return not self._failures

    def to_dict(self) -> dict[str, Any]:
        def plain(record: Any) -> dict[str, Any]:
            return {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(record).items()}

        return {
            "rows": [plain(row) for row in self.rows],
            "solutions": [plain(distance) for distance in self.solutions],
            "notes": self._notes,
            "passed": self.passed,
        }

    def plot(self) -> "Figure":
        """The errors against the exact rates: a column for each scenario, a row for each sex."""
        from asympt._verify.plots import overview

        return overview(self.rows)

    @property
    def _failures(self) -> list[Row]:
        return [row for row in self.rows if row.checked and row.missed]

    def _rows_of(self, scenario: str) -> list[Row]:
        return [row for row in self.rows if row.scenario == scenario]

    def _save(self, out: PathLike) -> None:
        from asympt._support.figures import save_figure
        from asympt._verify.plots import detail

        with staged_directory(out) as folder:
            for name, table in self._data().items():
                (folder / f"{name}.csv").write_text(table.csv(), encoding="utf-8")
            if self.rows:
                save_figure(self.plot(), folder, "convergence")
            for name in dict.fromkeys(row.scenario for row in self.rows):
                stem = re.sub(r"[^\w-]+", "-", name)
                save_figure(detail(self._rows_of(name)), folder, f"convergence-{stem}")

    def _data(self) -> dict[str, Table]:
        """Everything measured, with a line for each ε or time."""

        def long(records: Sequence[Any], fixed: str, varying: str) -> Table:
            rows = [
                [*(getattr(record, name) for name in fixed.split()), *values]
                for record in records
                for values in zip(*(getattr(record, name) for name in varying.split()), strict=True)
            ]
            return Table("", f"{fixed} {varying}".split(), rows)

        about = "scenario method order sex reference claimed_order measured_order verdict"
        data = {"convergence": long(self.rows, about, "eps error uncertainty resolved")}
        if self.solutions:
            about = "scenario model method sex eps uncertainty"
            data["solutions"] = long(self.solutions, about, "t error")
        return data

    def _tables(self) -> Sequence[Table]:
        tables = [self._orders(name) for name in self._notes]
        return [*tables, self._distances()] if self.solutions else tables

    def _orders(self, scenario: str) -> Table:
        rows = self._rows_of(scenario)
        if not rows:
            return Table(f"{scenario}: no method applies", [], [], self._notes[scenario])
        ladder = max((row.eps for row in rows), key=len)
        cells = [
            [
                row.label,
                row.sex,
                row.reference,
                *(
                    f"{e:.1e}" if ok else f"({e:.0e})"
                    for e, ok in zip(row.error, row.resolved, strict=True)
                ),
                *[""] * (len(ladder) - len(row.eps)),
                row.claimed_order,
                None if row.measured_order is None else f"{row.measured_order:z.2f}",
                row.verdict,
            ]
            for row in rows
        ]
        # Formulas that ignore depletion all miss for one reason; say it once for each sex.
        reasons = {row.sex: row.why for row in reversed(rows) if row.why}
        notes = [f"Why λ_{sex} misses: {reasons[sex]}" for sex in sorted(reasons)]
        if not all(all(row.resolved) for row in rows):
            notes.append("An error in brackets is too near its reference's own error to count.")
        if len(ladder) > len(rows[0].eps):
            notes.append("A derived method that misses its order is tried again at smaller ε.")
        if any(row.method == "closure" for row in rows):
            notes.append("The closure's rows give the absolute error of V, the most over time.")
        risks = ", ".join(f"{r:g}" for r in sorted({r for row in rows for r in row.r}))
        columns = ["method", "sex", "against", *(f"ε={eps:g}" for eps in ladder)]
        title = f"{scenario}: largest relative error of λ at r = {risks}, and its order in ε"
        return Table(
            title,
            [*columns, "claimed", "measured", "verdict"],
            cells,
            [*notes, *self._notes[scenario]],
        )

    def _distances(self) -> Table:
        cells = [
            [
                distance.scenario,
                f"{distance.eps:g}",
                f"{distance.r[0]:g} to {distance.r[-1]:g}",
                f"{distance.model} ({distance.method})",
                distance.sex,
                *(f"{error:.1e}" for error in distance.error),
                f"{distance.uncertainty:.0e}",
            ]
            for distance in self.solutions
        ]
        times = [f"t={t:g}" for t in self.solutions[0].t]
        return Table(
            "Whole solutions: largest distance of the fraction infected from the exact model's",
            ["scenario", "ε", "r", "model", "sex", *times, "±"],
            cells,
            self._unsolved,
        )

"""What `asympt.verify` returns."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, is_dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from asympt._support.files import PathLike, staged_directory
from asympt._support.orders import NOT_FINITE, NOT_SETTLED
from asympt._support.table import Table, Tabulated, listed
from asympt._verify.explain import cause_and_evidence
from asympt._verify.rows import Distance, Identity, Row
from asympt._verify.summary import summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Tabulated):
    """What `verify` measured for scenarios.

    Attributes:
        rows: One for each scenario, method and sex, with its `claimed_order`, `measured_order` and
            `verdict`, and the `error` at each `eps`.
        solutions: The local models' distances from the exact one over time.
        identities: The residuals of K0–K5 and of the steady states.
    """

    rows: tuple[Row, ...]
    solutions: tuple[Distance, ...]
    _notes: dict[str, list[str]] = field(repr=False)
    _unsolved: tuple[str, ...] = field(repr=False)
    identities: tuple[Identity, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether every value is finite, every derived order is met, and every identity holds."""
        return not self._failures

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        return {
            "rows": plain(self.rows),
            "solutions": plain(self.solutions),
            "identities": [plain(each) | {"holds": each.holds} for each in self.identities],
            "notes": self._notes,
            "passed": self.passed,
        }

    def plot(self, ax: Any = None) -> "Figure":
        """The errors against the exact rates: a panel for each sex and scenario, women's first.

        Args:
            ax: Axes of your own, or a list of them for the panels in order.
        """
        from asympt._verify.plots import overview

        return overview(self.rows, ax)

    @property
    def _failures(self) -> list[str]:
        """A sentence for each."""
        found = []
        for row in self.rows:
            if row.verdict == NOT_FINITE or (row.checked and row.missed):
                order = row.measured_order
                outcome = "has no order" if order is None else f"measures order {order:z.2f}"
                found.append(
                    f"{row.label} in {row.scenario}, sex {row.sex}, {outcome} against "
                    f"{row.reference}, where {row.claimed_order:g} is claimed: {row.verdict}."
                )
        return found + [
            f"{each.quantity} of {each.method} in {each.scenario}: the residual is "
            f"{each.residual:.1e}, over the tolerance {each.tolerance:g}."
            for each in self.identities
            if not each.holds
        ]

    def _rows_of(self, scenario: str) -> list[Row]:
        return [row for row in self.rows if row.scenario == scenario]

    def _save(self, out: PathLike) -> None:
        from asympt._support.figures import save_figure
        from asympt._verify.plots import detail

        with staged_directory(out) as folder:
            for name, table in self._data().items():
                (folder / f"{name}.csv").write_text(table.csv(), encoding="utf-8")
            if self.rows:
                save_figure(self.plot, folder, "convergence")
            for name in dict.fromkeys(row.scenario for row in self.rows):
                stem = re.sub(r"[^\w-]+", "-", name)
                save_figure(partial(detail, self._rows_of(name)), folder, f"convergence-{stem}")

    def _tidy(self) -> Table:
        return self._data()["convergence"]

    def _data(self) -> dict[str, Table]:
        """Everything measured, with a line for each ε or time."""

        about = "scenario method order sex reference claimed_order measured_order verdict"
        data = {
            "convergence": long_table(
                self.rows, about, "eps error uncertainty resolved signed_error"
            )
        }
        if self.solutions:
            about = "scenario model method sex eps uncertainty"
            data["solutions"] = long_table(self.solutions, about, "t error")
        return data

    def _tables(self) -> Sequence[Table]:
        tables = [self._orders(name) for name in self._notes]
        tables += [self._residuals()] if self.identities else []
        tables += [self._distances()] if self.solutions else []
        return [*tables, summary(self.rows)] if self.rows else tables

    def _orders(self, scenario: str) -> Table:
        rows = self._rows_of(scenario)
        if not rows:
            return Table(f"{scenario}: no method applies", [], [], self._notes[scenario])
        ladder = rows[0].eps
        cells = [
            [
                row.label,
                row.sex,
                row.reference,
                *measured_cells(row),
            ]
            for row in rows
        ]
        # Formulas that ignore depletion all miss for one reason; say it once for each sex.
        reasons = {row.sex: row.why for row in reversed(rows) if row.why}
        notes = [
            f"Why the paper's λ_{sex} misses: {cause_and_evidence(reasons[sex])[1]}"
            for sex in sorted(reasons)
        ]
        notes += order_notes(rows)
        if any(row.method == "closure" for row in rows):
            notes.append("The closure's rows give the absolute error of V, the most over time.")
        risks = listed(sorted({r for row in rows for r in row.r}))
        columns = ["method", "sex", "against", *(f"ε={eps:g}" for eps in ladder)]
        title = f"{scenario}: largest relative error of λ at r = {risks}, and its order in ε"
        return Table(
            title,
            [*columns, "claimed", "measured", "verdict"],
            cells,
            [*notes, *self._notes[scenario]],
        )

    def _residuals(self) -> Table:
        quantities = sorted({each.quantity for each in self.identities})
        cells: dict[tuple[str, str], dict[str, str]] = {}
        for each in self.identities:
            text = f"{each.residual:.0e}" + " FAILS" * (not each.holds)
            cells.setdefault((each.scenario, each.method), {})[each.quantity] = text
        return Table(
            "K0–K5 and the steady states: relative residuals in the equations that define them",
            ["scenario", "method", *quantities],
            [[*names, *map(found.get, quantities)] for names, found in cells.items()],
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
            "Whole solutions: largest distance of V from the exact model's",
            ["scenario", "ε", "r", "model", "sex", *times, "±"],
            cells,
            self._unsolved,
        )


def plain(value: Any) -> Any:
    if is_dataclass(value):
        return {name: plain(item) for name, item in vars(value).items()}
    if isinstance(value, tuple):
        return list(map(plain, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def long_table(records: Sequence[Any], fixed: str, varying: str) -> Table:
    rows = [
        [*(getattr(record, name) for name in fixed.split()), *values]
        for record in records
        for values in zip(*(getattr(record, name) for name in varying.split()), strict=True)
    ]
    return Table("", f"{fixed} {varying}".split(), rows)


def measured_cells(row: Any) -> list[Any]:
    """A row's errors, its claimed and measured orders, and its verdict."""
    return [
        *(
            f"{e: .1e}" if ok else f"({e:.0e})"
            for e, ok in zip(row.signed_error, row.resolved, strict=True)
        ),
        f"{row.claimed_order:g}" + ", with log" * bool(row.logs),
        None if row.measured_order is None else f"{row.measured_order:z.2f}",
        row.verdict,
    ]


def order_notes(rows: Sequence[Any]) -> list[str]:
    notes = []
    if not all(all(row.resolved) for row in rows):
        notes.append("An error in brackets is too near the numerical error to count.")
    if any(row.verdict == NOT_SETTLED for row in rows):
        notes.append("A slope settles only over three or more values of ε that are small enough.")
    return notes

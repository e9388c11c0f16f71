"""The result that every model returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from asympt._epidemics.data import SimulationData
from asympt._epidemics.dynamics import named
from asympt._support.files import PathLike, staged_directory
from asympt._support.table import Table, Tabulated, from_columns
from asympt._support.types import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_TIMES = 11
_SHOWN_CLASSES = 12
_ERROR_NAMES = {
    "counts": "relative error of the head counts",
    "thresholds": "relative error of the values above",
    "risk_grid": "relative error from the classes of risk",
}


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(SimulationData, Tabulated):
    """What `simulate` found. The sexes are "M" and "F", or "all".

    What a model does not define is None, and `notes` says why.

    Attributes:
        model: The kind of model.
        t: The times.
        risk: Each class's risk, by sex.
        counts: Each compartment's head counts [time, class], summed over age.
        prevalence: Each sex's I/(S + I) [time, class].
        entered: The running total of people who have entered.
        died: That of people who have died.
        R0: The basic reproduction number, for one generation.
        growth_rate: The early growth rate of the epidemic, or of a population of pairs.
        endemic: Head counts and prevalence by class, in an endemic state.
        singles_per_pair: Men and women, in a steadily growing population of pairs.
        ages: The points of each axis of age that was resolved.
        densities: The last state [class, age, ...] at those points.
        step: The step in time and age.
        error_estimate: Relative errors, by what they measure.
        notes: Remarks on the run.
    """

    def to_dict(self) -> dict[str, Any]:
        """The fields as lists, with `profiles[compartment][age]` in place of the densities."""
        profiles: dict[str, dict[str, Array]] = {}
        for name, axis, density in self._profiles:
            profiles.setdefault(name, {})[axis] = density
        shown = {key: x for key, x in vars(self).items() if key[0] != "_" and key != "densities"}
        return _plain(shown | {"profiles": profiles})

    def plot(self, ax: Any = None) -> "Figure":
        """Head counts and prevalence over time, and the last densities over age.

        Args:
            ax: Axes of your own, or a list of them for the panels in order.
        """
        from asympt._epidemics.plots import draw

        return draw(self, ax)

    def _tidy(self) -> Table:
        """A row for each time, sex and class. Pairs have no one sex, and there a row is a time."""
        if any(len(who) > 1 for who in self._members.values()):
            series = self.counts | {named("prevalence", s): x for s, x in self.prevalence.items()}
            return from_columns({"t": self.t} | series)
        parts = []
        for sex, prevalence in self.prevalence.items():
            t, index = np.meshgrid(self.t, np.arange(prevalence.shape[1]), indexing="ij")
            columns = {"t": t, "sex": [sex] * t.size, "class": index + 1}
            columns |= {"risk": self.risk[sex][index]} if self.risk else {}
            columns |= {who[sex]: self.counts[x] for x, who in self._members.items() if sex in who}
            parts.append(from_columns(columns | {"prevalence": prevalence}))
        rows = sorted((row for part in parts for row in part.rows), key=lambda row: row[0])
        return Table("", parts[0].columns, rows)

    def _tables(self) -> list[Table]:
        rows = np.arange(len(self.t))
        if len(rows) > 2 * _SHOWN_TIMES:
            rows = _thinned(len(rows), _SHOWN_TIMES)
        tables = [self._summary(), self._totals(rows)]
        if self.prevalence:
            tables.append(self._classes(_SHOWN_CLASSES))
        return tables

    def _summary(self) -> Table:
        endemic = self.endemic or {}
        men, women = self.singles_per_pair or (None, None)
        rows: dict[str, Any] = {
            "R0": self.R0,
            "growth rate": self.growth_rate,
            "endemic risk for each partnership, k": endemic.get("k"),
            "endemic ratio of men's wishes to women's": endemic.get("activity_ratio"),
            "single men for each pair": men,
            "single women for each pair": women,
        }
        for key, name in sorted(_ERROR_NAMES.items(), reverse=True):
            if key in self.error_estimate:
                rows[name] = float(f"{self.error_estimate[key]:.1e}")
        rows["step in age and time"] = self.step
        known = [(name, float(value)) for name, value in rows.items() if value is not None]
        return Table(self._title, ("quantity", "value"), known, self.notes)

    def _totals(self, rows: Any) -> Table:
        columns = {"t": self.t} | {name: x.sum(axis=1) for name, x in self.counts.items()}
        values = np.column_stack(list(columns.values()))[rows]
        return Table("Head counts, at t in years", list(columns), values.tolist())

    def _classes(self, most: int | None = None) -> Table:
        """Each class's last prevalence, beside its endemic state."""
        endemic = self.endemic or {}
        parts = [
            x
            for x in ("prevalence", "S", "I", "A")
            if named(x, next(iter(self.prevalence))) in endemic
        ]
        rows, notes = [], []
        for sex, prevalence in self.prevalence.items():
            count = prevalence.shape[1]
            shown = most if most and count > 2 * most else count
            if shown < count:
                notes = [f"{shown} classes of each sex are shown; --out and --json give them all."]
            for i in _thinned(count, shown):
                risk = [float(self.risk[sex][i])] if self.risk else []
                steady = [float(endemic[named(part, sex)][i]) for part in parts]
                rows.append([sex, int(i) + 1, *risk, float(prevalence[-1, i]), *steady])
        columns = ["sex", "class", *["risk"] * bool(self.risk), f"prevalence at t = {self.t[-1]:g}"]
        return Table("Classes", [*columns, *(f"endemic {part}" for part in parts)], rows, notes)

    def _save(self, directory: PathLike) -> None:
        from asympt._support.figures import save_figure

        series = self.counts | {named("prevalence", sex): x for sex, x in self.prevalence.items()}
        by_class = [
            (t, name, i + 1, value)
            for name, values in series.items()
            for t, row in zip(self.t.tolist(), values.tolist(), strict=True)
            for i, value in enumerate(row)
        ]
        by_age = [
            (name, i + 1, axis, age, value)
            for name, axis, density in self._profiles
            for i, row in enumerate(density.tolist())
            for age, value in zip(self.ages[axis].tolist(), row, strict=True)
        ]
        tables = {
            "summary": self._summary(),
            "totals": self._totals(slice(None)),
            "classes": self._classes() if self.prevalence else None,
            "course": Table("", ("t", "quantity", "class", "value"), by_class),
            "profiles": Table("", ("compartment", "class", "axis", "age", "density"), by_age),
        }
        with staged_directory(directory) as folder:
            for name, table in tables.items():
                if table and table.rows:
                    (folder / f"{name}.csv").write_text(table.csv(), encoding="utf-8", newline="\n")
            save_figure(self.plot, folder, "simulation")


def _thinned(count: int, most: int) -> Any:
    return np.unique(np.linspace(0, count - 1, min(most, count)).round().astype(int))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value

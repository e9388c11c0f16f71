"""The result of `asympt.solve`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from asympt._methods.distance import ModelCheck
from asympt._support.files import PathLike, staged_directory
from asympt._support.table import Table, Tabulated
from asympt._support.types import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A printed table with more risks than this shows an even selection of them.
PRINTED_RISKS = 25


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Tabulated):
    """The fractions of women and men infected, over time and risk.

    Attributes:
        scenario: The scenario.
        model: Where λ came from.
        method: That of the coefficients, if there are any.
        order: Their order.
        scheme: "adaptive" or "paper".
        eps: The kernel's width.
        t: The times, in years. They end before any blow-up.
        r: The risks.
        V_F: `V_F[i, j]` is the fraction of women infected at time `t[i]` and risk `r[j]`.
        V_M: The same for men.
        error_estimate: The solver's greatest absolute error, against the model's own true solution.
        nodes: The size of the last grid.
        growth_rate: For cross-diffusion, that of the fastest ripple on the grid.
        blow_up_time: When V ran away, if it did.
        balancing: How the partner rates were rescaled, if they were.
        notes: Where the model does not hold.
        check: How far it is from the exact model, if that was asked for.
    """

    scenario: str
    model: str
    method: str | None
    order: int | None
    scheme: str
    eps: float
    t: Array
    r: Array
    V_F: Array
    V_M: Array
    error_estimate: float
    nodes: int
    growth_rate: float | None = None
    blow_up_time: float | None = None
    balancing: str | None = None
    notes: tuple[str, ...] = ()
    check: ModelCheck | None = None
    # How many of the notes, which come first, were warnings.
    _was_warned: int = field(default=0, repr=False)
    # The same run at risks across the whole range.
    _whole: Callable[[], "Solution"] | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        return {
            name: value.tolist() if isinstance(value, np.ndarray) else value
            for name, value in vars(self).items()
            if name[0] != "_"
        } | {"notes": list(self.notes), "check": self.check and self.check.to_dict()}

    def plot(self, ax: Any = None) -> "Figure":
        """V against r, with a panel for each sex and a curve for each time.

        The curves come from a further run across the range, and a few risks asked for are marked.

        Args:
            ax: Axes of your own, or a list of them for the panels in order.
        """
        from asympt._solvers.curves import draw_curves, label_times
        from asympt._support.figures import add_title, is_one_panel, new_figure

        figure, axes = new_figure(1, 2, ax=ax, sharey=True)
        if is_one_panel(ax):
            axes[0, 1] = axes[0, 0]
        whole = self._whole() if self._whole else self
        draw_curves(axes[0], whole.t, whole.r, np.array([whole.V_F, whole.V_M]))
        if len(self.r) <= PRINTED_RISKS:
            draw_curves(axes[0], self.t, self.r, np.array([self.V_F, self.V_M]), ".")
        label_times(axes, self.t)
        add_title(axes, self._title)
        return figure

    def _save(self, out: PathLike) -> None:
        """Write solution.csv, solution.png and solution.pdf into the folder `out`."""
        from asympt._support.figures import save_figure

        with staged_directory(out) as folder:
            (folder / "solution.csv").write_text(self._tidy().csv(), encoding="utf-8")
            save_figure(self.plot, folder, "solution")

    @property
    def _title(self) -> str:
        method = f", {self.method} coefficients" if self.method else ""
        return f"{self.scenario}: {self.model} model{method}, ε = {self.eps:g}"

    def _tidy(self) -> Table:
        columns = [*np.meshgrid(self.t, self.r, indexing="ij"), self.V_F, self.V_M]
        rows = np.stack(columns, axis=-1).reshape(-1, 4).tolist()
        return Table(self._title, ["t", "r", "V_F", "V_M"], rows)

    def _tables(self) -> list[Table]:
        shown = np.unique(np.linspace(0, len(self.r) - 1, PRINTED_RISKS).round().astype(int))
        notes = [
            f"The solver's estimated error is {self.error_estimate:.1e}, on {self.nodes} nodes."
        ]
        if self.check:
            notes.append(str(self.check))
        elif self.model != "exact":
            notes[0] += " That leaves out the model's own error, which --check measures."
        if self._was_warned:
            notes.append("The method does not hold here, so the model's own error may be large.")
        notes += self.notes[self._was_warned :]
        if len(self.t) == 0:
            shown, notes = shown[:0], ["None of the times was reached."]
        if self.balancing is not None:
            notes.append(self.balancing)
        if 0 < len(shown) < len(self.r):
            notes.append(f"{len(shown)} of {len(self.r)} risks are shown; JSON and CSV have all.")
        if self.growth_rate is not None:
            notes.append(
                f"The fastest ripple on this grid grows at the rate {self.growth_rate:.3g}."
            )
        if self.blow_up_time is not None:
            notes.append(f"The solution blew up at t = {self.blow_up_time:.3g}.")

        def table(title: str, V: Array, notes: list[str]) -> Table:
            rows = [[f"{self.r[j]:.6g}", *(f"{value:.6f}" for value in V[:, j])] for j in shown]
            return Table(title, ["r", *(f"t={t:g}" for t in self.t)], rows, notes)

        return [
            table(f"V_F in {self._title}; t in years", self.V_F, []),
            table("V_M", self.V_M, notes),
        ]

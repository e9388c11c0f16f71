"""What `asympt.rates` returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from asympt._methods import REFERENCES
from asympt._methods.distance import ModelCheck
from asympt._rates.density import partner_density
from asympt._scenario import Scenario
from asympt._scenario.numeric import risks
from asympt._support.errors import InputError, warn
from asympt._support.files import PathLike, staged_directory
from asympt._support.table import Table, Tabulated, from_columns
from asympt._support.types import PLURAL, SEXES, Array, Sex, opposite
from asympt._theory.method import Values

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ARRAYS = ("lambda_F", "lambda_M", "mean_partner_F", "mean_partner_M", "matched_F", "matched_M")


def warn_if_missed(what: str, error: float | None, rtol: float) -> None:
    if error is not None and error > rtol:
        warn(f"{what} missed the tolerance {rtol:g}: the estimated relative error is {error:.1e}.")


@dataclass(frozen=True, eq=False, repr=False)
class Rates(Tabulated):
    """Each sex's rate of infection, and its partners. F is for women, and M for men.

    Attributes:
        scenario: The scenario.
        method: The method.
        order: Its order, if it is an expansion.
        eps: The kernel's width.
        r: The risks.
        lambda_F: The women's rate of infection at each risk, for a year.
        lambda_M: The men's.
        mean_partner_F: The mean risk of a woman's partners.
        mean_partner_M: That of a man's.
        matched_F: The share of her wished-for partners that a woman finds.
        matched_M: The share that a man finds.
        error_F: The estimated relative error of λ_F at each risk, if the method has an estimate.
        error_M: That of λ_M.
        error_estimate: The largest of them.
        notes: What was assumed, and what is in doubt.
        check: The measured distance from the exact rates, if that was asked for.
    """

    scenario: Scenario = field(repr=False)
    method: str
    order: int | None
    eps: float
    r: Array
    lambda_F: Array
    lambda_M: Array
    mean_partner_F: Array
    mean_partner_M: Array
    matched_F: Array
    matched_M: Array
    error_estimate: float | None
    notes: tuple[str, ...]
    _rtol: float = field(repr=False)
    error_F: Array | None = None
    error_M: Array | None = None
    check: ModelCheck | None = None

    @classmethod
    def _of(
        cls,
        scenario: Scenario,
        method: str,
        order: int | None,
        r: Array,
        values: Values,
        rtol: float,
    ) -> "Rates":
        women, men = (values.by_sex[sex] for sex in SEXES)
        return cls(
            scenario=scenario,
            method=method,
            order=order,
            eps=scenario.eps,
            r=r,
            lambda_F=women.rate,
            lambda_M=men.rate,
            mean_partner_F=women.mean_partner,
            mean_partner_M=men.mean_partner,
            matched_F=women.matched,
            matched_M=men.matched,
            error_estimate=values.error,
            notes=tuple(filter(None, [*scenario.notes, scenario.balancing, *values.notes])),
            _rtol=rtol,
            error_F=women.error,
            error_M=men.error,
        )

    def rho_F(self, s: Iterable[float] | float | None = None) -> Array:
        """The exact ρ_F[r, s]: the density of a woman's partners over their risk.

        For a table it is the share in each class. A row integrates to `matched_F`.

        Args:
            s: The partners' risks; by default `r`.
        """
        return self._density("F", s)

    def rho_M(self, s: Iterable[float] | float | None = None) -> Array:
        """The exact ρ_M[r, s] of a man of risk r, as `rho_F`. A row integrates to `matched_M`.

        Args:
            s: The partners' risks; by default `r`.
        """
        return self._density("M", s)

    def _density(self, sex: Sex, s: Any) -> Array:
        if self.method != "exact":
            raise InputError(f"ρ comes with method 'exact', not with '{self.method}'.")
        partner = self.r if s is None else risks(self.scenario, s, "s")
        values, error = partner_density(self.scenario, sex, self.r, partner, self._rtol)
        warn_if_missed(f"ρ_{sex}", error, self._rtol)
        return values

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        return {
            "scenario": self.scenario.name,
            "method": self.method,
            "order": self.order,
            "eps": self.eps,
            **{name: getattr(self, name).tolist() for name in ("r", *_ARRAYS)},
            "error_estimate": self.error_estimate,
            "error_F": None if self.error_F is None else self.error_F.tolist(),
            "error_M": None if self.error_M is None else self.error_M.tolist(),
            "notes": list(self.notes),
            "check": self.check and self.check.to_dict(),
        }

    def plot(self, ax: Any = None) -> "Figure":
        """λ and the mean partner risk against r.

        Args:
            ax: Axes of your own, or a list of them for the panels in order.
        """
        from asympt._support.figures import MARKERS, add_title, new_figure

        figure, grid = new_figure(1, 2, ax=ax)
        left, right = grid.flat
        order = np.argsort(self.r)
        r = self.r[order]
        for sex, marker in zip(SEXES, MARKERS, strict=False):
            style = {"marker": marker if len(r) < 40 else "", "markersize": 4, "label": PLURAL[sex]}
            left.plot(r, getattr(self, f"lambda_{sex}")[order], **style)
            right.plot(r, getattr(self, f"mean_partner_{sex}")[order], **style)
        right.plot(r, r, ":", color="grey", label="own risk")
        if min(self.lambda_F.min(), self.lambda_M.min()) > 0:
            left.set_yscale("log")
        left.set(xlabel="risk $r$", ylabel=r"infection rate $\lambda$ (a year)")
        right.set(xlabel="risk $r$", ylabel="mean partner risk")
        right.legend(frameon=False)
        add_title(grid, self._title())
        if right.figure is not left.figure:
            left.legend(frameon=False)
        return figure

    def _save(self, out: PathLike) -> None:
        """Write rates.csv, rates.png and rates.pdf into the folder `out`."""
        from asympt._support.figures import save_figure

        with staged_directory(out) as folder:
            (folder / "rates.csv").write_text(self._tidy().csv(), encoding="utf-8", newline="\n")
            save_figure(self.plot, folder, "rates")

    def _tidy(self) -> Table:
        columns = {name: getattr(self, name) for name in ("r", *_ARRAYS, "error_F", "error_M")}
        if self.check:
            columns |= {"distance_F": self.check.distance_F, "distance_M": self.check.distance_M}
        return from_columns({name: x for name, x in columns.items() if x is not None})

    def _title(self) -> str:
        order = "" if self.order is None else f" through ε^{self.order}"
        return f"{self.scenario.name}: {self.method}{order}, ε = {self.eps:g}"

    def _tables(self) -> Sequence[Table]:
        names = ["r", *_ARRAYS[:4], f"matched_{opposite(self.scenario.choosing_sex)}"]
        rows = np.array([getattr(self, name) for name in names]).T.tolist()
        notes, errors = ["λ is for a year.", *self.notes], dict[str, Any]()
        if self.error_estimate is not None:
            notes[0] += f" Estimated relative error: {self.error_estimate:.1e}."
        if self.method not in REFERENCES and self.error_estimate is not None:
            errors |= {"error_F": self.error_F, "error_M": self.error_M}
        if self.check:
            errors |= {"distance_F": self.check.distance_F, "distance_M": self.check.distance_M}
            notes.append(str(self.check))
        for name, column in errors.items():
            names.append(name)
            rows = [[*row, f"{x:.1e}"] for row, x in zip(rows, np.asarray(column), strict=True)]
        return [Table(self._title(), names, rows, notes)]

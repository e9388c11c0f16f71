"""An approximation's error at several values of its parameter, and the order that they show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import mpmath

from asympt._formula.precise import Number
from asympt._support.table import Table, Tabulated

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plain_number(value: Number) -> float | str | None:
    """For JSON: a float, or text where a float would underflow or overflow."""
    if not mpmath.isfinite(value):
        return None
    return float(value) if not value or 1e-300 < abs(value) < 1e300 else mpmath.nstr(value, 6)


@dataclass(frozen=True, repr=False)
class Convergence(Tabulated):
    """How an error falls: as eps^order, or as x^-order.

    Attributes:
        parameter: The parameter's name.
        at: Its values.
        error: The error at each, as an mpmath number.
        uncertainty: That of the reference at each.
        resolved: Whether each error stands clear of its uncertainty. Only those are fitted.
        claimed_order: The order that was claimed, if any.
        measured_order: The slope between the last two resolved errors.
        verdict: Such as "converges as claimed", "slower than claimed" or "not settled".
    """

    parameter: str
    at: tuple[float, ...]
    error: tuple[Number, ...]
    uncertainty: tuple[Number, ...]
    resolved: tuple[bool, ...]
    claimed_order: float | None
    measured_order: float | None
    verdict: str
    _large: bool
    _quantity: str
    # What the order is a power of, with its values, if that is not the parameter itself.
    _gauge: tuple[str, tuple[float, ...]] | None = field(default=None, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        return {
            "parameter": self.parameter,
            "at": list(self.at),
            "error": [plain_number(error) for error in self.error],
            "uncertainty": [plain_number(doubt) for doubt in self.uncertainty],
            "resolved": list(self.resolved),
            "claimed_order": self.claimed_order,
            "measured_order": self.measured_order,
            "verdict": self.verdict,
        }

    def __repr__(self) -> str:
        return str(self)

    def _notes(self) -> list[str]:
        unit = f"1/{self.parameter}" if self._large else self.parameter
        unit = self._gauge[0] if self._gauge else unit
        orders = (("claimed", self.claimed_order), ("measured", self.measured_order))
        known = ", ".join(f"{what} {order:.4g}" for what, order in orders if order is not None)
        return [f"Order in {unit}: {known or 'none measured'}.", f"Verdict: {self.verdict}."]

    def _tidy(self) -> Table:
        def numbers(values: Sequence[Number]) -> list[Any]:
            # One that a float cannot hold stays an mpmath number.
            return [x if isinstance(plain_number(x), str) else float(x) for x in values]

        columns = (self.parameter, "error", "uncertainty", "resolved")
        rows = zip(
            self.at, numbers(self.error), numbers(self.uncertainty), self.resolved, strict=True
        )
        return Table("", columns, list(rows))

    def _tables(self) -> Sequence[Table]:
        rows = [
            (at, mpmath.nstr(error, 4), mpmath.nstr(doubt, 2), "yes" if counts else "no")
            for at, error, doubt, counts in zip(
                self.at, self.error, self.uncertainty, self.resolved, strict=True
            )
        ]
        columns = (self.parameter, "error", "uncertainty", "resolved")
        return [Table(self._quantity, columns, rows, self._notes())]

    def plot(self, ax: Any = None) -> "Figure":
        """The error on logarithmic axes, with a guide at the claimed slope.

        Args:
            ax: Axes of your own, or a list of them for the panels in order.
        """
        from asympt._support.figures import new_figure

        figure, grid = new_figure(ax=ax)
        self._draw_errors(grid[0, 0])
        return figure

    def _draw_errors(self, axes: "Axes") -> None:
        from asympt._support.figures import literal

        # Logarithms are plotted, since the errors can be far below the least float.
        name, places = self._gauge or (self.parameter, self.at)
        rows = sorted(zip(places, self.error, self.uncertainty, self.resolved, strict=True))
        rows = rows if self._large and not self._gauge else rows[::-1]
        sure = [(at, decades(error)) for at, error, _, counts in rows if counts]
        bounds = [(at, decades(max(e, doubt))) for at, e, doubt, counts in rows if not counts]
        if sure:
            slope = "" if self.measured_order is None else f": order {self.measured_order:.2f}"
            axes.plot(*zip(*sure, strict=True), "o-", label=f"measured{slope}")
        if bounds:
            axes.plot(*zip(*bounds, strict=True), "v", fillstyle="none", label="unresolved")
        if sure and self.claimed_order is not None:
            (first, _), (last, level) = sure[0], sure[-1]
            rise = self.claimed_order * abs(math.log10(last / first))
            guide = (level + rise - 0.3, level - 0.3)
            axes.plot((first, last), guide, "k--", label=f"claimed: order {self.claimed_order:.4g}")
        axes.set(xscale="log", xlabel=literal(name), ylabel="log₁₀ of the error")
        if max(places) < 30 * min(places):
            # Within a decade or so the minor ticks are labelled, and 2×10¹ is wider than 20.
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter("{x:g}")
        axes.set_title(literal(self._quantity), fontsize="medium", wrap=True)
        axes.legend(frameon=False)


def decades(size: Number) -> float:
    return float(mpmath.log10(size)) if size else math.nan

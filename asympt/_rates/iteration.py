"""`asympt.monotone_iteration`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.interpolate import CubicSpline

from asympt._rates.result import warn_if_missed
from asympt._scenario import Scenario, ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._scenario.numeric import (
    SMALLEST_PREVALENCE,
    exposure,
    mixing_problem,
    prevalence,
    require_densities,
    risks,
)
from asympt._support.arguments import typed_options
from asympt._support.checks import whole, within
from asympt._support.errors import InputError, warn
from asympt._support.table import Table, Tabulated, from_columns
from asympt._support.types import SEXES, Array
from asympt.mixing._exact.monotone import MonotoneGrid

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SWEEPS = 20_000
_MOST_KEPT_VALUES = 200_000_000
# An error above this means that the grid does not resolve the kernel or a front.
_USABLE = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class MonotoneIteration(Tabulated):
    """The sweeps of Kirschner and Morgan's iteration, and the rates that they reach.

    Attributes:
        grid: The cells' risks.
        iterates: `iterates[k][i, j]` is U^k(grid[i], grid[j]), for the first few k from 0, and then
            the last.
        changes: `changes[k]` is the largest fall of U/U⁰ in sweep k + 1.
        r: The risks asked for.
        lambda_F: The women's rate of infection there.
        lambda_M: The men's.
        error_estimate: The largest relative error of λ, from a second run on half as many points.
    """

    grid: Array = field(repr=False)
    iterates: tuple[Array, ...] = field(repr=False)
    changes: Array = field(repr=False)
    r: Array
    lambda_F: Array
    lambda_M: Array
    error_estimate: float

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        arrays = ("r", "lambda_F", "lambda_M", "changes")
        lists = {name: getattr(self, name).tolist() for name in arrays}
        return {**lists, "error_estimate": self.error_estimate}

    def plot(self, ax: Any = None) -> "Figure":
        """The share of offers left halfway along the grid, and the change in each sweep.

        Args:
            ax: Axes of your own, or a list of them for the panels in order.
        """
        from asympt._support.figures import new_figure

        figure, ((left, right),) = new_figure(1, 2, ax=ax)
        middle, full = len(self.grid) // 2, np.maximum(self.iterates[0], 1e-300)
        for k, iterate in enumerate(self.iterates[:-1][:6]):
            left.semilogx(self.grid, (iterate / full)[middle], label=f"$U^{k}$")
        left.semilogx(self.grid, (self.iterates[-1] / full)[middle], "k--", label="last")
        left.set(xlabel="partner's risk $s$", ylabel=f"share left at $r$ = {self.grid[middle]:.3g}")
        left.legend(frameon=False)
        right.semilogy(np.arange(len(self.changes)) + 1, np.maximum(self.changes, 1e-17))
        right.set(xlabel="sweep", ylabel="largest change in the share left")
        return figure

    def _tidy(self) -> Table:
        return from_columns({name: getattr(self, name) for name in ("r", "lambda_F", "lambda_M")})

    def _tables(self) -> Sequence[Table]:
        title = f"Monotone iteration: {len(self.changes)} sweeps on {len(self.grid)} points"
        note = f"Estimated relative error: {self.error_estimate:.1e}."
        return [replace(self._tidy(), title=title, notes=[note])]


@typed_options
def monotone_iteration(
    scenario: ScenarioLike,
    *,
    eps: float | None = None,
    at: Iterable[float] | float | None = None,
    points: int = 400,
    tol: float = 1e-8,
    keep: int = 10,
) -> MonotoneIteration:
    """Solve the mixing problem by U ← T(U), Kirschner and Morgan (1998), equation (8).

    U is the men's offers that are still free. This reproduces that paper's method; `rates` is
    faster.

    Args:
        scenario: A built-in name, a TOML file, a mapping or a `Scenario`; see `scenario`.
        eps: The kernel's width ε, if not the scenario's.
        at: The risks at which to give λ.
        points: The number of cells. The error is of second order in their size.
        tol: Sweeps go on until U/U⁰ changes by less than this.
        keep: How many of the first iterates to return, beside the last.

    Returns:
        A `MonotoneIteration`.

    Example:
        >>> run = asympt.monotone_iteration("surplus", at=5, points=200, keep=2)
        >>> bool((run.iterates[1] <= run.iterates[0]).all())
        True
    """
    problem = load_scenario(scenario).with_eps(eps)
    require_densities(problem, "The monotone iteration")
    if not np.isfinite(problem.hi):
        raise InputError("The monotone iteration needs a finite range. Use method 'exact'.")
    points, tol = whole("points", points, 8, 5000), within("tol", tol, 1e-15, 0.1)
    keep = whole("keep", keep, 1, _MOST_KEPT_VALUES // points**2)
    r = risks(problem, at)
    grid, iterates, changes, fine = _run(problem, r, points, tol, keep)
    coarse = _run(problem, r, points // 2, tol, 1)[-1]
    # Second order would allow a third of the difference; the rest is a margin.
    error = float((np.abs(fine - coarse) / np.maximum(np.abs(fine), SMALLEST_PREVALENCE)).max() / 2)
    if changes[-1] > tol:
        warn(f"The iteration still changed by {changes[-1]:.1e} after {_MOST_SWEEPS} sweeps.")
    warn_if_missed(f"On {points} points, the iteration", error, _USABLE)
    supply = mixing_problem(problem).supply(grid)
    women, men = (exposure(problem, sex, r) * row for sex, row in zip(SEXES, fine, strict=True))
    offers_left = tuple(left * supply for left in iterates)
    return MonotoneIteration(grid, offers_left, np.array(changes), r, women, men, error)


def _run(
    scenario: Scenario, r: Array, points: int, tol: float, keep: int
) -> tuple[Array, list[Array], list[float], Array]:
    """The grid, the iterates kept, the changes, and the partners' prevalence by sex at r."""
    problem = mixing_problem(scenario)
    grid = MonotoneGrid(problem, points)
    kept: list[Array] = []
    changes: list[float] = []
    for before, left in islice(pairwise(grid.iterates()), _MOST_SWEEPS):
        if len(kept) < keep:
            kept.append(before)
        changes.append(float((before - left).max()))
        if changes[-1] <= tol:
            break
    averages = grid.averages(left, prevalence(scenario)(grid.risk))
    at_points = CubicSpline(problem.to_log(grid.risk), averages, axis=1)(problem.to_log(r))
    by_sex = at_points if scenario.choosing_sex == "F" else at_points[::-1]
    return grid.risk, [*kept, left], changes, by_sex

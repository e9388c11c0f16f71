"""The mixing problem to a tolerance: adapt the mesh, extrapolate in the step, and check."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from asympt._support.errors import InputError
from asympt._support.types import Array, Function
from asympt.mixing._exact.adapt import Limits, gauged_march
from asympt.mixing._exact.discrete import lay_choosers, lay_offers
from asympt.mixing._exact.march import Acceptance, march
from asympt.mixing._exact.mesh import MOST_STEPS, PANEL_POINTS, Mesh, first_mesh, subdivide
from asympt.mixing._exact.partners import Partners
from asympt.mixing._exact.problem import MixingProblem

# Each step is cut into this many, level by level. The march is symmetric, so its error has
# only even powers of the step.
_LEVELS = (1, 2, 3, 4, 6, 8)
_CHECK_POINTS = PANEL_POINTS + 5
_MOST_ROUNDS = 8
# Pairs of a class and a node that one solution may look at.
_BUDGET = 6e8
ROUNDING = 1e-14


@dataclass(frozen=True)
class Goal:
    """`measure` is linear in the partners; each of its values is wanted to rtol × its `scale`."""

    chooser_points: Array
    offered_points: Array
    measure: Callable[[Partners], Array]
    scale: Callable[[Array], Array]
    rtol: float
    shapes: Sequence[Function] = ()  # what `measure` integrates, for the mesh to resolve


@dataclass(frozen=True)
class Answer:
    """`error` is relative to the goal's scale. An infinite range was ended at `top`."""

    partners: Partners
    values: Array
    error: Array
    top: float


def solve_mixing(problem: MixingProblem, goal: Goal) -> Answer:
    """The best answer within the budget; the caller compares its error with the tolerance."""
    search = _Search(problem, goal)
    answers: list[Answer] = []
    for rounds in range(_MOST_ROUNDS):
        before = search.work
        limits = Limits(2.5 / 2**rounds, max(goal.rtol / 10 ** (1 + rounds), 1e-15))
        try:
            answers.append(search.extrapolate(limits))
        except InputError:  # Too large a mesh; an answer from a smaller one is better than none.
            if not answers:
                raise
            break
        errors = [answer.error.max() for answer in answers]
        stalled = len(errors) > 2 and min(errors[-2:]) > min(errors[:-2]) / 2
        if errors[-1] <= goal.rtol or stalled or not search.affords(3 * (search.work - before)):
            break
        # After two failures the panels are suspect too: their error can pass for the steps'.
        mesh, finer_panels = search.mesh, rounds >= 2 or search.panel_error > goal.rtol / 4
        panels = subdivide(mesh.panels, 2) if finer_panels else mesh.panels
        search.mesh = Mesh(subdivide(mesh.steps, 2), panels, mesh.balanced)
    return answers[int(np.argmin(errors))]


class _Search:
    """The mesh as it is refined, and the work spent so far."""

    def __init__(self, problem: MixingProblem, goal: Goal) -> None:
        self.problem, self.goal = problem, goal
        self.points = (goal.chooser_points, goal.offered_points)
        self.mesh = first_mesh(problem, np.union1d(*self.points), goal.shapes)
        self.acceptance = Acceptance.over(
            problem.lo, self.mesh.panels[-1], problem.log_kernel, problem.eps, problem.a
        )
        self.work, self.panel_error = 0, 0.0

    def affords(self, work: int) -> bool:
        size = max(len(self.mesh.steps), 4 * len(self.mesh.panels))
        return self.work + work < _BUDGET and size < MOST_STEPS / 2

    def extrapolate(self, limits: Limits) -> Answer:
        """Richardson's extrapolation over more and more levels, until the goal is met."""
        found: dict[int, Partners] = {}
        panel_error: Array | None = np.zeros(1) if self.problem.has_kink else None
        for count in range(3, len(_LEVELS) + 1):
            levels = _LEVELS[:count]
            while missing := [cuts for cuts in levels if cuts not in found]:
                self._settle(missing[0], limits, found)
            measured = np.array([self.goal.measure(found[cuts]) for cuts in levels])
            factors = _richardson_factors(levels)
            values = np.tensordot(factors, measured, axes=1)
            previous = np.tensordot(_richardson_factors(levels[:-1]), measured[:-1], axes=1)
            scale = self.goal.scale(values)
            if panel_error is None:
                panel_error = 2 * np.abs(self._with_higher_gauss_rule() - measured[0]) / scale
                self.panel_error = panel_error.max()
            step_error = np.abs(values - previous) / scale
            error = step_error + panel_error + ROUNDING
            futile = step_error.max() < self.panel_error / 10
            if error.max() <= self.goal.rtol or futile or not self.affords(self.work // 2):
                break
        partners = Partners.combine([found[cuts] for cuts in levels], factors)
        return Answer(partners, values, error, self.mesh.panels[-1])

    def _settle(self, cuts: int, limits: Limits, found: dict[int, Partners]) -> None:
        """Refine the mesh until it serves this level. That outdates the levels already found.

        Each level is gauged, since its fronts may stand many widths from the first level's.
        """
        if cuts > 1:  # So that a narrow miss does not cost the other levels.
            limits = Limits(2 * limits.stiffness, 10 * limits.error)
        while True:
            partners, finer, work = gauged_march(
                self.problem, self.acceptance, self.mesh, cuts, self.points, limits
            )
            self.work += work
            if finer is None or not self.affords(self.work + 10 * work):
                found[cuts] = partners
                return
            self.mesh = finer
            found.clear()

    def _with_higher_gauss_rule(self) -> Array:
        choosers = lay_choosers(self.problem, self.mesh.steps, self.points[0]).side
        offers = lay_offers(self.problem, self.mesh.panels, self.points[1], _CHECK_POINTS).side
        record = march(choosers, offers, self.acceptance, self.mesh.balanced)
        self.work += record.work
        return self.goal.measure(Partners.read(record, choosers, offers))


def _richardson_factors(levels: Sequence[int]) -> list[float]:
    """Lagrange's weights for the value at step 0 of a polynomial in the step squared."""
    return [prod(n**2 / (n**2 - m**2) for m in levels if m != n) for n in levels]

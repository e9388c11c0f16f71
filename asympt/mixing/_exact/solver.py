"""The mixing problem to a tolerance: adapt the mesh, extrapolate in the step, and check."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import log, prod

import numpy as np

from asympt._support.errors import InputError
from asympt._support.types import Array, Function
from asympt.mixing._exact.adapt import Limits, gauged_march
from asympt.mixing._exact.discrete import lay_out
from asympt.mixing._exact.march import Acceptance, march
from asympt.mixing._exact.mesh import MOST_STEPS, PANEL_POINTS, Mesh, first_mesh, subdivide
from asympt.mixing._exact.partners import Partners
from asympt.mixing._exact.problem import MixingProblem

# Each step is cut into this many, level by level. The march is symmetric, so its error has
# only even powers of the step.
_LEVELS = (1, 2, 3, 4, 6, 8)
_CHECK_POINTS = PANEL_POINTS + 5
_MOST_ROUNDS = 8
_QUICK_LEVELS, _GAUGED_LEVELS = 4, 2
_SPARE_E_FOLDS = 5
_SLIGHT_GROWTH = 1.002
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
    # One short attempt, for a caller that will ask again for the few points that miss.
    quick: bool = False
    # Whether errors count against the whole of a person's partners, so that tails may be cut.
    absolute: bool = False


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
    closeness = min(max((1e-3 / goal.rtol) ** (1 / 6), 1), 3)
    for rounds in range(1 if goal.quick else _MOST_ROUNDS):
        before = search.work
        limits = Limits(2.5 / 2**rounds, max(goal.rtol / 10 ** (1 + rounds), 1e-15), closeness)
        try:
            answers.append(search.extrapolate(limits, thorough=rounds > 0))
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
        if goal.absolute:
            negligible = min(_SPARE_E_FOLDS - log(goal.rtol), self.acceptance.negligible)
            self.acceptance = replace(
                self.acceptance, negligible=negligible, least_share=goal.rtol / 1e4
            )
        self.work, self.panel_error = 0, 0.0

    def affords(self, work: int) -> bool:
        size = max(len(self.mesh.steps), 4 * len(self.mesh.panels))
        return self.work + work < _BUDGET and size < MOST_STEPS / 2

    def extrapolate(self, limits: Limits, thorough: bool) -> Answer:
        """Richardson's extrapolation over more and more levels, until the goal is met."""
        found: dict[int, Partners] = {}
        panel_error: Array | None = np.zeros(1) if self.problem.has_kink else None
        for count in range(3, (_QUICK_LEVELS if self.goal.quick else len(_LEVELS)) + 1):
            levels = _LEVELS[:count]
            for cuts in levels if count == 3 else levels[-1:]:
                if thorough or cuts <= _GAUGED_LEVELS:
                    self._settle(cuts, limits, found, thorough)
            for cuts in levels:
                found[cuts] = found.get(cuts) or self._march(cuts, PANEL_POINTS)
            measured = np.array([self.goal.measure(found[cuts]) for cuts in levels])
            factors = _richardson_factors(levels)
            values = np.tensordot(factors, measured, axes=1)
            previous = np.tensordot(_richardson_factors(levels[:-1]), measured[:-1], axes=1)
            scale = self.goal.scale(values)
            if panel_error is None:
                panel_error = (
                    2
                    * np.abs(self.goal.measure(self._march(1, _CHECK_POINTS)) - measured[0])
                    / scale
                )
                self.panel_error = panel_error.max()
            step_error = np.abs(values - previous) / scale
            error = step_error + panel_error + ROUNDING
            futile = step_error.max() < self.panel_error / 10
            if error.max() <= self.goal.rtol or futile or not self.affords(self.work // 2):
                break
        partners = Partners.combine([found[cuts] for cuts in levels], factors)
        return Answer(partners, values, error, self.mesh.panels[-1])

    def _settle(
        self, cuts: int, limits: Limits, found: dict[int, Partners], thorough: bool
    ) -> None:
        """Refine the mesh until it serves this level. That outdates the levels already found.

        A level's fronts may stand many widths from the first level's, so it is gauged too.
        """
        if cuts > 1:  # So that a narrow miss does not cost the other levels.
            limits = replace(limits, stiffness=2 * limits.stiffness, error=10 * limits.error)
        while True:
            partners, finer, work = gauged_march(
                self.problem, self.acceptance, self.mesh, cuts, self.points, limits, self.work == 0
            )
            self.work += work
            if finer is None or not self.affords(self.work + 10 * work):
                found[cuts] = partners
                return
            sizes = [len(mesh.steps) + len(mesh.panels) for mesh in (self.mesh, finer)]
            self.mesh = finer
            found.clear()
            if not thorough and sizes[1] < _SLIGHT_GROWTH * sizes[0]:
                return

    def _march(self, cuts: int, count: int) -> Partners:
        """On a mesh that has been gauged already, with `count` Gauss points a panel."""
        choosers, offers = lay_out(self.problem, self.mesh, cuts, self.points, count)
        record = march(choosers.side, offers.side, self.acceptance, self.mesh.balanced)
        self.work += record.work
        return Partners.read(record, choosers.side, offers.side)


def _richardson_factors(levels: Sequence[int]) -> list[float]:
    """Lagrange's weights for the value at step 0 of a polynomial in the step squared."""
    return [prod(n**2 / (n**2 - m**2) for m in levels if m != n) for n in levels]

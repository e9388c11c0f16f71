"""Steps in time: Dormand and Prince's, of order 8, until stiffness calls for Radau IIA."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import DOP853, Radau

from asympt._nonlocal.solver.operations import DENSE_SIZE
from asympt._nonlocal.solver.quadrature import Outgrown
from asympt._nonlocal.solver.system import GridSystem
from asympt._support.types import Array

MAX_STEPS = 20_000
# A field has blown up once it is this many times its first size, or 1, and its steps shrink.
_RUNAWAY = 1e6
# Stiffness is looked for this often, and matters if it would cost more steps than this.
_STEPS_A_LOOK, _STIFF_STEPS = 12, 100
# DOP853 is stable for step × rate up to about 6.
_STIFF_PRODUCT = 3
_POWER_ITERATIONS = 12
# What a call costs before any arithmetic, in multiplications.
_OVERHEAD = 3e4


@dataclass(frozen=True)
class Halt:
    """Why a run ended early."""

    t: float
    cause: str
    is_ill_posed: bool = False


class TimeStepper:
    """`run` fills `states`, one for each time that it reaches. `tol` is a step's absolute error."""

    def __init__(self, system: GridSystem, tol: float) -> None:
        self.system, self.tol = system, tol
        self.states: list[Array] = []
        # In multiplications.
        self.work, self._factorising = 0.0, 0.0
        self._start = system.start()
        self._sizes = np.abs(self._start).reshape(system.fields, -1).max(axis=1)

    @np.errstate(all="ignore")
    def run(self, times: Array, most_work: float, report: Callable[[float], None]) -> Halt | None:
        """`times` rise strictly."""
        self.states += [self._start] * int(times[0] == 0)
        if len(self.states) == len(times):
            return None
        if halt := self._undefined() or self._ill_posed(0, self._start):
            return halt
        solver = DOP853(self._rate, 0, self._start, times[-1], **self._tolerances(self.tol))
        for count in range(1, MAX_STEPS + len(times)):
            # Steps end at each time, since what lies between them is of lower order.
            solver.t_bound, solver.status = times[len(self.states)], "running"
            if halt := self._step(solver):
                return halt
            self.states += [solver.y] * (solver.status == "finished")
            report(solver.t)
            if len(self.states) == len(times):
                return None
            if self.work > most_work:
                break
            is_slow = times[-1] - solver.t > _STIFF_STEPS * solver.h_abs
            if is_slow and count % _STEPS_A_LOOK == 0 and isinstance(solver, DOP853):
                solver = self._implicit_if_stiff(solver, times[-1])
        return Halt(float(solver.t), "it takes too many time steps")

    def _rate(self, t: float, state: Array) -> Array:
        self.work += self.system.cost + _OVERHEAD
        return self.system.rate(t, state)

    def _jacobian(self, t: float, state: Array) -> Any:
        matrix = self.system.jacobian(t, state)
        self.work += 100 * (matrix.nnz + _OVERHEAD)
        self._factorising = 200 * matrix.nnz + 4 * matrix.nnz**2 / len(state)
        return matrix.toarray() if len(state) <= DENSE_SIZE else matrix

    def _tolerances(self, tol: float) -> dict[str, Any]:
        # A small field may grow, and its error with it.
        shares = np.where(self._sizes > 0, np.minimum(self._sizes, 1), 1)
        rtol = max(tol / max(self._sizes.max(), 1) / 10, 3e-14)
        return {"rtol": rtol, "atol": np.repeat(tol * shares, self.system.grid.count)}

    def _step(self, solver: Any) -> Halt | None:
        before, factorised = solver.t, solver.nlu
        try:
            solver.step()
        except Outgrown as cause:
            return Halt(before, str(cause))
        except (RuntimeError, ValueError):  # A Newton matrix that is singular or not finite.
            solver.status = "failed"
        self.work += (solver.nlu - factorised) * self._factorising
        t, is_huge = float(solver.t), np.abs(solver.y).max() > _RUNAWAY * max(self._sizes.max(), 1)
        if solver.status == "failed" or (is_huge and solver.h_abs < 1e-5 * t):
            cause_of_end = "its time steps shrink to nothing, as where a formula has no real value"
            return Halt(t, "it blows up" if is_huge else cause_of_end)
        return self._ill_posed(t, solver.y) if self.system.may_turn_ill_posed else None

    def _undefined(self) -> Halt | None:
        system = self.system
        wrong = np.flatnonzero(~np.isfinite(system.rate(0, self._start)))
        if len(wrong) == 0:
            return None
        field, node = divmod(int(wrong[0]), system.grid.count)
        name, x = list(system.scheme.model.equations)[field], system.grid.nodes[node]
        return Halt(0, f"the right side for {name} is not a finite real at x = {x:.4g}")

    def _ill_posed(self, t: float, state: Array) -> Halt | None:
        x = self.system.ill_posed_at(t, state)
        if x is None:
            return None
        cause = f"it is ill-posed at x = {x:.4g}, where short ripples grow without bound"
        return Halt(t, cause, is_ill_posed=True)

    def _implicit_if_stiff(self, solver: Any, end: float) -> Any:
        t, state, step = solver.t, solver.y, solver.h_abs
        if step * self._fastest(t, state) < _STIFF_PRODUCT:
            return solver
        # Radau's estimate is of order 3 and its error of order 5, so it needs a looser tolerance.
        size = max(self._sizes.max(), 1)
        options = self._tolerances(max(self.tol, 0.1 * size * (self.tol / size) ** 0.75))
        implicit = Radau(self._rate, t, state, end, jac=self._jacobian, first_step=step, **options)
        # Its own lies below the rounding of a fourth derivative.
        implicit.newton_tol = 0.03
        return implicit

    def _fastest(self, t: float, state: Array) -> float:
        """The Jacobian's spectral radius, roughly, by the power method."""
        base, size = self._rate(t, state), 1e-7 * (np.linalg.norm(state) or 1)
        direction, gains = np.random.default_rng(0).standard_normal(len(state)), []
        for _ in range(_POWER_ITERATIONS):
            direction = self._rate(t, state + size * direction / np.linalg.norm(direction)) - base
            gains.append(np.linalg.norm(direction) / size)
        # It is NaN where a field is at the edge of a formula's domain, and Radau is the safer then.
        return 0 if 0 in gains else float(np.sqrt(gains[-1] * gains[-2]))

"""Steps in time: Dormand and Prince's, of order 8, until stiffness calls for Radau IIA."""

from collections.abc import Callable
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Halt:
    """Why a run ended early."""

    t: float
    cause: str
    is_ill_posed: bool = False


@dataclass(frozen=True)
class March:
    """The state at each of the times that was reached, and the multiplications that it took."""

    states: list[Array]
    work: float
    halt: Halt | None = None


@np.errstate(all="ignore")
def march(
    system: GridSystem, times: Array, tol: float, most_work: float, report: Callable[[float], None]
) -> March:
    """`times` rise strictly, and `tol` is the absolute error of a step."""
    start = system.start()
    states, calls = [start] * int(times[0] == 0), 0

    def rate(t: float, state: Array) -> Array:
        nonlocal calls
        calls += 1
        return system.rate(t, state)

    def ended(halt: Halt | None = None) -> March:
        return March(states, calls * system.cost, halt)

    def jacobian(t: float, state: Array) -> Array:
        matrix = system.jacobian(t, state)
        return matrix.toarray() if len(state) <= DENSE_SIZE else matrix

    if len(states) == len(times):
        return ended()
    if (wrong := ~np.isfinite(rate(0, start))).any():
        field, node = divmod(int(wrong.argmax()), system.grid.count)
        name, x = list(system.scheme.model.equations)[field], system.grid.nodes[node]
        return ended(Halt(0, f"the right side for {name} is not a finite real at x = {x:.4g}"))
    if halt := _ill_posed(system, 0, start):
        return ended(halt)
    sizes = np.abs(start).reshape(system.fields, -1).max(axis=1)
    # A small field may grow, and its error with it.
    atol = np.repeat(tol * np.where(sizes > 0, np.minimum(sizes, 1), 1), system.grid.count)
    options = {"rtol": max(tol / max(sizes.max(), 1) / 10, 3e-14), "atol": atol}
    solver = DOP853(rate, 0, start, times[-1], **options)
    for count in range(1, MAX_STEPS):
        before = solver.t
        try:
            solver.step()
        except Outgrown as cause:
            return ended(Halt(before, str(cause)))
        except (RuntimeError, ValueError):  # A Newton matrix that is singular or not finite.
            solver.status = "failed"
        t, state = float(solver.t), solver.y
        is_huge = np.abs(state).max() > _RUNAWAY * max(sizes.max(), 1)
        if solver.status == "failed" or (is_huge and t - before < 1e-5 * t):
            return ended(Halt(t, "it blows up" if is_huge else "its time steps shrink to nothing"))
        if system.may_turn_ill_posed and (halt := _ill_posed(system, t, state)):
            return ended(halt)
        due = times[len(states) : np.searchsorted(times, t, side="right")]
        if len(due):
            states += [state] if due[0] == t else list(solver.dense_output()(due).T)
        report(t)
        if solver.status == "finished":
            return ended()
        if calls * system.cost > most_work:
            break
        step = t - before
        is_slow = count % _STEPS_A_LOOK == 0 and times[-1] - t > _STIFF_STEPS * step
        if (
            is_slow
            and isinstance(solver, DOP853)
            and step * _fastest(system, t, state) > _STIFF_PRODUCT
        ):
            solver = Radau(rate, t, state, times[-1], jac=jacobian, first_step=step, **options)
            # Its own tolerance lies below the rounding of a fourth derivative.
            solver.newton_tol = 0.01
    return ended(Halt(float(solver.t), "it takes too many time steps"))


def _ill_posed(system: GridSystem, t: float, state: Array) -> Halt | None:
    x = system.ill_posed_at(t, state)
    if x is None:
        return None
    cause = f"it is ill-posed at x = {x:.4g}, where short ripples grow without bound"
    return Halt(t, cause, is_ill_posed=True)


def _fastest(system: GridSystem, t: float, state: Array) -> float:
    """The Jacobian's spectral radius, roughly, by the power method."""
    base, size = system.rate(t, state), 1e-7 * (np.linalg.norm(state) or 1)
    direction, gains = np.random.default_rng(0).standard_normal(len(state)), []
    for _ in range(_POWER_ITERATIONS):
        direction = system.rate(t, state + size * direction / np.linalg.norm(direction)) - base
        gains.append(np.linalg.norm(direction) / size)
    radius = float(np.sqrt(gains[-1] * gains[-2]))
    # A field at the edge of a formula's domain cannot be nudged, and Radau is the safer then.
    return radius if np.isfinite(radius) or 0 in gains else np.inf

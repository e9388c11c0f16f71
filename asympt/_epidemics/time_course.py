"""A model's course in time, refined until its error estimate meets the tolerance."""

import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import solve_ivp

from asympt._epidemics.dynamics import Dynamics, Model, State
from asympt._epidemics.transport import march
from asympt._support.errors import InputError
from asympt._support.types import Array, Progress
from asympt.mixing._arrays import quotient

# Work is counted in array entries touched; 1e8 take about a second.
MAX_WORK = 1e11
_AUTOMATIC_WORK = 5e9
_CALL_OVERHEAD = 40_000
_STIFFEST = 1e12
_TIGHTEST = 3e-14
_STAGES = 4
_LARGEST_IMPLICIT = 60
_PROGRESS_PARTS = 1000


@dataclass(frozen=True)
class TimeCourse:
    """`totals` has a row for each time, laid out as `System.totals` lays it."""

    system: Dynamics
    totals: Array
    final: State
    step: float | None = None
    offset: float = 0.0
    error: float = math.inf

    @property
    def counts(self) -> dict[str, Array]:
        """Each compartment's head counts [time, class]."""
        ends = np.cumsum([len(cells) for cells in self.system.initial.values()])
        return dict(zip(self.system.initial, np.split(self.totals, ends, axis=1)[:-1], strict=True))


def run_course(
    model: Model, times: Array, step: float | None, rtol: float, progress: Progress | None
) -> TimeCourse:
    if not model.span:
        system = model.build(None)
        tolerances = dict.fromkeys(max(rtol / x, _TIGHTEST) for x in (30, 1e3, 3e4, 1e6))
        attempts = (_integrate(system, times, x, progress) for x in tolerances)
        for rough, fine in itertools.pairwise(attempts):
            if (gap := _distance(model, rough, fine)) <= rtol:
                break
        return replace(fine, error=gap)
    natural = 2.0 ** math.floor(math.log2(model.span / 32))
    coarsest = 4 * step if step else natural
    calls = _STAGES * times[-1] / (coarsest / 4)
    _require_work(calls * (_CALL_OVERHEAD + model.span / (coarsest / 4)))
    third = model.build(coarsest / 4)
    _require_work(calls * _work(third))
    runs: list[TimeCourse] = []
    for level in itertools.count():
        length = coarsest / 2**level
        system = third if level == 2 else model.build(length)
        clock = _Clock(system, times[-1], f"Running with step {length:g}", progress)
        halvings = max(level, math.log2(natural / length))
        with clock.dating_errors():
            totals, final, offset = march(system, length, times, halvings, clock.watch_step)
        runs = [*runs[-2:], TimeCourse(system, totals, final, length, offset)]
        if level < 2:
            continue
        earlier, later = _distance(model, *runs[:2]), _distance(model, *runs[1:])
        # Richardson's estimate at the order observed, but at no more than 2 and no less than 1.
        error = later / (np.clip(earlier / later, 2, 4) - 1) if later else 0.0
        next_work = 2 * clock.work * _work(system) / _work(runs[1].system)
        if step or error <= rtol or next_work > _AUTOMATIC_WORK:
            break
    return replace(runs[-1], error=float(error))


def risk_grid_error(model: Model, fine: TimeCourse, rough: TimeCourse) -> float:
    """Richardson's estimate at second order, from a run with neighbouring classes merged."""
    assert model.coarser
    merged = {name: x[:, ::2] + x[:, 1::2] for name, x in fine.counts.items()}
    return (
        max(
            _pooled_gap(
                rough.counts[name], x, model.coarser.risk_of(name), fine.system.initial[name]
            )
            for name, x in merged.items()
        )
        / 3
    )


def _distance(model: Model, rough: TimeCourse, fine: TimeCourse) -> float:
    """The largest gap in any class of any compartment, over that one's own peak.

    Where the classes are a grid on a continuum, a compartment's gaps are summed instead.
    """
    gaps = []
    for name, counts in fine.counts.items():
        start = fine.system.initial[name]
        if model.coarser:
            gaps.append(_pooled_gap(rough.counts[name], counts, model.risk_of(name), start))
            continue
        peaks = np.maximum(counts.max(axis=0), start.reshape(len(start), -1).sum(axis=1))
        floor = 1e-20 * fine.totals.max()
        gaps.append(quotient(abs(counts - rough.counts[name]), np.maximum(peaks, floor)).max())
    return float(max(gaps))


def _pooled_gap(rough: Array, fine: Array, risk: Array, start: Array) -> float:
    """The gaps of all classes over their total at its peak, each weighted by its risk."""
    peak = max((fine @ risk).max(), start.sum() * risk.min())
    return float(quotient((abs(fine - rough) @ risk).max(), peak))


def _integrate(
    system: Dynamics, times: Array, rtol: float, progress: Progress | None
) -> TimeCourse:
    """With no age to resolve, the model is a system of ordinary differential equations."""
    start = system.pack(system.initial)
    # A small seed of infection grows to set the timing of all that follows.
    smallest = max(start.min(where=start > 0, initial=1), 1e-20 * start.max())
    implicit = len(start) <= _LARGEST_IMPLICIT
    clock = _Clock(system, times[-1], f"Running to a tolerance of {rtol:.0e}", progress)

    def slope(time: float, vector: Array) -> Array:
        if not np.isfinite(vector).all():  # It overflowed inside LSODA, where NumPy cannot see.
            raise FloatingPointError
        change, fastest = system.derivative(vector)
        if fastest * times[-1] > _STIFFEST:
            raise InputError(
                f"A rate of {fastest:.3g} is too fast for a run to t = {times[-1]:g}: "
                f"their product may be at most {_STIFFEST:g}."
            )
        clock.watch_call(time, 0 if implicit else fastest * (times[-1] - time))
        return change

    with clock.dating_errors():
        solution = solve_ivp(
            slope,
            (0, times[-1]),
            start,
            method="LSODA" if implicit else "DOP853" if rtol < 1e-7 else "RK45",
            t_eval=times,
            rtol=rtol,
            atol=rtol * smallest * 1e-3,
        )
        if not solution.success:
            raise InputError(f"The integration failed: {solution.message}")
    rows = np.maximum(solution.y.T, 0)
    rows[times == 0] = start
    return TimeCourse(system, rows, system.unpack(rows[-1]))


def _work(system: Dynamics) -> float:
    return sum(x.size for x in system.initial.values()) + system.extra_work + _CALL_OVERHEAD


def _require_work(work: float) -> None:
    if not work <= MAX_WORK:
        raise InputError(
            f"The run needs about {work:.1e} cell updates, past the limit of {MAX_WORK:.0e}. "
            "Use a shorter run, a larger step, a smaller max_age, or slower rates."
        )


class _Clock:
    """Follows one run: reports progress, counts work, and dates any failure."""

    def __init__(self, system: Dynamics, end: float, what: str, progress: Progress | None) -> None:
        self.each_call, self.end, self.what, self.progress = _work(system), end, what, progress
        self.time, self.work, self.parts_done = 0.0, 0.0, -1

    def watch_step(self, time: float, steps_left: float) -> None:
        self.watch_call(time, _STAGES * steps_left, _STAGES)

    def watch_call(self, time: float, calls_left: float, calls: int = 1) -> None:
        self.time = time
        self.work += calls * self.each_call
        _require_work(self.work + calls_left * self.each_call)
        done = min(int(_PROGRESS_PARTS * time / self.end), _PROGRESS_PARTS)
        if self.progress and done > self.parts_done:
            self.parts_done = done
            self.progress(self.what, done, _PROGRESS_PARTS)

    @contextmanager
    def dating_errors(self) -> Iterator[None]:
        try:
            with np.errstate(over="raise", invalid="raise"):
                yield
        except FloatingPointError:
            raise InputError(f"The head counts overflow at t = {self.time:.4g}.") from None
        except InputError as error:
            if self.time == 0:
                raise
            raise InputError(f"{error} This arose at t = {self.time:.4g}.") from None

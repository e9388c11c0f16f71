"""The rate at which a ripple exp(ikx) grows about a uniform steady state, in each model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft

from asympt._nonlocal.limit.closure import kernel_width
from asympt._nonlocal.model import NonlocalModel
from asympt._nonlocal.solver.grid import EvenGrid
from asympt._nonlocal.solver.operations import TooLarge
from asympt._nonlocal.solver.quadrature import Outgrown
from asympt._nonlocal.solver.scheme import scheme_of
from asympt._nonlocal.solver.system import GridSystem, initial_values
from asympt._support.brief import Brief
from asympt._support.types import Array
from asympt._verify.models.measure import Approximation

# The wavenumbers run to this many over the kernel's width, which is a quarter of the grid's limit.
_LARGEST, _WAVES = 4, 128
_NEWTON_STEPS = 50
_STEADY = 1e-9
WITHIN = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Dispersion(Brief):
    """`growth[model]` is the largest real part of the rate at each `k`, about the `state`.

    `shortest[model]` is the wavelength down to which it is within 5% of the nonlocal rate, as a
    share of the largest that that has been. It is None if it is so throughout.
    """

    state: dict[str, float]
    eps: float
    order: int
    k: Array
    growth: dict[str, Array]

    @property
    def shortest(self) -> dict[str, float | None]:
        exact, found = self.growth["nonlocal"], {}
        allowed = WITHIN * np.maximum.accumulate(np.abs(exact)) + 1e-6 * np.abs(exact).max()
        for name in (name for name in self.growth if name != "nonlocal"):
            wrong = np.flatnonzero(np.abs(self.growth[name] - exact)[1:] > allowed[1:])
            found[name] = float(2 * np.pi / self.k[1 + wrong[0]]) if len(wrong) else None
        return found

    def to_dict(self) -> dict[str, Any]:
        growth = {name: rates.tolist() for name, rates in self.growth.items()}
        return vars(self) | {"k": self.k.tolist(), "growth": growth, "shortest": self.shortest}


def widths(model: NonlocalModel, eps: float) -> list[float]:
    """That of each kernel, as a root mean square."""
    return [s * eps ** float(p) for s, p in (kernel_width(model, x) for x in model._integrals)]


@np.errstate(all="ignore")
def dispersion(model: NonlocalModel, eps: float, methods: list[Approximation]) -> Dispersion | str:
    """Or words that say why there is none."""
    if not scheme_of(model, "nonlocal", 0).is_uniform:
        return "the equations vary with x or t"
    step = np.pi * min(widths(model, eps)) / (4 * _LARGEST)
    grid = EvenGrid(0, 8 * _WAVES * step, "periodic", 8 * _WAVES)
    try:
        exact = GridSystem(scheme_of(model, "nonlocal", 0), eps, grid)
    except TooLarge:
        return "the kernels are too wide for its grid"
    others = {m[0]: GridSystem(scheme_of(model, *m), eps, grid) for m in methods}
    start = initial_values(model, eps, model._x)
    size = np.abs(start).max() or 1
    guesses = [start.mean(axis=1), start[:, -1], *(n * start.max(axis=1) for n in (1, 4, 16))]
    guesses.sort(key=lambda guess: not _is_steady(exact, guess, size))
    k, found = 2 * np.pi * np.arange(_WAVES + 1) / grid.hi, None
    for state in (_steady(exact, guess, size) for guess in guesses):
        if state is None:
            continue
        growth = {
            name: _growth(each, state) for name, each in {"nonlocal": exact, **others}.items()
        }
        if all(np.isfinite(rates).all() for rates in growth.values()):
            values = dict(
                zip(model.equations, (float(f"{value:.9g}") for value in state), strict=True)
            )
            found = Dispersion(values, eps, methods[0][1], k, growth)
            # About an empty state the integrals may not be felt at all.
            if any(found.shortest.values()):
                break
    return found or "no uniform steady state was found near the initial values"


def _uniform_rate(system: GridSystem, state: Array) -> Array:
    try:
        return system.rate(0, np.repeat(state, system.grid.count))[:: system.grid.count]
    except Outgrown:
        return np.full(len(state), np.nan)


def _is_steady(system: GridSystem, state: Array, size: float) -> bool:
    return bool(np.abs(_uniform_rate(system, state)).max() <= _STEADY * size)


def _steady(system: GridSystem, state: Array, size: float) -> Array | None:
    """By Newton's method, with the shortest step where steady states form a family."""
    for _ in range(_NEWTON_STEPS):
        if _is_steady(system, state, size):
            return np.where(np.abs(state) < 100 * _STEADY * size, 0, state)
        rate = _uniform_rate(system, state)
        if not (np.isfinite(rate).all() and np.isfinite(A := _symbols(system, state)[0]).all()):
            break
        state = state - np.linalg.lstsq(A.real, rate, rcond=1e-7)[0]
    return None


def _symbols(system: GridSystem, state: Array) -> Any:
    """A[k, equation, field], from the response to a small pulse that holds every wave once."""
    count, columns = system.grid.count, []
    pulse, base = fft.irfft(np.ones(_WAVES + 1), count), np.repeat(state, count)
    for unit, value in zip(np.eye(len(state)), state, strict=True):
        size = 1e-4 * (abs(value) or np.abs(state).max() or 1)
        nudge = size * np.outer(unit, pulse).ravel()
        response = (system.rate(0, base + nudge) - system.rate(0, base - nudge)) / (2 * size)
        columns.append(fft.rfft(response.reshape(len(state), count))[:, : _WAVES + 1])
    return np.transpose(columns)


def _growth(system: GridSystem, state: Array) -> Array:
    symbols = _symbols(system, state)
    if not np.isfinite(symbols).all():
        return np.full(len(symbols), np.nan)
    rates = np.linalg.eigvals(symbols).real
    # A family of steady states has a rate that is zero at every k, and would hide the others.
    rates[np.abs(rates) < 1e-9 * np.abs(rates).max()] *= 0
    rates.sort(axis=1)
    is_neutral = (rates == 0).any(axis=1).all() and len(state) > 1
    return np.where(rates[:, -1] == 0, rates[:, -2], rates[:, -1]) if is_neutral else rates[:, -1]

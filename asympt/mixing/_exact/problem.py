"""The mixing problem for densities."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asympt._support.errors import InputError
from asympt._support.types import Array, Function

# Totals this close, relatively, count as equal.
BALANCE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class MixingProblem:
    """Partnerships wanted (`demand`) and offered (`supply`) per unit of risk on [lo, hi].

    A chooser at r accepts s with f = exp(log_kernel((s - r)/(eps (r + a)))), or with the
    Gaussian if `log_kernel` is None. `names` are the choosers' and the others', for messages.
    """

    demand: Function
    supply: Function
    lo: float
    hi: float
    eps: float
    a: float
    log_kernel: Function | None = None
    names: tuple[str, str] = ("women", "men")

    def log_f(self, r: Array | float, s: Array | float) -> Array:
        z = np.asarray((s - r) / (self.eps * (r + self.a)))
        return -z * z / 2 if self.log_kernel is None else self.log_kernel(z)

    @cached_property
    def has_kink(self) -> bool:
        """Whether f has a corner at s = r, as exp(-|z|) does."""
        if self.log_kernel is None:
            return False
        below, at, above = self.log_kernel(np.array([-1e-8, 0, 1e-8]))
        return bool(abs(below - 2 * at + above) > 1e-11)

    def to_log(self, r: Array | float) -> Array:
        """x = log((r + a)/(lo + a)), in which the kernel has the same width everywhere."""
        return np.log1p((np.asarray(r) - self.lo) / (self.lo + self.a))

    def from_log(self, x: Array) -> Array:
        return self.lo + (self.lo + self.a) * np.expm1(x)


def totals_balance(demand: float, supply: float, names: tuple[str, str]) -> bool:
    """Whether the totals are equal; a surplus of choosers has no solution."""
    if not (demand > 0 and supply > 0):
        raise InputError(f"The {names[demand > 0]} offer no partnerships.")
    if demand > supply * (1 + BALANCE_TOLERANCE):
        digits = max(6, 2 - int(np.log10(demand / supply - 1)))
        raise InputError(
            f"The {names[0]} choose, and want {demand:.{digits}g} partnerships in all, but the "
            f"{names[1]} offer only {supply:.{digits}g}, so the mixing problem has no solution. "
            f'Set balance = "harmonic", or change the chooser.'
        )
    return demand >= supply * (1 - BALANCE_TOLERANCE)

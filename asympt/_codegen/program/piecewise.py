"""Piecewise polynomials, which every language stores as a table and searches by bisection."""

from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from numpy.polynomial import polynomial

from asympt._support.types import Array

DEGREE = 4
_DIGITS = 10
_SAMPLES_FOR_FULL_DEGREE = 32
# A step between samples that is shorter than this, relatively, stands for a jump.
JUMP = 1e-12


@dataclass(frozen=True, eq=False)
class PiecewisePolynomial:
    """On [breaks[i], breaks[i + 1]) it is Σ coefficients[i, k] tᵏ, as t runs from 0 to 1."""

    name: str
    summary: str
    breaks: Array
    coefficients: Array

    def __call__(self, x: Array) -> Array:
        i = self._piece(x)
        t = (x - self.breaks[i]) / (self.breaks[i + 1] - self.breaks[i])
        return np.asarray(polynomial.polyval(t, self.coefficients[i].T, tensor=False))

    def of(self, x: sp.Expr) -> sp.Expr:
        """A call of it in SymPy, which lowers to a call of its routine."""
        table = self

        def evaluate(call: Any, precision: int) -> sp.Expr:
            with mpmath.workprec(precision):
                at = call.args[0]._to_mpmath(precision, allow_ints=False)
                i = int(table._piece(np.array(float(at))))
                low, high = map(mpmath.mpf, table.breaks[i : i + 2].tolist())
                value = mpmath.polyval(
                    table.coefficients[i, ::-1].tolist(), (at - low) / (high - low)
                )
            return sp.Float(value, precision=precision)

        return type(self.name, (TableCall,), {"_eval_evalf": evaluate})(x)

    def _piece(self, x: Array) -> Any:
        return (np.searchsorted(self.breaks, x, side="right") - 1).clip(0, len(self.breaks) - 2)


class TableCall(sp.Function):
    """Each subclass bears the name of its table."""


def fit_pieces(x: Array, y: Array, allowed: Array) -> tuple[Array, Array]:
    """Breaks and coefficients within `allowed` of y at each rising x, in few pieces."""

    def fitted(first: int, last: int) -> Array | None:
        rows = slice(first, last + 1)
        t = (x[rows] - x[first]) / (x[last] - x[first])
        # Few or bunched samples would leave a high degree free to swing between them.
        degree = int(np.clip(0.25 / np.diff(t).max(), 1, DEGREE))
        powers = polynomial.polyvander(t, DEGREE)
        found = np.zeros(DEGREE + 1)
        system = powers[:, : degree + 1] / allowed[rows, None], y[rows] / allowed[rows]
        found[: degree + 1] = np.linalg.lstsq(*system)[0]
        found = np.array([float(f"{c:.{_DIGITS}g}") for c in found])
        found[np.abs(found) < 1e-6 * allowed[rows].min()] = 0
        is_close = (np.abs(powers @ found - y[rows]) <= allowed[rows]).all()
        return found if is_close or last == first + 1 else None

    breaks, rows, first = [x[0]], [], 0
    while first < len(x) - 1:
        # A short piece has a low degree, so a longer one may fit where it did not.
        good, trial, bad, best = first + 1, first + 1, None, fitted(first, first + 1)
        while trial < len(x) - 1 and (bad is None or trial - first < _SAMPLES_FOR_FULL_DEGREE):
            trial = min(2 * trial - first, len(x) - 1)
            if (found := fitted(first, trial)) is None:
                bad = bad or trial
            else:
                good, bad, best = trial, None, found
        while bad and good + 1 < bad:
            if (found := fitted(first, trial := (good + bad) // 2)) is None:
                bad = trial
            else:
                good, best = trial, found
        if x[good] - x[first] > JUMP * abs(x[good]):
            breaks.append(x[good])
            rows.append(best)
        first = good
    return np.r_[breaks[:-1], x[-1]], np.array(rows)

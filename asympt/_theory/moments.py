"""The moments of a kernel that is not Gaussian."""

import warnings
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import numpy as np
import sympy as sp
from scipy.integrate import IntegrationWarning, quad

from asympt._formula.numeric import vectorised_log
from asympt._formula.symbols import Z
from asympt._support.errors import InputError

_TOLERANCE = 1e-10
_ROUNDING = 1e-14
# Panels that double in length find a kernel of any width.
_EDGES = np.concatenate([[0], 2.0 ** np.arange(-10, 21)])


@lru_cache(maxsize=32)
def kernel_moments(kernel: sp.Expr, highest: int) -> tuple[sp.Expr, ...]:
    """∫ zⁿ k dz/∫ k dz for n = 0 to `highest`, by quadrature.

    The next two moments bound the remainder, so they must be finite too.
    """
    log_kernel = vectorised_log(kernel, Z)
    peak = np.nanmax(log_kernel(np.concatenate([_EDGES, -_EDGES])))

    def half(n: int, side: int) -> tuple[float, float]:
        """∫ |z|ⁿ k over one side, and its error, with the last panel standing for the tail."""

        def integrand(z: float) -> float:
            return float(z**n * np.exp(log_kernel(side * z) - peak))

        with (
            warnings.catch_warnings(action="ignore", category=IntegrationWarning),
            np.errstate(over="ignore"),
        ):
            panels = [quad(integrand, *ends, epsabs=0, epsrel=1e-13) for ends in pairwise(_EDGES)]
        values, errors = np.transpose(panels)
        return values.sum(), errors.sum() + values[-1]

    moments = []
    for n in range(highest + 3):
        (right, right_error), (left, left_error) = half(n, 1), half(n, -1)
        # Strictly, since a kernel that grows has all its mass between the last nodes and the edge.
        if not right_error + left_error < _TOLERANCE * (right + left):
            raise InputError(
                f"'smooth' at order {highest} needs the kernel's moments up to z**{highest + 2}, "
                f"but for {kernel} they are infinite, or converge too slowly. "
                "Use method 'exact' or 'undepleted'."
            )
        moments.append(right + (-1) ** n * left)
    return tuple(_simplest(moment / moments[0]) for moment in moments[: highest + 1])


def _simplest(value: float) -> sp.Expr:
    """A short fraction if the value is one to rounding, and else a decimal."""
    fraction = Fraction(value).limit_denominator(64)
    if abs(value) < 1e6 and abs(fraction - value) <= _ROUNDING * abs(value):
        return sp.Rational(fraction)
    return sp.Float(value)

"""The moments of a kernel that is not Gaussian."""

import warnings
from functools import lru_cache
from itertools import pairwise

import numpy as np
import sympy as sp
from scipy.integrate import IntegrationWarning, quad

from asympt._formula.numeric import vectorised_log
from asympt._formula.symbols import Z
from asympt._support.errors import InputError

_TOLERANCE = 1e-10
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

        with warnings.catch_warnings(action="ignore", category=IntegrationWarning):
            panels = [quad(integrand, *ends, epsabs=0, epsrel=1e-13) for ends in pairwise(_EDGES)]
        values, errors = np.transpose(panels)
        return values.sum(), errors.sum() + values[-1]

    moments = []
    for n in range(highest + 3):
        (right, right_error), (left, left_error) = half(n, 1), half(n, -1)
        if not right_error + left_error <= _TOLERANCE * (right + left):
            raise InputError(
                f"'smooth' at order {highest} needs the kernel's moments up to z**{highest + 2}, "
                f"and that of z**{n} is infinite or converges too slowly for {kernel}. "
                "Use method 'exact' or 'undepleted'."
            )
        moments.append(right + (-1) ** n * left)
    ratios = (moment / moments[0] for moment in moments[1 : highest + 1])
    return (sp.S.One, *(sp.Float(ratio) if ratio else sp.S.Zero for ratio in ratios))

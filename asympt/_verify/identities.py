"""K0–K5 and the steady state, put back into the equations that define them.

Both come from the coefficients of λ, whose orders are measured. Nothing here repeats a step of
their derivation: the derivatives of C0 are differences, and the steady state is only substituted.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import sympy as sp
from numpy.polynomial import chebyshev

from asympt._derivation import derive
from asympt._formula.precise import own_precision
from asympt._formula.symbols import EPS, R
from asympt._methods.lookup import compile_method
from asympt._scenario import Scenario
from asympt._solvers.coefficients import Coefficients
from asympt._support.errors import InputError, NotFinite, muted
from asympt._support.types import SEXES, Array, Sex
from asympt._verify.rows import Identity

_ORDER = 2
_TOLERANCE = 1e-5
_STENCIL = chebyshev.chebpts1(9)
# The steady state is that of the power laws at large r, where a and all shifts are negligible.
_FAR = 1e10


def identities(scenario: Scenario, method: str, r: Array) -> Iterator[Identity]:
    """Those that the method has at the risks r, through ε²."""
    checks: dict[str, Callable[[], float | None]] = {}
    for k, sex in enumerate(SEXES):
        checks[f"K{3 * k}–K{3 * k + 2}"] = partial(_regularised, scenario, method, sex, r)
        checks[f"steady state {sex}"] = partial(_steady, scenario, method, sex)
    is_finite = True
    for quantity, check in sorted(checks.items()):
        try:
            with muted():
                # Once a coefficient is not finite, nothing can be derived from it.
                residual = check() if is_finite or quantity[0] == "K" else None
        except InputError:  # K divides by C0, which may vanish.
            continue
        except NotFinite:
            residual, is_finite = math.nan, False
        if residual is not None:
            yield Identity(scenario.name, method, quantity, residual, _TOLERANCE)


def _regularised(scenario: Scenario, method: str, sex: Sex, r: Array) -> float:
    """K0 V + K1 V′ + K2 (C0 V)″ = C0 V + C1 V′ + C2 V″ for every V: Kirschner (1996), (17)."""
    rates, used = compile_method(scenario, method, _ORDER), Coefficients(scenario, method, _ORDER)
    width = scenario.eps * (r + float(scenario.a))
    own = rates.coefficients(sex, r, scenario.eps)[:3]
    nearby = rates.coefficients(sex, r + np.outer(_STENCIL, width), scenario.eps)[0]
    curve = chebyshev.chebfit(_STENCIL, nearby, len(_STENCIL) - 1)
    slope, bend = (chebyshev.chebval(0, chebyshev.chebder(curve, n)) / width**n for n in (1, 2))
    C, (K0, K1, K2) = (found[SEXES.index(sex)] for found in (used.C(r), used.K(r)))
    implied = np.array([K0 + K2 * bend, K1 + 2 * K2 * slope, K2 * own[0]])
    # Each is judged against the part of λ that is of order ε², so that a small term counts.
    scale = np.abs(own[2]) * (r + float(scenario.a)) ** np.array([[-2], [-1], [0]])
    rounding = 1e-6 * np.abs(own[0]) * width ** np.array([[0], [1], [2]])
    gap = np.maximum(np.abs(implied - own), np.abs(C - own))
    return float((gap / np.maximum(scale + rounding, 1e-300)).max())


@own_precision()
def _steady(scenario: Scenario, method: str, sex: Sex) -> float | None:
    """C0 V + C1 V′ + C2 V″ = 0 for each form of the solution, and ω = 0 at the critical ε."""
    C = compile_method(scenario, method, _ORDER).coefficients(sex, _FAR, scenario.eps)[:3]
    state = derive(scenario, method=method, order=_ORDER).steady_state[sex]
    if state.solution is None or state.exponent is None or state.frequency is None:
        return None
    constants = dict(zip(sp.symbols("c_1 c_2"), (2, 3), strict=True))
    at = {R: sp.Float(_FAR, 30), EPS: sp.Float(scenario.eps, 30)}
    residuals = []
    for V in (state.solution.xreplace(constants), R ** (state.exponent + sp.I * state.frequency)):
        V = V.xreplace({EPS: at[EPS]})
        jets = [V.diff(R, n).xreplace(at).n(30) for n in range(3)]
        (unknown,) = state.equation.atoms(sp.core.function.AppliedUndef)
        stated = [state.equation.coeff(unknown.diff(R, n)).xreplace(at) for n in range(3)]
        for coefficients in (C.tolist(), stated):
            terms = [(c * jet).n(30) for c, jet in zip(coefficients, jets, strict=True)]
            # Against the drift's size, which is ε times that of the other two terms.
            residuals.append(abs(sum(terms)) / (scenario.eps * sum(map(abs, terms))))
    if state.critical_eps not in (None, 0, sp.oo):
        at_limit, below = (state.frequency.subs(EPS, state.critical_eps / n) ** 2 for n in (1, 2))
        residuals.append(abs(at_limit / below))
    return float(np.max([abs(complex(residual)) for residual in residuals]))

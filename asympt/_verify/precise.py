"""`smooth` against `undepleted` in mpmath, for errors that doubles cannot resolve.

The integrals are those of `_rates.undepleted`, by the trapezoid rule in u, where z = 4 sinh(u/4).
It converges exponentially if the kernel dies out within the range, and two steps gauge that.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import mpmath
import sympy as sp

from asympt._formula.symbols import EPS, R, Z
from asympt._rates.expansion import derivative
from asympt._rates.setting import SMALLEST_PREVALENCE
from asympt._scenario import Scenario
from asympt._support.types import Sex, opposite
from asympt._theory.compiled import compile_method

_DIGITS = 30
_STEPS = (0.3, 0.25)
_STRETCH = 4
_FURTHEST_U = 20

# mpmath's global precision would be shared between threads.
_MP = mpmath.mp.clone()
_MP.dps = _DIGITS
_NAMES = {name: getattr(_MP, name) for name in dir(mpmath) if name[0] != "_" and hasattr(_MP, name)}


def precise_error(scenario: Scenario, order: int, sex: Sex, r: float) -> tuple[float, float]:
    """The relative error of `smooth` at r, and its uncertainty."""
    coefficients = compile_method(scenario, "smooth", order).expressions(sex)
    risk, eps = _MP.mpf(r), _MP.mpf(scenario.eps)
    exposure = _function(scenario.beta(sex) * scenario.partner_rate(sex), R)(risk)
    rate = _MP.fsum(
        _function(coefficient, R, EPS)(risk, eps)
        * _function(derivative(scenario.initial, count), R)(risk)
        for count, coefficient in enumerate(coefficients)
    )
    rough, fine = (_partners_infected(scenario, sex, r, step) for step in _STEPS)
    scale = max(abs(fine), SMALLEST_PREVALENCE)
    # A rounded constant, such as a kernel's moment, is only as good as a double.
    digits = 15 if any(part.has(sp.Float) for part in coefficients) else _DIGITS - 5
    error = abs(rate / exposure - fine) if exposure else 0
    return float(error / scale), float(abs(fine - rough) / scale) + 10.0**-digits


@lru_cache(maxsize=512)
def _function(expression: sp.Expr, *variables: sp.Symbol) -> Callable[..., Any]:
    return sp.lambdify(variables, expression, modules=[_NAMES, "mpmath"], docstring_limit=0)


@lru_cache(maxsize=256)
def _partners_infected(scenario: Scenario, sex: Sex, r: float, step: float) -> Any:
    chooser = scenario.choosing_sex
    demand, supply = (_function(scenario.offers(side), R) for side in (chooser, opposite(chooser)))
    V, rule = _function(scenario.initial, R), _rule(scenario.kernel, step)
    risk, eps, a = _MP.mpf(r), _MP.mpf(scenario.eps), _function(scenario.a)()

    def acceptable(y: Any) -> list[tuple[Any, Any]]:
        """The partners' risks s, and f w ds/σ at each, for a chooser at y."""
        width = eps * (y + a)
        partners = ((y + width * z, weight) for z, weight in rule)
        return [(s, weight * supply(s)) for s, weight in partners if scenario.lo < s < scenario.hi]

    if sex == chooser:
        weights = acceptable(risk)
        return _MP.fsum(w * V(s) for s, w in weights) / _MP.fsum(w for _, w in weights)
    # The chooser at y sees r at z, where y + a = (r + a)/(1 + εz); then dy = σ(y) dz/(1 + εz).
    choosers = (
        ((risk + a) / (1 + eps * z) - a, w / (1 + eps * z)) for z, w in rule if eps * z > -1
    )
    return _MP.fsum(
        weight * demand(y) * V(y) / _MP.fsum(w for _, w in acceptable(y))
        for y, weight in choosers
        if scenario.lo < y < scenario.hi
    )


@cache
def _rule(kernel: sp.Expr, step: float) -> list[tuple[Any, Any]]:
    """Nodes z and weights f(z) dz, as far as they count."""
    f, count = _function(kernel, Z), int(_FURTHEST_U / step)
    # Nodes at half steps miss a removable singularity at z = 0.
    u = [_MP.mpf(step) * (k + 0.5) / _STRETCH for k in range(-count, count)]
    rule = [(z := _STRETCH * _MP.sinh(x), f(z) * _MP.cosh(x)) for x in u]
    least = max(weight for _, weight in rule) * 10.0**-_DIGITS
    return [(z, weight) for z, weight in rule if weight > least]

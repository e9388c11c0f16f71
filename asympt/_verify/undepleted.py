"""`smooth` against `undepleted` in Arb, for errors that doubles cannot resolve.

The integrals are those of `_methods.undepleted`, by the trapezoid rule in u, where z = 4 sinh(u/4).
It converges exponentially if the kernel dies out within the range, and two steps gauge that.
"""

from collections.abc import Callable
from functools import cache, lru_cache

import sympy as sp
from flint import arb

from asympt._formula.balls import ball_precision, in_balls
from asympt._formula.symbols import EPS, R, Z
from asympt._methods.lookup import compile_method
from asympt._scenario import Scenario
from asympt._scenario.numeric import SMALLEST_PREVALENCE
from asympt._support.types import Sex, opposite
from asympt._theory.derivatives import derivative
from asympt._theory.method import Claim

_BITS, _DIGITS = 120, 25
_STEPS = (0.3, 0.25)
_STRETCH = 4
_FURTHEST_U = 20


@ball_precision(_BITS)
def precise_error(scenario: Scenario, claim: Claim, sex: Sex, r: float) -> tuple[float, float]:
    """The signed relative error at r, and its uncertainty, which is NaN if Arb cannot find it."""
    coefficients = compile_method(scenario, claim.method, claim.order or 0).expressions(sex)
    risk, eps = arb(r), {EPS: sp.Rational(scenario.eps)}
    exposure = _function(scenario.beta(sex) * scenario.partner_rate(sex))(risk)
    rate = sum(
        _function(coefficient.xreplace(eps))(risk)
        * _function(derivative(scenario.initial, n))(risk)
        for n, coefficient in enumerate(coefficients)
    )
    rough, fine = (_partners_infected(scenario, sex, r, step) for step in _STEPS)
    scale = max(abs(float(fine)), SMALLEST_PREVALENCE)
    # A rounded constant, such as a kernel's moment, is only as good as a double.
    digits = 15 if any(part.has(sp.Float) for part in coefficients) else _DIGITS
    error = rate / exposure - fine
    return float(error) / scale, float(abs(fine - rough) + error.rad()) / scale + 10.0**-digits


def _function(expression: sp.Expr) -> Callable[[arb], arb]:
    return in_balls(expression, R, _BITS)


@lru_cache(maxsize=256)
def _partners_infected(scenario: Scenario, sex: Sex, r: float, step: float) -> arb:
    chooser = scenario.choosing_sex
    demand, supply = (_function(scenario.offers(side)) for side in (chooser, opposite(chooser)))
    V, rule = _function(scenario.initial), _rule(scenario.kernel, step)
    risk, eps, a = arb(r), arb(scenario.eps), _function(scenario.a)(arb(0))
    lo, hi = arb(scenario.lo), arb(scenario.hi)

    def acceptable(y: arb) -> list[tuple[arb, arb]]:
        """The partners' risks s, and f w ds/σ at each, for a chooser at y."""
        width = eps * (y + a)
        return [(s, w * supply(s)) for z, w in rule if lo < (s := y + width * z) < hi]

    if sex == chooser:
        weights = acceptable(risk)
        return sum((w * V(s) for s, w in weights), arb(0)) / sum(w for _, w in weights)
    # The chooser at y sees r at z, where y + a = (r + a)/(1 + εz); then dy = σ(y) dz/(1 + εz).
    choosers = (
        ((risk + a) / (1 + eps * z) - a, w / (1 + eps * z)) for z, w in rule if eps * z > -1
    )
    terms = (
        weight * demand(y) * V(y) / sum(w for _, w in acceptable(y))
        for y, weight in choosers
        if lo < y < hi
    )
    return sum(terms, arb(0))


@cache
def _rule(kernel: sp.Expr, step: float) -> list[tuple[arb, arb]]:
    """Nodes z and weights f(z) dz, as far as they count."""
    f, count = in_balls(kernel, Z, _BITS), int(_FURTHEST_U / step)
    # Nodes at half steps miss a removable singularity at z = 0.
    u = [arb(step) * (k + 0.5) / _STRETCH for k in range(-count, count)]
    rule = [(z := _STRETCH * x.sinh(), f(z) * x.cosh()) for x in u]
    least = max(float(weight) for _, weight in rule) * 10.0 ** -(_DIGITS + 2)
    return [(z, weight) for z, weight in rule if not weight < least]

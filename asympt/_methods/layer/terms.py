"""`layer`: the expansion with depletion, for q < 1 (docs/derive.md).

With U = w_M exp(-A) the men still available, and s = r + εbz,

    A(r, s) = ∫_z^∞ φ(u) κ(y)/(1 + εu) du,        y = r + εb(z - u)/(1 + εu)
    q(r) = κ(r) ∫ φ(z) exp(-A) w_M(s)/w_M(r) dz
    λ_F/r_F = κ/q ∫ φ(z) exp(-A) w_M(s)/w_M(r) K(s) dz
    λ_M/r_M = ∫ φ(u) κ(y) exp(-A(y, r)) K(y)/(1 + εu) du,        y = r - εbu/(1 + εu)

Here φ is the normalised kernel. Each order in ε is a polynomial in z and φ's partial moments, times
exp(-κ₀Q), so all of it is ring arithmetic.
"""

from functools import lru_cache, partial
from math import factorial

import sympy as sp
from sympy.polys.rings import PolyElement

from asympt._methods.layer.moments import named_moments
from asympt._scenario import Scenario
from asympt._support.errors import InputError
from asympt._theory.kernel import kernel_rule
from asympt._theory.kernel_integral import HIGHEST_PARTIAL_MOMENT
from asympt._theory.layer_ring import GaussianRing, KernelRing, LayerRing
from asympt._theory.symbols import RATIO, kappa, nu
from asympt._theory.terms import Terms, TermTable


def layer_terms(scenario: Scenario | None, order: int) -> Terms:
    if scenario is None or scenario.is_gaussian:
        return _terms(order, None)
    if order > HIGHEST_PARTIAL_MOMENT:
        raise InputError(
            f"With a kernel that is not Gaussian, 'layer' goes to order {HIGHEST_PARTIAL_MOMENT}."
        )
    kernel_rule(scenario.kernel).require_moments("layer", order, further=1)
    return _terms(order, scenario.kernel)


@lru_cache(maxsize=64)
def _terms(order: int, kernel: sp.Expr | None) -> Terms:
    ring = GaussianRing(order) if kernel is None else KernelRing(order, kernel)
    available = ring.available()
    choosers, chosen = _choosers(ring, available), _chosen(ring)
    named = partial(named_moments, ring, kernel, choosers, chosen)
    return Terms(choosers, chosen, _depths(ring, available), ring.family, named)


def _depths(ring: LayerRing, available: PolyElement) -> dict[sp.Expr, sp.Expr]:
    """κ = qν order by order, from ν ∫ φ exp(-A) w_M(s)/w_M(r) dz = 1."""
    # At leading order κ₀ L₀₀(κ₀) = 1 - exp(-κ₀) = q. Solving for ν keeps q = 0 regular.
    where = {kappa(0): -sp.log(1 - RATIO), nu(0): 1 / ring.family(0, 0, kappa(0))}
    balance = ring.times(ring.nu_series, ring.average(available))
    for n in range(1, ring.order + 1):
        # The unknown multiplies d(κ₀ L₀₀)/dκ₀ = 1 - q; the rest of the equation is known.
        known = ring.without(ring.at_power(balance, n), ring.nus[n], ring.kappas[n, 0])
        where[nu(n)] = ring.expression(-known) / (1 - RATIO)
        where[kappa(n)] = RATIO * nu(n)
    return where


def _choosers(ring: LayerRing, available: PolyElement) -> TermTable:
    # The partners' density integrates to one, by the equation for ν.
    table = [[sp.S.One] + [sp.S.Zero] * ring.order]
    moment = available
    for m in range(1, ring.order + 1):
        moment = ring.times(moment, ring.eps * ring.b * ring.z / m)
        table.append(ring.expressions(ring.times(ring.nu_series, ring.average(moment))))
    return table


def _chosen(ring: LayerRing) -> TermTable:
    # The outer variable is called z here, and the one inside A is u.
    offset = ring.offset(-ring.z, ring.z)
    moment = ring.times(ring.survival(-ring.u), ring.pressure(-ring.z, ring.z))
    table = [_matched(ring)]
    for m in range(1, ring.order + 1):
        moment = ring.times(moment, offset)
        table.append(ring.expressions(ring.average(moment) / factorial(m)))
    return table


def _matched(ring: LayerRing) -> list[sp.Expr]:
    """1 - exp(-A) once every woman has chosen, where exp(-κ₀) = 1 - q."""
    return [RATIO, *((1 - RATIO) * term for term in ring.expressions(-ring.left_over())[1:])]

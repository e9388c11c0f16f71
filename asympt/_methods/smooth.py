"""`smooth`: Laplace's method with no depletion, as Kirschner (1996) assumes in Appendix A.

With k(r, s) the kernel, of width σ = ε(r + a), and Z(y) = ∫ k(y, s) w_M(s) ds/w_M(y),

    λ_F/r_F = ∫ k(r, s) w_M(s) K(s) ds / ∫ k(r, s) w_M(s) ds
    λ_M/r_M = ∫ k(y, r) q(y) K(y)/Z(y) dy

In the second, the kernel's width depends on the variable of integration.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np
import sympy as sp

from asympt._formula.symbols import EPS, R
from asympt._integrals import gaussian_average
from asympt._scenario import Scenario
from asympt._scenario.numeric import log_kernel
from asympt._support.types import Array
from asympt._theory.derivatives import derivative
from asympt._theory.kernel import kernel_rule
from asympt._theory.method import Claim, Method
from asympt._theory.symbols import OFFERS, RATIO, B, nth
from asympt._theory.terms import Terms, TermTable

_K = sp.Function("K")(R)
_W = OFFERS["M"]


@cache
def gaussian_terms(order: int) -> Terms:
    y = sp.Dummy("y")
    at_y = {R: y, B: B + y - R}

    def average(function: sp.Expr, width: sp.Expr, weight: sp.Expr | None = None) -> sp.Expr:
        integrand = function.xreplace(at_y)
        return gaussian_average(integrand, y, R, EPS * width, order=order, weight=weight).expansion

    choosers = average(_K, B, weight=_W.xreplace(at_y))
    normaliser = sp.expand(average(_W, B) / _W)
    chosen = average(RATIO * _K / normaliser, at_y[B])
    return Terms(_table(choosers, order), _table(chosen, order))


@lru_cache(maxsize=32)
def moment_terms(moments: tuple[sp.Expr, ...]) -> Terms:
    """For any kernel whose moments μ₀ = 1, μ₁, ... are finite, through the last one given.

    The choosers' average is Σ μₙ (εb)ⁿ/n! dⁿ/drⁿ, and the others' is its adjoint.
    """
    order = len(moments) - 1
    weights = [moment * B**n / sp.factorial(n) for n, moment in enumerate(moments)]

    inverse = [sp.S.One]  # of Z
    for n in range(1, order + 1):
        known = (weights[i] * nth(_W, i) / _W * inverse[n - i] for i in range(1, n + 1))
        inverse.append(sp.expand(-sp.Add(*known)))
    choosers = chosen = sp.S.Zero
    for n, weight in enumerate(weights):
        for i, factor in enumerate(inverse[: order + 1 - n]):
            choosers += EPS ** (n + i) * factor * weight * derivative(_W * _K, n) / _W
            chosen += (
                EPS ** (n + i) * (-1) ** n * derivative(sp.expand(weight * RATIO * _K * factor), n)
            )
    return Terms(_table(choosers, order), _table(chosen, order))


def _table(series: sp.Expr, order: int) -> TermTable:
    """Read off the coefficient of each power of ε and each derivative of K."""
    counts = {nth(_K, m): m for m in range(order + 1)}
    entries = defaultdict(list)
    for term in sp.Add.make_args(sp.expand(series)):
        powers = term.as_powers_dict()
        (jet,) = counts.keys() & powers.keys()
        n = int(powers.get(EPS, 0))
        entries[counts[jet], n].append(term / (jet * EPS**n))
    return [[sp.Add(*entries[m, n]) for n in range(order + 1)] for m in range(order + 1)]


def _terms(scenario: Scenario | None, order: int) -> Terms:
    if scenario is None or scenario.is_gaussian:
        return gaussian_terms(order)
    rule = kernel_rule(scenario.kernel)
    rule.require_moments("smooth", order, further=2)
    return moment_terms(tuple(map(rule.moment, range(order + 1))))


def _claims(scenario: Scenario, _: Array) -> Iterator[Claim]:
    # An even kernel has no odd moments, so the next power of ε is missing too.
    log_f, z = log_kernel(scenario), np.geomspace(0.01, 30, 50)
    gain = 2 if log_f is None or np.allclose(log_f(z), log_f(-z), rtol=1e-12) else 1
    yield Claim("smooth", 2, "exact", 2 + gain, checked=False)
    for order in (2, 4):
        yield Claim("smooth", order, "undepleted", order + gain, checked=True)


METHOD = Method(
    "smooth",
    "Laplace's method with no depletion of partners.",
    holds="for small ε, several kernel widths from the ends of the range, against 'undepleted' "
    "and not against the exact mixing.",
    terms=_terms,
    orders=range(11),
    claims=_claims,
    ignores_depletion=True,
)

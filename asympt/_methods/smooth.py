"""`smooth`: Laplace's method with no depletion, as Kirschner (1996) assumes in Appendix A.

With k(r, s) the kernel, of width σ = ε(r + a), and Z(y) = ∫ k(y, s) w_M(s) ds/w_M(y),

    λ_F/r_F = ∫ k(r, s) w_M(s) K(s) ds / ∫ k(r, s) w_M(s) ds
    λ_M/r_M = ∫ k(y, r) q(y) K(y)/Z(y) dy

In the second, the kernel's width depends on the variable of integration. Both are expanded as
the integrals of any nonlocal model are.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np
import sympy as sp

from asympt._formula.symbols import EPS, R
from asympt._nonlocal.calculus import X, calls_in, unprimed
from asympt._nonlocal.integrals import integral_of
from asympt._nonlocal.kernels import Weighting
from asympt._nonlocal.limit.series import Expander, PowerTable
from asympt._scenario import Scenario
from asympt._scenario.numeric import log_kernel
from asympt._support.types import Array
from asympt._theory.kernel import kernel_rule
from asympt._theory.method import Claim, Method
from asympt._theory.symbols import OFFERS, RATIO, A, B, nth
from asympt._theory.terms import Terms, TermTable


@cache
def gaussian_terms(order: int) -> Terms:
    moments = (sp.S.Zero if n % 2 else sp.factorial2(n - 1) for n in range(order + 1))
    return moment_terms(tuple(moments))


@lru_cache(maxsize=32)
def moment_terms(moments: tuple[sp.Expr, ...]) -> Terms:
    """For any kernel whose moments μ₀ = 1, μ₁, ... are finite, through the last one given."""
    order, (y, s) = len(moments) - 1, sp.symbols("_y_chooser _y_partner")
    K, q, w = (sp.Function(name) for name in ("K", RATIO.name, OFFERS["M"].name))

    def integral(over: sp.Symbol, chooser: sp.Symbol, partner: sp.Symbol, f: sp.Expr) -> sp.Expr:
        width = EPS * (chooser + A)
        return integral_of(over, "k", (partner - chooser) / width, f / width)

    choosers = integral(s, X, s, w(s) * K(s)) / integral(s, X, s, w(s))
    chosen = integral(y, y, X, q(y) * K(y) * w(y) / integral(s, y, s, w(s)))
    expander = Expander({"k": Weighting("k", None, given=moments)}, _sign)
    first, second = (expander.table(expander.series(x, order), order) for x in (choosers, chosen))
    return Terms(_by_derivative(first, order), _by_derivative(second, order))


def _sign(width: sp.Expr) -> int:
    """It is ±(r + a)."""
    return int(sp.sign(width.subs(dict.fromkeys(width.free_symbols, 1))))


def _by_derivative(powers: PowerTable, order: int) -> TermTable:
    """The coefficient of each derivative of K and each power of ε, in r and b = r + a."""
    entries = defaultdict(list)
    for n, terms in powers.items():
        for jets, coefficient in terms.items():
            calls = {call: unprimed(call) for call in calls_in(jets)}
            (m,) = (count for name, count in calls.values() if name == "K")
            in_r = {
                call: sp.S.One if name == "K" else nth(sp.Function(name)(R), count)
                for call, (name, count) in calls.items()
            }
            entries[m, n].append(coefficient.xreplace({X: B - A}) * jets.xreplace(in_r))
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
    holds="for small ε, several kernel widths from the ends of the range, if nobody were ever "
    "taken (the method 'undepleted'). It does not hold against the exact mixing.",
    in_short="redoes it under the paper's own assumption",
    terms=_terms,
    orders=range(11),
    claims=_claims,
    ignores_depletion=True,
)

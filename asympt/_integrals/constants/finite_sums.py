"""Finite parts of sums: the constant in the Euler–Maclaurin formula, or Abel's sum of a wave.

It plays the part of an integral's finite part, cut off at the same place. For j^-s it is ζ(s).
"""

import contextlib
import itertools

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.constants.numerical import NumericalSum
from asympt._integrals.constants.simple import guessed, in_simple_constants
from asympt._integrals.locate.charts import Chart, Z, near_zero
from asympt._integrals.locate.special_points import special_points
from asympt._integrals.series.graded import growth_sign
from asympt._integrals.series.local import log_antiderivative
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.truncated import H, in_powers_of_h
from asympt._support.deadline import OutOfTime, time_limit

_SECONDS_TO_SEARCH = 0.8


def finite_sum(f: sp.Expr, j: sp.Symbol, start: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """Over j = start, start + 1, ...."""
    total, left = sp.S.Zero, sp.S.Zero
    if switches := [node for node in f.atoms(sp.Abs, sp.sign) if node.has(j)]:
        last = special_points(switches, [], j, (start, sp.oo), assumptions)[-2]
        steps = int(assumptions.typical(last - start)) + 1
        total, start = sp.Add(*(f.xreplace({j: start + n}) for n in range(steps))), start + steps
        signs = {
            node: assumptions.sampled_sign(node.args[0].xreplace({j: start})) for node in switches
        }
        f = f.xreplace({n: sign * n.args[0] ** int(n.func is sp.Abs) for n, sign in signs.items()})
    for term in sp.Add.make_args(sp.expand_mul(f)):
        parts = [term]
        if term.is_rational_function(j) and not term.has(sp.Float, sp.I):
            parts = list(sp.Add.make_args(sp.apart(term, j)))
        values = [_by_zeta(part, j, start) for part in parts]
        total, left = (total, left + term) if None in values else (total + sp.Add(*values), left)
    symbols = left.free_symbols - {j}
    groups = sp.sift(sp.Add.make_args(left), lambda term: _symbolic_factor(term, j, symbols))
    for factor, terms in groups.items() if left != 0 else ():
        total += factor * _telescoped(
            sp.Add(*(term / factor for term in terms)), j, start, assumptions
        )
    return in_simple_constants(total)


def _symbolic_factor(term: sp.Expr, j: sp.Symbol, symbols: set[sp.Symbol]) -> sp.Expr:
    return term.as_independent(j, as_Add=False)[0].as_independent(*symbols, j, as_Add=False)[1]


def _by_zeta(term: sp.Expr, j: sp.Symbol, start: sp.Expr) -> sp.Expr | None:
    """Of c z^j (j + a)^-s, and of log(j) and log(j)/j (DLMF 25.11.1, 25.12.10 and 25.2.5)."""
    c, moving = term.as_independent(j, as_Add=False)
    geometric, others = sp.sift(
        sp.Mul.make_args(moving), lambda g: g.as_base_exp()[1].has(j), binary=True
    )
    wave, rest = sp.Mul(*geometric), sp.Mul(*others)
    z, (base, power) = sp.powsimp(sp.expand(wave.xreplace({j: j + 1}) / wave)), rest.as_base_exp()
    if wave == 1 and start == 1 and rest in (sp.log(j), sp.log(j) / j):
        return c * (sp.log(2 * sp.pi) / 2 if rest == sp.log(j) else sp.stieltjes(1))
    base, power = (j, sp.S.Zero) if rest == 1 else (base, power)
    slope = base.diff(j)
    if z.has(j) or not slope.is_positive or slope.has(j):
        return None
    first, c = (
        sp.expand(base.xreplace({j: start}) / slope),
        c * slope**power * wave.xreplace({j: start}),
    )
    if power.is_Integer and power >= 0:
        if base != j:
            return None
        if z == 1:
            return -c * sp.bernoulli(power + 1, first) / (power + 1)
        y = sp.Dummy()
        value = 1 / (1 - y)
        for _ in range(power):
            value = first * value + y * value.diff(y)
        return c * sp.factor(value).xreplace({y: z})
    if not first.is_positive:
        return None
    if z == 1 and power == -1:
        return -c * sp.polygamma(0, first)
    if not (first.is_Integer and first < 50):
        return c * sp.zeta(-power, first) if z == 1 else None
    skipped = sp.Add(*(z**n * sp.S(n) ** power for n in range(1, first)))
    return c * (sp.expand_func(sp.polylog(-power, z)) - skipped) / z**first


def _telescoped(f: sp.Expr, j: sp.Symbol, start: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """Σ (f(j) - T(j + 1) + T(j)) - T(start), where T holds what diverges of the partial sums."""
    divergent = _partial_sums(f, j, assumptions)
    skipped = sp.S.Zero
    while start < 1 and divergent != 0:
        skipped, start = skipped + f.xreplace({j: start}), start + 1
    rest = f - divergent.xreplace({j: j + 1}) + divergent
    if not start.is_Integer:
        rest, divergent, start = *(g.xreplace({j: j + start}) for g in (rest, divergent)), sp.S.Zero
    number, rest = sp.factor_terms(rest).as_independent(j, as_Add=False)
    return skipped - divergent.xreplace({j: start}) + number * NumericalSum(rest, (j, start, sp.oo))


def _partial_sums(f: sp.Expr, j: sp.Symbol, assumptions: Assumptions) -> sp.Expr:
    """For a term z^j g(j) they are z^j (z exp(D) - 1)^-1 g, where D is the derivative."""
    far, total = f.xreplace({j: Chart(sp.oo, -1).position(Z)}), sp.S.Zero
    for depth in (2, 6, 18):
        levels = [v for v in near_zero(far, assumptions, depth) if growth_sign(v.growth) >= 0]
        if all(level.series.precision > 1 for level in levels):
            break
    index, j = j, sp.Dummy(positive=True)
    for growth, series in levels:
        exponent = growth.as_expr(1 / j)
        if growth_sign(growth) > 0 or exponent.diff(j).has(j) or series.precision <= 1:
            raise NoSeries("a sum of its terms has no finite part")
        large = series.truncated(
            1 + sp.Rational(1, 10**6) if exponent == 0 else sp.Rational(1, 10**6)
        )
        operator = 1 / (sp.exp(exponent.diff(j)) * sp.exp(H) - 1)
        for order, c in in_powers_of_h(operator, assumptions, 2 - int(min(series.lead, 0)))[0]:
            part = (
                -log_antiderivative(large.shifted(-1)).as_expr(1 / j)
                if order < 0
                else large.as_expr(1 / j).diff(j, order)
            )
            total += c * sp.exp(exponent) * part.xreplace({sp.log(1 / j): -sp.log(j)})
    return sp.expand_mul(total).xreplace({j: index})


def closed_sums(coefficient: sp.Expr, assumptions: Assumptions, notes: list[str]) -> sp.Expr:
    """With the closed forms that SymPy finds in time and the digits confirm, or that they
    suggest."""
    forms = {}
    for total in itertools.filterfalse(
        lambda s: s.atoms(AppliedUndef), coefficient.atoms(NumericalSum)
    ):
        ((j, start, _),), n = total.limits, sp.Dummy(integer=True, nonnegative=True)
        with contextlib.suppress(OutOfTime), time_limit(_SECONDS_TO_SEARCH):
            value = sp.summation(total.function.xreplace({j: n + start}), (n, 0, sp.oo))
            known = not value.has(sp.Sum, sp.Piecewise, sp.hyper, sp.oo, sp.nan, sp.zoo)
            if known and assumptions.vanishes(value - total):
                forms[total] = value
        if total not in forms and total.is_number and (value := guessed(total)) is not None:
            notes.append(f"That {total} = {value} is a guess, which holds to 40 digits.")
            forms[total] = value
    return coefficient.xreplace(forms)

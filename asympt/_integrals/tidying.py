"""Coefficients in the form in which they are shown."""

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.series.transseries import has_waves
from asympt._integrals.series.truncated import H

# In monomials.
_LONGEST_TO_TIDY, _LONGEST_TO_FACTOR, _LONGEST_WITH_ROOTS = 5000, 30, 300
_LONGEST_WITH_ANGLES = 60  # operations


def tidied(coefficient: sp.Expr) -> sp.Expr:
    """With each factor that divides by sums of symbols put over one denominator."""
    if coefficient.has(sp.Float, sp.Sum) or coefficient.atoms(AppliedUndef):
        return coefficient
    if coefficient.is_Add and has_waves(coefficient):
        waves = sp.sift(coefficient.args, lambda term: term.as_independent(H, as_Add=False)[1])
        sums = ((wave, sp.Add(*(term / wave for term in terms))) for wave, terms in waves.items())
        return sp.Add(*(wave * tidied(total) for wave, total in sums))
    if coefficient.is_number:
        coefficient = _with_angles_joined(coefficient)
    factors = (part for factor in sp.Mul.make_args(coefficient) for part in _common_apart(factor))
    return sp.Mul(*(_with_roots_reduced(_over_one_denominator(factor)) for factor in factors))


def _with_angles_joined(number: sp.Expr) -> sp.Expr:
    """A residue comes in sines and cosines of several multiples of one angle."""
    waves = number.atoms(sp.sin, sp.cos, sp.sinh, sp.cosh)
    if len(waves) < 2 or sp.count_ops(number) > _LONGEST_WITH_ANGLES:
        return number
    if not all(wave.args[0].is_Integer and abs(wave.args[0]) < 7 for wave in waves):
        return number
    angle = sp.Dummy(real=True)
    general = number.xreplace({wave: wave.func(wave.args[0] * angle) for wave in waves})
    joined = sp.trigsimp(sp.cancel(sp.expand_trig(general))).xreplace({angle: 1})
    return min(number, joined, key=sp.count_ops)


def _with_roots_reduced(total: sp.Expr) -> sp.Expr:
    """A rational function of one square root s, as (p + q s)/r if that is shorter.

    A sine counts as the root of 1 - cos².
    """
    symbols = total.free_symbols
    if not total.is_Add or not symbols or H in symbols or len(total.args) > _LONGEST_WITH_ROOTS:
        return total
    halves = [p for p in total.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q == 2]
    roots = {sp.sqrt(p.base): p.base for p in halves if p.base.is_Add and p.free_symbols}
    roots = {root: base for root, base in roots.items() if base.is_rational_function()}
    roots |= {f: 1 - sp.cos(f.args[0]) ** 2 for f in total.atoms(sp.sin) if f.free_symbols}
    if len(roots) != 1:
        return total
    ((root, square),), s = roots.items(), sp.Dummy()
    plain = total.xreplace({p: s**p.exp.p for p in halves if p.base == square} | {root: s})
    if not plain.is_rational_function(s):
        return total
    above, below = (sp.rem(part, s**2 - square, s) for part in sp.together(plain).as_numer_denom())
    mirror = below.xreplace({s: -s})
    above, below = (sp.rem(sp.expand(part * mirror), s**2 - square, s) for part in (above, below))
    reduced = sp.cancel(above / below)
    parts = [reduced.xreplace({s: 0}), sp.cancel(reduced.diff(s))]
    forms = [
        sp.factor(parts[0]) + sp.factor(parts[1] * square**k) * root ** (1 - 2 * k)
        for k in range(4)
    ]
    return min(total, *forms, sp.factor(reduced).xreplace({s: root}), key=sp.count_ops)


def _common_apart(total: sp.Expr) -> tuple[sp.Expr, ...]:
    """The factors that a sum's terms share, rational functions aside, and what is left."""
    if not total.is_Add:
        return (total,)
    terms = [set(sp.Mul.make_args(term)) for term in total.args]
    common = {
        factor
        for factor in set.intersection(*terms)
        if not (factor.is_Rational or (factor.free_symbols and factor.is_rational_function()))
    }
    return (*common, sp.Add(*(sp.Mul(*(term - common)) for term in terms))) if common else (total,)


def _over_one_denominator(total: sp.Expr) -> sp.Expr:
    if not total.is_Add or len(total.args) > _LONGEST_TO_TIDY:
        return total
    powers: dict[sp.Expr, int] = {}
    for factor in (factor for term in total.args for factor in sp.Mul.make_args(term)):
        if factor.is_Pow and factor.exp.is_Integer and factor.exp < 0:
            powers[factor.base] = max(powers.get(factor.base, 0), -int(factor.exp))
    if not any(base.is_Add and base.free_symbols for base in powers):
        return total
    ring, *_ = sp.ring(sorted(total.free_symbols, key=str), sp.QQ)
    cleared = [base**n for base, n in powers.items()]
    try:
        numerator = sum((ring(sp.Mul(term, *cleared)) for term in total.args), ring.zero)
        for base in powers:
            while powers[base] and numerator and not numerator % ring(base):
                numerator, powers[base] = numerator // ring(base), powers[base] - 1
    except ValueError:  # not a rational function over the rationals
        return total
    simplify = sp.factor if len(numerator) <= _LONGEST_TO_FACTOR else sp.factor_terms
    return simplify(numerator.as_expr()) / sp.Mul(*(base**n for base, n in powers.items()))

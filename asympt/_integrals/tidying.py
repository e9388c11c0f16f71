"""Coefficients in the form in which they are shown."""

import sympy as sp
from sympy.core.function import AppliedUndef

# In monomials.
_LONGEST_TO_TIDY, _LONGEST_TO_FACTOR = 5000, 30


def tidied(coefficient: sp.Expr) -> sp.Expr:
    """With each factor that divides by sums of symbols put over one denominator."""
    if coefficient.has(sp.Float, sp.Sum) or coefficient.atoms(AppliedUndef):
        return coefficient
    factors = (part for factor in sp.Mul.make_args(coefficient) for part in _common_apart(factor))
    return sp.Mul(*map(_over_one_denominator, factors))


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

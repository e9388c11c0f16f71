"""Expressions as text: one form that SymPy reads back, and one for people."""

import builtins
import keyword

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

# In monomials.
_LONGEST_TO_TIDY, _LONGEST_TO_FACTOR = 5000, 30


def _is_taken(name: str) -> bool:
    return keyword.iskeyword(name) or name in sp.__all__ or hasattr(builtins, name)


class _ForSympy(StrPrinter):
    """Spells out the names, such as N, gamma and lambda, that SymPy would read as its own."""

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return f"Symbol({symbol.name!r})" if _is_taken(symbol.name) else symbol.name

    def _print_Function(self, call: sp.Expr) -> str:
        name = call.func.__name__
        if isinstance(call, AppliedUndef) and _is_taken(name):
            name = f"Function({name!r})"
        return f"{name}({self.stringify(call.args, ', ')})"


class _ForPeople(StrPrinter):
    """Writes derivatives as g''(0) and g^(4)(0)."""

    def _print_Derivative(self, derivative: sp.Derivative, at: sp.Expr | None = None) -> str:
        call, n = derivative.expr, derivative.derivative_count
        if not isinstance(call, AppliedUndef) or call.args != derivative.variables[:1]:
            text = super()._print_Derivative(derivative)
            return text if at is None else f"Subs({text}, {derivative.variables[0]}, {at})"
        primes = "'" * n if n < 4 else f"^({n})"
        return f"{call.func}{primes}({self._print(call.args[0] if at is None else at)})"

    def _print_Subs(self, subs: sp.Subs) -> str:
        if isinstance(subs.expr, sp.Derivative) and subs.variables == subs.expr.variables[:1]:
            return self._print_Derivative(subs.expr, subs.point[0])
        return super()._print_Subs(subs)


def for_sympy(expression: sp.Expr) -> str:
    return _ForSympy().doprint(expression)


def for_people(expression: sp.Expr) -> str:
    return _ForPeople().doprint(expression)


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

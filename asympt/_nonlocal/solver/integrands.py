"""An integrand, rewritten for the grid: in h = y - x, and as products that keep x and y apart."""

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._nonlocal.calculus import T, X, calls_in, differentiate
from asympt._nonlocal.integrals import positions_in
from asympt._nonlocal.model import NonlocalModel

H = sp.Symbol("_h")
_MOST_PRODUCTS = 16


def in_h(model: NonlocalModel, formula: sp.Expr, y: sp.Symbol, *, fold: bool = True) -> sp.Expr:
    """In x and h = y - x. Coefficients repeat or are mirrored past the ends, as fields are."""
    (lo, hi), boundary = model.range, model.boundary

    def inside(position: sp.Expr) -> sp.Expr:
        if not fold or boundary == "open":
            return position
        period = (hi - lo) * (1 if boundary == "periodic" else 2)
        rest = position - lo - period * sp.floor((position - lo) / period, evaluate=False)
        return (
            lo + rest if boundary == "periodic" else hi - sp.Abs(rest - (hi - lo), evaluate=False)
        )

    def written(node: sp.Expr) -> sp.Expr:
        if node == X or not node.has(X):
            return inside(X) if node == X else node
        if not node.is_Add:
            return node.func(*map(written, node.args))
        if node.is_polynomial(X, H) and not (node := sp.expand(node)).has(X):
            return node
        terms = sp.Add.make_args(node)
        linear = [x for x in terms if any(not (x / v).has(X, H) for v in (X, H))]
        others = sp.Add(*(written(x) for x in terms if x not in linear))
        a, b = (differentiate(sp.Add(*linear), v) for v in (X, H))
        return others + (b * H if a == 0 else a * inside(X + sp.cancel(b / a) * H))

    return written(formula.xreplace({y: X + H}))


def argument_in_h(model: NonlocalModel, argument: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """Only its width is a coefficient."""
    factors = sp.Mul.make_args(argument)
    width = sp.Mul(*(x for x in factors if x.is_Pow and x.exp.is_negative))
    return in_h(model, argument / width, y, fold=False) * in_h(model, width, y)


def products(rest: sp.Expr, y: sp.Symbol) -> list[sp.Expr]:
    """With the sums multiplied out that tie a field to two positions, if they are few."""
    terms = [sp.S.One]
    for factor in sp.Mul.make_args(rest):
        base, exponent = factor.as_base_exp()
        is_tied = varies(factor) and y in factor.free_symbols and len(positions_in(factor)) > 1
        if is_tied and base.is_Add and exponent.is_Integer and 0 < exponent < 5:
            parts = [product for term in base.args for product in products(term, y)]
            for _ in range(exponent):
                terms = list(sp.Add.make_args(sp.Add(*(a * b for a in terms for b in parts))))
        else:
            terms = [term * factor for term in terms]
    return terms if len(terms) <= _MOST_PRODUCTS else [rest]


def varies(formula: sp.Expr) -> bool:
    return bool(formula.has(AppliedUndef, T))


def separated(term: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """A(x), W(x, y) and B(y)."""
    outside, rest = term.as_independent(y, as_Add=False)
    inside, between = rest.as_independent(X, as_Add=False)
    is_at_y = all(call.args == (y,) for call in calls_in(inside))
    return None if varies(between) or not is_at_y else (outside, between, inside)

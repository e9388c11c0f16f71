"""Antiderivatives of an exponential times a rational function, by recurrences, or else by SymPy."""

from functools import lru_cache

import sympy as sp

_AWKWARD = (sp.Integral, sp.Piecewise, sp.hyper, sp.meijerg, sp.exp_polar, sp.RootSum, sp.floor)


def by_recurrence(f: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """For a polynomial times a Gaussian, and a rational function with real poles times exp(c u)."""
    total = sp.S.Zero
    for term in sp.Add.make_args(f):
        powers, others = sp.sift(sp.Mul.make_args(term), lambda g: g.func is sp.exp, binary=True)
        exponent, rest = sp.expand(sp.Add(*(g.exp for g in powers))), sp.Mul(*others)
        if not (exponent.is_polynomial(u) and rest.is_rational_function(u)) or term.has(
            sp.I, sp.Float
        ):
            return None
        degree = sp.degree(exponent, u)
        if degree not in (1, 2) or (degree == 2 and not rest.is_polynomial(u)):
            return None
        polynomial = sp.S.Zero
        for fraction in sp.Add.make_args(sp.apart(rest, u) if degree == 1 else rest):
            if fraction.is_polynomial(u):
                polynomial += fraction
            elif (part := _over_a_pole(fraction, exponent, u)) is None:
                return None
            else:
                total += part
        total += _times_polynomial(sp.Poly(polynomial, u), exponent, u)
    return total


def gaussian_wave(f: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """Over the line, a polynomial times exp(a u² + b u) with Re a ≤ 0, or its sine or cosine."""
    if not f.has(sp.I, sp.sin, sp.cos):
        return None
    waves = {w: w.rewrite(sp.exp, deep=False) for w in f.atoms(sp.sin, sp.cos) if w.has(u)}
    total, z = sp.S.Zero, sp.Dummy()
    for term in sp.Add.make_args(sp.expand_mul(f.xreplace(waves))):
        powers, others = sp.sift(sp.Mul.make_args(term), lambda g: g.func is sp.exp, binary=True)
        exponent, rest = sp.expand(sp.Add(*(g.exp for g in powers))), sp.Mul(*others)
        if not (exponent.is_polynomial(u) and rest.is_polynomial(u)):
            return None
        c, b, a = (exponent.coeff(u, n) for n in range(3))
        if sp.degree(exponent, u) != 2 or not sp.re(a).is_nonpositive:
            return None
        transform = sp.sqrt(-sp.pi / a) * sp.exp(c - z**2 / (4 * a))
        moments = (k * transform.diff(z, n) for (n,), k in sp.Poly(rest, u).terms())
        total += sp.Add(*moments).xreplace({z: b})
    return total


def _times_polynomial(p: sp.Poly, exponent: sp.Expr, u: sp.Symbol) -> sp.Expr:
    """Dividing by the exponent's slope lowers the degree, until only a constant is left."""
    slope, factor, constant = sp.Poly(exponent.diff(u), u), sp.S.Zero, sp.S.Zero
    while not p.is_zero:
        quotient, remainder = sp.div(p, slope)
        factor, constant, p = (
            factor + quotient.as_expr(),
            constant + remainder.as_expr(),
            -quotient.diff(u),
        )
    if constant == 0:
        return factor * sp.exp(exponent)
    curvature, centre = slope.LC() / 2, -slope.TC() / slope.LC()
    root = sp.sqrt(-curvature)
    gaussian = sp.sqrt(sp.pi) / (2 * root) * sp.erf(root * (u - centre))
    return factor * sp.exp(exponent) + constant * sp.exp(exponent.xreplace({u: centre})) * gaussian


def _over_a_pole(fraction: sp.Expr, exponent: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    c, moving = sp.factor(fraction).as_independent(u, as_Add=False)
    base, n = moving.as_base_exp()
    if not (n.is_negative and base.is_polynomial(u) and sp.degree(base, u) == 1):
        return None
    rate, w = exponent.diff(u), sp.expand(base / base.diff(u))
    total = sp.exp(sp.expand(exponent - rate * w)) * sp.Ei(rate * w)
    for k in range(1, -n):
        total = (rate * total - sp.exp(exponent) / w**k) / k
    return c * base.diff(u) ** n * total


@lru_cache(maxsize=256)
def by_sympy(f: sp.Expr, u: sp.Symbol, *, positive: bool) -> sp.Expr | None:
    """It may be wrong, or jump inside the range."""
    v = sp.Dummy(positive=positive or None, real=True)
    g = f.xreplace({u: v})
    for options in ({"manual": True}, {}):
        found = sp.integrate(g, v, conds="none", **options)
        if not found.has(*_AWKWARD):
            return found.xreplace({v: u})
    return None

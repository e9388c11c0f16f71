"""Substitutions t = h^p u that may put an integral in Laplace's form.

They hold still a peak that moves, as in t^x exp(-t), or a limit that does, as in erfc(x).
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from asympt._integrals.locate.minima import Range
from asympt._integrals.reading import fresh_variable
from asympt._integrals.series.truncated import H

_MOST_TRIED = 12


@dataclass(frozen=True)
class Rescaling:
    """t = scale · u, with the integrand and the range in u.

    An end that still moves is released to the point that it tends to, which widens the range.
    That adds less than every term, so long as no minimum lies there.
    """

    scale: sp.Expr
    integrand: sp.Expr
    span: Range


def power_of_h(limit: sp.Expr) -> sp.Expr | None:
    """The q of a limit c·h^q, if it is of that form."""
    base, exponent = limit.as_independent(H, as_Add=False)[1].as_base_exp()
    if not limit.has(H):
        return sp.S.Zero
    return exponent if base == H and exponent.is_Rational else None


def rescalings(integrand: sp.Expr, span: Range) -> Iterator[Rescaling]:
    t = span.variable
    fresh = fresh_variable(sp.Tuple(integrand, span.lower, span.upper))
    held = [power_of_h(end) for end in (span.lower, span.upper) if end.has(H)]
    if None in held:
        return
    powers = dict.fromkeys([*held, *[sp.S.Zero] * bool(held), *_balances(integrand, t)])
    for power in itertools.islice(powers, _MOST_TRIED):
        scale, u = H**power, fresh if power else t
        moving = (span.lower / scale, span.upper / scale)
        lower, upper = _widened(moving[0], -1, span), _widened(moving[1], 1, span)
        if lower is not None and upper is not None:
            ends = zip((lower, upper), moving, strict=True)
            released = tuple(end for end, was in ends if was.has(H))
            yield Rescaling(
                scale,
                with_h_apart(scale * integrand.xreplace({t: scale * u}), u),
                Range(u, lower, upper, span.assumptions, released),
            )


def _balances(integrand: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    """The powers p ≠ 0 that make two of the integrand's monomials h^a t^b alike in size."""
    monomials = {(sp.S.Zero, sp.S.Zero)}
    for node in integrand.atoms(sp.Pow, sp.Function):
        for argument in node.args:
            for term in sp.Add.make_args(sp.expand_mul(argument)):
                a, b = (sp.S(term.as_powers_dict().get(symbol, 0)) for symbol in (H, t))
                if a.is_Rational and b.is_Rational:
                    monomials.add((a, b))
    pairs = itertools.combinations(monomials, 2)
    powers = {(c - a) / (b - d) for (a, b), (c, d) in pairs if a != c and b != d}
    return sorted(powers, key=lambda p: (p.q, abs(p), p))


def _widened(end: sp.Expr, outwards: int, span: Range) -> sp.Expr | None:
    """Where an end c·h^q tends, unless it moves into the range."""
    if not end.has(H):
        return end
    sign, grows = span.assumptions.sign(end), end.as_coeff_exponent(H)[1] < 0
    if grows:
        return outwards * sp.oo if sign == outwards else None
    return sp.S.Zero if sign == -outwards else None


def with_h_apart(integrand: sp.Expr, u: sp.Symbol) -> sp.Expr:
    """With (h^q f(u))^e written as h^(q e) f(u)^e, and log(h^q f(u)) as a sum."""

    def apart(node: sp.Expr) -> sp.Expr:
        terms = sp.Add.make_args(node.args[0])
        powers = {term.as_powers_dict().get(H, 0) for term in terms}
        if len(powers) > 1:
            return node
        (power,) = powers
        rest = sp.Add(*(term / H**power for term in terms))
        if node.is_Pow:
            parts = sp.Add.make_args(sp.expand(power * node.exp))
            return sp.Mul(*(H**part for part in parts)) * rest**node.exp
        return power * sp.log(H) + sp.log(rest)

    return integrand.replace(
        lambda node: (
            (node.is_Pow or isinstance(node, sp.log)) and all(node.args[0].has(s) for s in (H, u))
        ),
        apart,
    )

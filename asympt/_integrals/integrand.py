"""An integrand as a sum of pieces, each prefactor(h) · amplitude(t, h) · exp(-phase(t)/h^scale)."""

import math
from dataclasses import dataclass

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.transseries import exponential
from asympt._integrals.series.truncated import LOG_H, H, in_powers_of_h, split_prefactor
from asympt._support.errors import InputError

BESSEL = (sp.besselj, sp.bessely)
_MAX_PIECES = 32


class OutOfReach(InputError):
    """One method does not cover the integral, though nothing need be wrong with it."""


class NotLaplace(OutOfReach):
    """No phase can be read off the integrand as it stands."""


class Parity(sp.Dummy):
    """Stands for a whole exponent that holds the parameter, where its base is ±1."""


@dataclass(frozen=True)
class Piece:
    """`drift` is a part of the exponent that grows too, but more slowly than the phase's."""

    prefactor: sp.Expr
    amplitude: sp.Expr
    phase: sp.Expr
    scale: sp.Expr
    drift: sp.Expr = sp.S.Zero


def with_plain_switches(expression: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """With Min, Max, Heaviside and Piecewise written in Abs and sign."""

    def truth(condition: sp.Basic) -> sp.Expr:
        if isinstance(condition, sp.And):
            return sp.Mul(*map(truth, condition.args))
        if isinstance(condition, sp.Or):
            return 1 - sp.Mul(*(1 - truth(part) for part in condition.args))
        if hasattr(condition, "gts"):
            return (1 + sp.sign(condition.gts - condition.lts)) / 2
        return sp.Integer(condition is sp.true or isinstance(condition, sp.Ne))

    def plain(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Heaviside):
            return (1 + sp.sign(node.args[0])) / 2
        if isinstance(node, sp.Piecewise):
            total = sp.S.Zero
            for value, condition in reversed(node.args):
                total = truth(condition) * value + (1 - truth(condition)) * total
            return total
        return node.rewrite(sp.Abs)

    kinds = (sp.Min, sp.Max, sp.Heaviside, sp.Piecewise)
    return expression.replace(lambda node: isinstance(node, kinds) and node.has(t), plain)


def fast(
    integrand: sp.Expr, kinds: tuple[type, ...], t: sp.Symbol, assumptions: Assumptions
) -> list[sp.Expr]:
    """Its functions of these kinds whose argument grows with the parameter."""
    nodes = (f for f in sp.ordered(integrand.atoms(*kinds)) if f.has(t) and f.has(H))
    return [f for f in nodes if _growing_terms(f.args[-1], t, assumptions)]


def in_exponentials(
    integrand: sp.Expr, kinds: tuple[type, ...], t: sp.Symbol, assumptions: Assumptions
) -> sp.Expr:
    nodes = fast(integrand, kinds, t, assumptions)
    return integrand.xreplace({f: f.rewrite(sp.exp, deep=False) for f in nodes})


def pieces(
    integrand: sp.Expr, t: sp.Symbol, assumptions: Assumptions, *, drifting: bool = False
) -> list[Piece]:
    """Terms that share their exponential make one piece."""
    integrand = in_exponentials(integrand, (sp.sinh, sp.cosh), t, assumptions)
    if waves := fast(integrand, (sp.sin, sp.cos, sp.tan, sp.sinc, *BESSEL), t, assumptions):
        raise OutOfReach(f"The factor {waves[0]} oscillates ever faster.")
    integrand = integrand.xreplace(
        {f: sp.expand_log(f) for f in integrand.atoms(sp.log) if f.has(H)}
    )
    amplitudes: dict[tuple[sp.Expr, ...], sp.Expr] = {}
    for product in _products(integrand, t, assumptions):
        piece = _piece(product, t, assumptions, drifting)
        key = (piece.prefactor, piece.phase, piece.scale, piece.drift)
        amplitudes[key] = amplitudes.get(key, 0) + piece.amplitude
    return [Piece(key[0], amplitude, *key[1:]) for key, amplitude in amplitudes.items()]


def _exponent(factor: sp.Expr) -> sp.Expr | None:
    """The logarithm of a factor that has the parameter in its exponent."""
    base, exponent = factor.as_base_exp()
    if not exponent.has(H):
        return None
    return exponent * sp.expand_log(sp.log(base))


def _products(expression: sp.Expr, t: sp.Symbol, assumptions: Assumptions) -> list[sp.Expr]:
    """Multiplied out just enough that no sum holds an exponential of the parameter."""
    exponents = (_exponent(node) for node in expression.atoms(sp.exp, sp.Pow) if node.has(t))
    if not any(e is not None and _growing_terms(e, t, assumptions) for e in exponents):
        return [expression]
    if expression.is_Add:
        return [p for term in expression.args for p in _products(term, t, assumptions)]
    factors = expression.args if expression.is_Mul else []
    if expression.is_Pow and expression.exp.is_Integer and 1 < expression.exp < _MAX_PIECES:
        factors = [expression.base] * int(expression.exp)
    options = [_products(factor, t, assumptions) for factor in factors] or [[expression]]
    if math.prod(map(len, options)) > _MAX_PIECES:
        raise InputError(f"The integrand has more exponentials than the limit of {_MAX_PIECES}.")
    products = [sp.S.One]
    for option in options:
        products = [product * term for product in products for term in option]
    return products


def _separated(exponent: sp.Expr, t: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """Pairs (c, f) with c free of t, and f free of h where multiplying out achieves that."""
    if exponent.is_Add:
        return [pair for term in exponent.args for pair in _separated(term, t)]
    constant, moving = exponent.as_independent(t, as_Add=False)
    if moving.has(H):
        for factor in sp.Mul.make_args(moving):
            if factor.is_Add and factor.has(H):
                rest = constant * moving / factor
                return [pair for term in factor.args for pair in _separated(rest * term, t)]
    return [(constant, moving)]


def _growing_terms(
    exponent: sp.Expr, t: sp.Symbol, assumptions: Assumptions
) -> dict[sp.Expr, sp.Expr]:
    """The coefficient of each negative power of h, among the terms that hold t."""
    growing: dict[sp.Expr, sp.Expr] = {}
    for constant, moving in _separated(exponent, t):
        if not moving.has(t):
            continue
        varying, fixed = (constant * moving, 1) if moving.has(H) else (constant, moving)
        try:
            terms, order = in_powers_of_h(varying, assumptions, 1)
            if terms and order.is_negative:
                terms, _ = in_powers_of_h(varying, assumptions, 1 - terms[0][0])
        except NoSeries:
            terms = [(sp.S.Zero, LOG_H)]
        for power, coefficient in terms:
            if not power.is_number or (power <= 0 and coefficient.has(LOG_H)):
                raise OutOfReach(
                    f"The exponent's term {constant * moving} does not grow as a plain power of "
                    "the parameter."
                )
            if power < 0:
                growing[power] = growing.get(power, 0) + coefficient * fixed
    return {p: c for p, c in growing.items() if c != 0}


def _piece(product: sp.Expr, t: sp.Symbol, assumptions: Assumptions, drifting: bool) -> Piece:
    constant, moving = product.as_independent(t, as_Add=False)
    exponent, amplitude = sp.S.Zero, sp.S.One
    for factor in sp.Mul.make_args(moving):
        logarithm = _exponent(factor)
        if logarithm is None or not _growing_terms(logarithm, t, assumptions):
            amplitude *= factor
        else:
            exponent += logarithm
    growing = _growing_terms(exponent, t, assumptions)
    powers = [p for p, c in growing.items() if c.has(t) and not assumptions.vanishes(c.diff(t))]
    if not powers:
        raise NotLaplace(
            f"The integrand is not of Laplace type: it has no factor exp(-X*phase({t})), or "
            f"f({t})**X, where X is a power of the parameter that grows."
        )
    if len(powers) > 1 and not drifting:
        raise NotLaplace(
            f"The exponent {exponent} grows on two scales at once, so its peak moves with the "
            "parameter."
        )
    power, *slower = sorted(powers)
    for c, f in _separated(exponent, t):
        if f.has(t):
            amplitude *= exponential(_bounded_part(c, f, t, assumptions))
        else:
            constant *= exponential(c * f)
    constant *= sp.Mul(*(exponential(c * H**p) for p, c in growing.items() if p not in powers))
    prefactor, rest = split_prefactor(constant, assumptions)
    drift = sp.Add(*(growing[p] * H**p for p in slower))
    return Piece(prefactor, rest * amplitude, -growing[power], -power, drift)


def _bounded_part(c: sp.Expr, f: sp.Expr, t: sp.Symbol, assumptions: Assumptions) -> sp.Expr:
    """c·f without its negative powers of h."""
    if not f.has(H) and f != t:
        return _bounded_part(c, t, t, assumptions).xreplace({t: 1}) * f
    growing = _growing_terms(c * f, t, assumptions)
    return sp.expand(c * f - sp.Add(*(k * H**p for p, k in growing.items())))

"""What the series of functions need: derivatives at a point, and forms without singularities."""

import itertools
import math
from collections.abc import Callable, Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.ring import Polynomial, Ring

# Functions whose derivatives are elementary, and whose series come from integrating those.
INTEGRALS = (sp.atan, sp.asin, sp.acos, sp.erf, sp.erfc, sp.erfi, sp.Si, sp.Shi)

_SIMPLER: dict[type, Callable[..., sp.Expr]] = {
    sp.tan: lambda z: sp.sin(z) / sp.cos(z),
    sp.cot: lambda z: sp.cos(z) / sp.sin(z),
    sp.sec: lambda z: 1 / sp.cos(z),
    sp.csc: lambda z: 1 / sp.sin(z),
    sp.tanh: lambda z: sp.sinh(z) / sp.cosh(z),
    sp.coth: lambda z: sp.cosh(z) / sp.sinh(z),
    sp.sech: lambda z: 1 / sp.cosh(z),
    sp.csch: lambda z: 1 / sp.sinh(z),
    sp.sinc: lambda z: sp.sin(z) / z,
    sp.acot: lambda z: sp.atan(1 / z),
    sp.asec: lambda z: sp.acos(1 / z),
    sp.acsc: lambda z: sp.asin(1 / z),
    sp.asinh: lambda z: sp.log(z + sp.sqrt(z**2 + 1)),
    sp.acosh: lambda z: sp.log(z + sp.sqrt(z - 1) * sp.sqrt(z + 1)),
    sp.atanh: lambda z: (sp.log(1 + z) - sp.log(1 - z)) / 2,
    sp.acoth: lambda z: (sp.log(1 + 1 / z) - sp.log(1 - 1 / z)) / 2,
    sp.factorial: lambda z: sp.gamma(z + 1),
    sp.binomial: lambda n, k: sp.gamma(n + 1) / (sp.gamma(k + 1) * sp.gamma(n - k + 1)),
}


class OwnSeries(sp.Function):
    """Σ coefficient(k) z^k, the series part of a special function: (z, coefficient)."""


def in_simpler_functions(node: sp.Expr) -> sp.Expr | None:
    rewrite = _SIMPLER.get(node.func)
    return rewrite(*node.args) if rewrite else None


def without_singularity(node: sp.Expr, limit: sp.Expr) -> sp.Expr | None:
    """A special function whose argument tends to a singular point, in functions analytic there.

    The series are those of the NIST Digital Library of Mathematical Functions (DLMF).
    """
    *orders, z = node.args
    if limit.is_Integer and limit <= 0:
        if isinstance(node, sp.gamma):
            return sp.gamma(z + 1) / z
        if isinstance(node, sp.loggamma):
            return sp.loggamma(z + 1) - sp.log(z)
        if isinstance(node, sp.polygamma) and orders[0].is_Integer:
            n = orders[0]
            return sp.polygamma(n, z + 1) - (-1) ** n * sp.factorial(n) / z ** (n + 1)
    if limit != 0 or not z.free_symbols:
        return None
    k = sp.Dummy("k", integer=True, nonnegative=True)

    def series(argument: sp.Expr, coefficient: sp.Expr) -> sp.Expr:
        return OwnSeries(argument, sp.Lambda(k, coefficient))

    over_k_factorial = 1 / ((k + 1) * sp.factorial(k + 1))
    if isinstance(node, sp.LambertW) and not orders:
        return z * series(z, (-k - 1) ** k / sp.factorial(k + 1))
    if isinstance(node, sp.Ei):
        return sp.EulerGamma + sp.log(sp.Abs(z)) + z * series(z, over_k_factorial)
    if isinstance(node, sp.expint) and orders == [1]:
        return -sp.EulerGamma - sp.log(z) + z * series(-z, over_k_factorial)
    if isinstance(node, sp.Ci):
        rest = series(-(z**2), 1 / ((2 * k + 2) * sp.factorial(2 * k + 2)))
        return sp.EulerGamma + sp.log(z) - z**2 * rest
    if isinstance(node, sp.lowergamma | sp.uppergamma) and orders[0].is_positive:
        lower = z ** orders[0] * series(-z, 1 / (sp.factorial(k) * (orders[0] + k)))
        return lower if isinstance(node, sp.lowergamma) else sp.gamma(orders[0]) - lower
    if isinstance(node, sp.besselj | sp.besseli | sp.bessely | sp.besselk):
        return _bessel_at_zero(node, k, series)
    return None


def _bessel_at_zero(
    node: sp.Expr, k: sp.Symbol, series: Callable[[sp.Expr, sp.Expr], sp.Expr]
) -> sp.Expr | None:
    """DLMF 10.2.2, 10.2.3, 10.8.1, 10.25.2, 10.27.4 and 10.31.1."""
    n, z = node.args
    modified = isinstance(node, sp.besseli | sp.besselk)
    square = z**2 / 4 if modified else -(z**2) / 4

    def first_kind(order: sp.Expr, weight: sp.Expr = sp.S.One) -> sp.Expr:
        coefficient = weight / (sp.factorial(k) * sp.gamma(order + k + 1))
        return (z / 2) ** order * series(square, coefficient)

    if isinstance(node, sp.besselj | sp.besseli):
        return first_kind(n)
    if n.is_integer is False:
        if modified:
            return sp.pi * (first_kind(-n) - first_kind(n)) / (2 * sp.sin(sp.pi * n))
        return (first_kind(n) * sp.cos(sp.pi * n) - first_kind(-n)) / sp.sin(sp.pi * n)
    if not (n.is_Integer and n >= 0):
        return None
    poles = (z / 2) ** -n * sum(
        sp.factorial(n - j - 1) / sp.factorial(j) * (-square) ** j for j in range(n)
    )
    digammas = sp.harmonic(k) + sp.harmonic(n + k) - 2 * sp.EulerGamma
    rest = first_kind(n, digammas) - 2 * sp.log(z / 2) * first_kind(n)
    return (poles + (-1) ** n * rest) / 2 if modified else -(poles + rest) / sp.pi


def derivatives(
    ring: Ring, node: sp.Expr, argument: sp.Expr, variable: sp.Symbol, at: sp.Expr
) -> Iterator[Polynomial]:
    """f(at), f'(at), f''(at), ..., where the node is f(argument)."""
    if isinstance(node, OwnSeries):
        return (ring(node.args[1](k) * sp.factorial(k)) for k in itertools.count())
    if isinstance(node, sp.sin | sp.cos | sp.sinh | sp.cosh):
        z = sp.Dummy()
        values = (node.func(z).diff(z, k).xreplace({z: at}) for k in range(4))
        return itertools.cycle([ring(_undoing_inverses(value)) for value in values])
    if isinstance(node, AppliedUndef):
        function = node.func(*(variable if a == argument else a for a in node.args))
        return (ring(_undefined_derivative(function, variable, k, at)) for k in itertools.count())
    if isinstance(node, sp.Derivative | sp.Subs):
        return (ring(node.diff(variable, k).subs(variable, at)) for k in itertools.count())
    if isinstance(node, sp.gamma):
        return _gamma_derivatives(ring, at)
    return _special_derivatives(ring, node, argument, at)


def _gamma_derivatives(ring: Ring, at: sp.Expr) -> Iterator[Polynomial]:
    """By Leibniz's rule on Γ' = ψ Γ."""
    values, psi = [ring(sp.gamma(at))], []
    for n in itertools.count():
        yield values[n]
        psi.append(ring(sp.polygamma(n, at)))
        values.append(
            ring.dot((psi[k].scaled(math.comb(n, k)), values[n - k]) for k in range(n + 1))
        )


def _undoing_inverses(value: sp.Expr) -> sp.Expr:
    """Such as cos(2 acos(1/4)) and cosh(log 2), as the fractions that they are."""
    if value.has(sp.log) and value.has(sp.sinh, sp.cosh):
        return value.rewrite([sp.sinh, sp.cosh], sp.exp)
    inverse = value.has(sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh)
    small = all(abs(n) <= 12 for n in value.atoms(sp.Integer))
    return sp.expand_trig(value) if inverse and small else value


def _undefined_derivative(function: sp.Expr, variable: sp.Symbol, k: int, at: sp.Expr) -> sp.Expr:
    if at.is_Float:
        at = sp.Float(at, 30)
    value = function.xreplace({variable: at})
    if k == 0:
        return value
    if at.is_Symbol and at not in function.free_symbols:
        return sp.Derivative(value, (at, k))
    bound = sp.Symbol("xi" if variable.is_Dummy else variable.name)
    return sp.Subs(sp.Derivative(function.xreplace({variable: bound}), (bound, k)), bound, at)


def _special_derivatives(
    ring: Ring, node: sp.Expr, argument: sp.Expr, at: sp.Expr
) -> Iterator[Polynomial]:
    z = sp.Dummy("z")
    derivative = node.func(*(z if a == argument else a for a in node.args))
    # Naming 1/(1 + W) keeps the derivatives of Lambert's W polynomials, of linear length.
    w, reciprocal = sp.LambertW(z, *node.args[1:2]) if node.func is sp.LambertW else z, sp.Dummy()
    while True:
        known = not derivative.has(sp.Derivative, sp.DiracDelta)
        value = (
            derivative.xreplace({reciprocal: 1 / (1 + w)}).xreplace({z: at}) if known else sp.nan
        )
        if value.has(sp.zoo, sp.oo, -sp.oo, sp.nan):
            raise NoSeries(f"no series of {node} is known there")
        yield ring(value)
        slope = derivative.diff(z) - derivative.diff(reciprocal) * reciprocal**2 * w.diff(z)
        derivative = sp.expand(slope.xreplace({1 / (1 + w): reciprocal}), func=False)

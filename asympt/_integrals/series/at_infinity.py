"""Functions of a large argument, as exponentials times series in its reciprocal.

The series are those of the NIST Digital Library of Mathematical Functions (DLMF), §§5.11, 6.12,
7.12, 8.11, 9.6, 10.17 and 10.40.
"""

import sympy as sp

from asympt._integrals.series.taylor import OwnSeries

CIRCULAR = (sp.sin, sp.cos, sp.sinh, sp.cosh)
_ODD = (sp.erf, sp.erfi, sp.Si, sp.Shi)
_K = sp.Dummy("k", integer=True, nonnegative=True)


def _series(argument: sp.Expr, coefficient: sp.Expr) -> sp.Expr:
    return OwnSeries(argument, sp.Lambda(_K, coefficient))


def for_large_argument(node: sp.Expr, sign: int) -> sp.Expr | None:
    """The node's last argument tends to `sign` times infinity."""
    *orders, z = node.args
    if isinstance(node, sp.Ei):
        return sp.exp(z) / z * _series(1 / z, sp.factorial(_K))
    if isinstance(node, sp.airyai | sp.airybi):
        return airy_in_bessel(node, sign * z, sign)
    if sign > 0:
        return _bessel(node) or _gamma(node) or _error_or_integral(node)
    mirrored = for_large_argument(node.func(*orders, -z, evaluate=False), 1)
    if mirrored is None:
        return None
    if isinstance(node, sp.besselj | sp.besseli) and orders[0].is_integer:
        return (-1) ** orders[0] * mirrored
    return 2 - mirrored if node.func is sp.erfc else -mirrored if isinstance(node, _ODD) else None


def airy_in_bessel(node: sp.Expr, size: sp.Expr, sign: int) -> sp.Expr:
    """At the argument sign · size. It is exact, but for the small part of Bi at a positive one."""
    third, zeta, root = sp.Rational(1, 3), 2 * size ** sp.Rational(3, 2) / 3, sp.sqrt(size / 3)
    if sign > 0:
        is_ai = node.func is sp.airyai
        return root * (sp.besselk(third, zeta) / sp.pi if is_ai else 2 * sp.besseli(third, zeta))
    down, up = sp.besselj(-third, zeta), sp.besselj(third, zeta)
    return root * ((down + up) / sp.sqrt(3) if node.func is sp.airyai else down - up)


def _bessel(node: sp.Expr) -> sp.Expr | None:
    if not isinstance(node, sp.besselj | sp.bessely | sp.besseli | sp.besselk):
        return None
    n, z = node.args
    a = sp.rf(sp.S.Half - n, _K) * sp.rf(sp.S.Half + n, _K) / ((-2) ** _K * sp.factorial(_K))
    size = 1 / sp.sqrt(2 * sp.pi) / sp.sqrt(z)
    if isinstance(node, sp.besselk):
        return sp.pi * size * sp.exp(-z) * _series(1 / z, a)
    if isinstance(node, sp.besseli):
        return size * sp.exp(z) * _series(-1 / z, a)
    up, down = (
        size * sp.exp(i * z) * sp.exp(-i * sp.pi * (2 * n + 1) / 4) * _series(i / z, a)
        for i in (sp.I, -sp.I)
    )
    return up + down if isinstance(node, sp.besselj) else sp.I * down - sp.I * up


def _gamma(node: sp.Expr) -> sp.Expr | None:
    z, bernoulli = node.args[-1], sp.bernoulli(2 * _K + 2) / sp.factorial(2 * _K + 2)

    def correction(n: sp.Expr | int) -> sp.Expr:
        return _series(z**-2, bernoulli * sp.factorial(2 * _K + n + 1)) / z ** (n + 2)

    if isinstance(node, sp.gamma | sp.loggamma):
        logarithm = (z - sp.S.Half) * sp.log(z) - z + sp.log(2 * sp.pi) / 2 + correction(-1)
        return sp.exp(logarithm, evaluate=False) if node.func is sp.gamma else logarithm
    if isinstance(node, sp.polygamma) and node.args[0].is_Integer and (n := node.args[0]) >= 0:
        first = sp.factorial(n - 1) / z**n if n else -sp.log(z)
        return (-1) ** (n + 1) * (first + sp.factorial(n) / (2 * z ** (n + 1)) + correction(n))
    if isinstance(node, sp.uppergamma | sp.lowergamma):
        a = node.args[0]
        upper = z ** (a - 1) * sp.exp(-z) * _series(-1 / z, sp.rf(1 - a, _K))
        return upper if node.func is sp.uppergamma else sp.gamma(a) - upper
    return None


def _error_or_integral(node: sp.Expr) -> sp.Expr | None:
    z = node.args[-1]
    if isinstance(node, sp.erf | sp.erfc | sp.erfi):
        square = z**2 if node.func is sp.erfi else -(z**2)
        tail = sp.exp(square) / (sp.sqrt(sp.pi) * z) * _series(1 / square, sp.rf(sp.S.Half, _K))
        return 1 - tail if node.func is sp.erf else tail
    if isinstance(node, sp.expint):
        return sp.exp(-z) / z * _series(-1 / z, sp.rf(node.args[0], _K))
    if isinstance(node, sp.Shi | sp.Chi):
        return sp.Ei(z) / 2
    if isinstance(node, sp.Si | sp.Ci):
        f, g = (_series(-(z**-2), sp.factorial(2 * _K + j)) / z ** (j + 1) for j in (0, 1))
        sine, cosine = sp.sin(z), sp.cos(z)
        return sp.pi / 2 - f * cosine - g * sine if node.func is sp.Si else f * sine - g * cosine
    return None

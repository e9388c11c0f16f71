"""Expressions compiled to functions of Arb's complex balls, at whatever precision is set."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import mpmath
import sympy as sp
from flint import acb, arb, ctx

from asympt._formula.precise import Number, precise, to_mpmath

BallFunction: TypeAlias = Callable[[acb], acb]

_SAME_NAME = (
    "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc "
    "asin acos atan asinh acosh atanh erf erfc erfi gamma"
)
# By function and number of arguments.
_CODE = {(name, 1): f"{{0}}.{name}()" for name in _SAME_NAME.split()} | {
    ("Abs", 1): "acb(abs({0}))",
    ("sign", 1): "acb({0}.real.sgn())",
    ("atan2", 2): "acb(acb({1}.real, {0}.real).arg())",
    ("loggamma", 1): "{0}.lgamma()",
    ("factorial", 1): "({0} + 1).gamma()",
    ("binomial", 2): "({0} + 1).gamma() * ({1} + 1).rgamma() * ({0} - {1} + 1).rgamma()",
    ("LambertW", 1): "{0}.lambertw()",
    ("zeta", 1): "{0}.zeta()",
    ("airyai", 1): "{0}.airy_ai()",
    ("airybi", 1): "{0}.airy_bi()",
    ("polygamma", 2): "{1}.polygamma({0})",
    ("expint", 2): "{1}.expint({0})",
    ("uppergamma", 2): "{1}.gamma_upper({0})",
    ("lowergamma", 2): "{1}.gamma_lower({0})",
    **{(name, 1): f"{{0}}.{name.lower()}()" for name in ("Ei", "Si", "Ci", "Shi", "Chi")},
    **{(f"bessel{kind}", 2): f"{{1}}.bessel_{kind}({{0}})" for kind in "jyik"},
}


_CALLS = {key: eval(f"lambda a, b=None: {code.format('a', 'b')}") for key, code in _CODE.items()}
_CONSTANTS = {sp.I: lambda: acb(0, 1), sp.pi: acb.pi, sp.E: lambda: acb(1).exp()}


def ball_of(expression: sp.Expr, known: dict[sp.Expr, acb]) -> acb:
    """For one use, with no compiling. `known` holds the symbols' values, and gains the parts'."""
    if expression not in known:
        known[expression] = _ball_of(expression, known)
    return known[expression]


def _ball_of(node: sp.Expr, known: dict[sp.Expr, acb]) -> acb:
    if node.is_Rational or node.is_Float:
        number = sp.Rational(node)
        return acb(number.p) / number.q
    if node.is_Atom:
        return _CONSTANTS[node]() if node in _CONSTANTS else constant_ball(node, ctx.prec)
    call = _CALLS.get((node.func.__name__, len(node.args)))
    if not (call or node.is_Add or node.is_Mul or node.is_Pow):
        return acb(arb.nan())
    first, *others = (ball_of(argument, known) for argument in node.args)
    if call:
        return call(first, *others)
    return (
        sum(others, first)
        if node.is_Add
        else first ** others[0]
        if node.is_Pow
        else math.prod(others, start=first)
    )


def as_mpmath(ball: acb | arb) -> Number:
    """The ball's midpoint, which is real if the ball meets the real axis."""
    if not ball.is_finite():
        return mpmath.nan
    if isinstance(ball, arb):
        return mpmath.mpf(tuple(map(int, ball.mid().man_exp())))
    real = as_mpmath(ball.real)
    return real if ball.imag.contains(0) else mpmath.mpc(real, as_mpmath(ball.imag))


def as_ball(number: Number) -> acb:
    """An exact ball."""

    def part(value: Number) -> arb:
        sign, mantissa, exponent, _ = value._mpf_
        return arb((int(-mantissa if sign else mantissa), int(exponent)))

    number = mpmath.mpmathify(number)
    return acb(part(number.real), part(number.imag)) if mpmath.isfinite(number) else acb(arb.nan())


@lru_cache(maxsize=4096)
def constant_ball(number: sp.Expr, bits: int) -> acb:
    """Call it with the precision at `bits`."""
    if number.is_Rational:
        return acb(number.p) / number.q
    with mpmath.workprec(bits):
        return as_ball(to_mpmath(number)) * acb(arb(1, arb(2) ** (2 - bits)))


def _through_mpmath(node: sp.Expr, variable: sp.Symbol) -> BallFunction:
    def evaluate(z: acb) -> acb:
        with mpmath.workprec(ctx.prec):
            value = as_ball(precise(node, variable)(as_mpmath(z)))
        return value * acb(arb(1, arb(2) ** (10 - ctx.prec)))

    return evaluate


@lru_cache(maxsize=512)
def in_complex_balls(expression: sp.Expr, variable: sp.Symbol) -> BallFunction:
    """Each distinct part is worked out once. A function that Arb lacks goes through mpmath."""
    lines: list[str] = []
    constants: list[sp.Expr] = []
    scope: dict[str, Any] = {"acb": acb, "ctx": ctx}
    names = {variable: "z"}

    def name(node: sp.Expr) -> str:
        if node not in names:
            text = code(node)
            names[node] = f"v{len(lines)}"
            lines.append(f"    {names[node]} = {text}")
        return names[node]

    def code(node: sp.Expr) -> str:
        # SymPy would take long over 2**(10**15), so powers of constants are left to Arb.
        if not node.has(variable) and not (node.is_Pow or node.is_Mul or node.func is sp.exp):
            constants.append(node)
            return f"c[{len(constants) - 1}]"
        if node.is_Add or node.is_Mul:
            return (" + " if node.is_Add else " * ").join(map(name, node.args))
        if node.is_Pow and node.exp.is_Rational and node.exp.q <= 2 and abs(node.exp.p) < 1000:
            return f"{name(node.base)}{'.sqrt()' * (node.exp.q - 1)} ** {node.exp.p}"
        if node.is_Pow:
            return f"{name(node.base)} ** {name(node.exp)}"
        if template := _CODE.get((node.func.__name__, len(node.args))):
            return template.format(*map(name, node.args))
        scope[f"f{len(scope)}"] = _through_mpmath(node, variable)
        return f"f{len(scope) - 1}(z)"

    result = name(expression)
    scope["constants"] = lru_cache(8)(lambda bits: [constant_ball(c, bits) for c in constants])
    # The text holds only names made here and whole numbers.
    head = ["def f(z):", "    c = constants(ctx.prec)"]
    exec("\n".join([*head, *lines, f"    return {result}"]), scope)
    function: BallFunction = scope["f"]
    return function

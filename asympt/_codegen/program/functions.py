"""The functions that generated code can call, and the others in terms of them."""

from collections.abc import Callable

import sympy as sp

# Every language has these, under the names that C gives them unless its syntax says otherwise.
NATIVE = {
    **{
        getattr(sp, name): name
        for name in (
            *("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "floor"),
            *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "erf", "erfc"),
        )
    },
    sp.Abs: "fabs",
    sp.gamma: "tgamma",
    sp.loggamma: "lgamma",
}
OPERATIONS = (*NATIVE.values(), "sqrt", "pow", "log1p", "expm1")


def _step(x: sp.Expr, below: sp.Expr, at: sp.Expr, above: sp.Expr) -> sp.Expr:
    return sp.Piecewise((below, x < 0), (above, x > 0), (at, x <= 0), evaluate=False)


def _extreme(function: type, first: sp.Expr, *others: sp.Expr) -> sp.Expr:
    rest = function(*others)
    wins = first > rest if function is sp.Max else first < rest
    return sp.Piecewise((first, wins), (rest, True), evaluate=False)


# Arguments are real, so re, im and conjugate are trivial.
REWRITTEN: dict[type, Callable[..., sp.Expr]] = {
    sp.cot: lambda x: sp.cos(x) / sp.sin(x),
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.coth: lambda x: 1 / sp.tanh(x),
    sp.sech: lambda x: 1 / sp.cosh(x),
    sp.csch: lambda x: 1 / sp.sinh(x),
    sp.acot: lambda x: sp.atan(1 / x),
    sp.asec: lambda x: sp.acos(1 / x),
    sp.acsc: lambda x: sp.asin(1 / x),
    sp.acoth: lambda x: sp.atanh(1 / x),
    sp.asech: lambda x: sp.acosh(1 / x),
    sp.acsch: lambda x: sp.asinh(1 / x),
    sp.sinc: lambda x: _step(x, sp.sin(x) / x, sp.S.One, sp.sin(x) / x),
    sp.ceiling: lambda x: -sp.floor(-x, evaluate=False),
    sp.factorial: lambda x: sp.gamma(x + 1),
    sp.binomial: lambda n, k: sp.gamma(n + 1) / (sp.gamma(k + 1) * sp.gamma(n - k + 1)),
    sp.sign: lambda x: _step(x, -sp.S.One, sp.S.Zero, sp.S.One),
    sp.Heaviside: lambda x, at=sp.S.Half: _step(x, sp.S.Zero, at, sp.S.One),
    sp.DiracDelta: lambda x, order=0: _step(x, sp.S.Zero, sp.nan, sp.S.Zero),
    sp.Max: lambda *values: _extreme(sp.Max, *values),
    sp.Min: lambda *values: _extreme(sp.Min, *values),
    sp.re: lambda x: x,
    sp.im: lambda x: sp.S.Zero,
    sp.conjugate: lambda x: x,
}

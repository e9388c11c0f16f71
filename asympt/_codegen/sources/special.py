"""Special functions that the languages lack, as routines of plain arithmetic."""

import itertools
import math
from functools import cache
from typing import Any

import mpmath
import sympy as sp

from asympt._codegen.program.routines import Argument, Routine
from asympt._theory.layer_integral import LayerIntegral, taylor_table

LARGEST_Q = sp.Rational("0.9999")
_LARGEST_KAPPA = sp.Rational("9.25")  # a little above -log(1 - LARGEST_Q)
_DIGITS = 25
_STEP, _REACH = 0.125, 10
_TRUNCATION, _MOST_TERMS = 1e-17, 60
_BERNOULLI_TERMS = 9
_SHIFT = 12
_NEWTON_STEPS = 5


def routine_for(call: sp.Expr) -> Routine | None:
    """The routine that computes a call from its last argument, if there is one."""
    indices = call.args[:-1]
    if isinstance(call, sp.LambertW) and not indices:
        return _lambert_w()
    if not all(index.is_Integer and index >= 0 for index in indices):
        return None
    if isinstance(call, LayerIntegral):
        return _layer_integral(call.func, *map(int, indices))
    if isinstance(call, sp.polygamma):
        return _polygamma(*map(int, indices))
    return None


@cache
def _layer_integral(family: Any, k: int, l: int) -> Routine:
    """L_kl(κ) = e^(-κ) Σ κⁿ/n! ∫ φ^(k+1) Q^l (1 - Q)ⁿ dz, up to the last term that counts."""
    kappa = sp.Symbol("kappa")
    series = (
        _gaussian_series(k, l) if family is LayerIntegral else taylor_table(((k, l),), family)[0]
    )
    sizes = [abs(c) * float(_LARGEST_KAPPA**n) for n, c in enumerate(series)]
    last = max(n for n, size in enumerate(sizes) if size >= _TRUNCATION * sum(sizes))
    terms = [sp.Float(c) * kappa**n for n, c in enumerate(series[: last + 1])]
    return Routine(
        f"layer_integral_{k}_{l}",
        f"{family.__name__}({k}, {l}, kappa), from the Taylor series of exp(kappa) times it.",
        (Argument(kappa, f"from 0 to {float(_LARGEST_KAPPA)}; the result is NaN elsewhere"),),
        sp.exp(-kappa) * sp.Add(*terms),
        requires=(kappa >= 0, kappa <= _LARGEST_KAPPA),
        small=kappa,
    )


def _gaussian_series(k: int, l: int) -> Any:
    heights = [_STEP * math.prod([density] * (k + 1) + [tail] * l) for density, tail, _ in _nodes()]
    series = []
    for n in range(_MOST_TERMS):
        series.append(math.fsum(heights) / math.factorial(n))
        heights = [height * head for height, (*_, head) in zip(heights, _nodes(), strict=True)]
    return series


@cache
def _nodes() -> list[tuple[float, ...]]:
    """φ, Q and 1 - Q for a trapezoidal rule. From mpmath, so that every machine rounds alike."""
    last = int(_REACH / _STEP)
    with mpmath.workdps(_DIGITS):
        points = (i * _STEP for i in range(-last, last + 1))
        exact = [(mpmath.npdf(z), mpmath.ncdf(-z), mpmath.ncdf(z)) for z in points]
    return [tuple(map(float, node)) for node in exact]


@cache
def _polygamma(n: int) -> Routine:
    """ψ⁽ⁿ⁾(x), by the recurrence up to y = x + 12 + n and the asymptotic series in 1/y."""
    x, y = sp.symbols("x y")
    shift = _SHIFT + n
    digamma = sp.log(y) - 1 / (2 * y)
    digamma -= sum(
        sp.bernoulli(2 * k) / (2 * k * y ** (2 * k)) for k in range(1, _BERNOULLI_TERMS + 1)
    )
    recurrence = sp.Add(*(1 / (x + j) for j in range(shift)))
    return Routine(
        f"polygamma_{n}",
        f"polygamma({n}, x), the derivative of order {n + 1} of log(gamma(x)).",
        (Argument(x, "positive; the result is NaN elsewhere"),),
        digamma.diff(y, n).subs(y, x + shift) - recurrence.diff(x, n),
        requires=(x > 0,),
    )


@cache
def _lambert_w() -> Routine:
    """W(x) for x > 0, by Newton's method on w + log w = log x, from log(1 + x)."""
    x = sp.Symbol("x")
    steps = sp.symbols(f"w:{_NEWTON_STEPS + 1}")
    later = {new: w * (1 + sp.log(x / w)) / (1 + w) for w, new in itertools.pairwise(steps)}
    return Routine(
        "lambert_w",
        "LambertW(x), the solution w of w*exp(w) = x.",
        (Argument(x, "positive; the result is NaN elsewhere"),),
        steps[-1],
        definitions={steps[0]: sp.log(1 + x), **later},
        requires=(x > 0,),
    )

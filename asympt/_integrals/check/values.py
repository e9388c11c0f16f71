"""An expansion with no symbols as numbers: its terms, their sizes, and where to look at them."""

import cmath
import itertools
import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import acb
from sympy.core.function import AppliedUndef

from asympt._formula.balls import ball_precision
from asympt._formula.complex_balls import as_mpmath, in_complex_balls
from asympt._formula.precise import Number
from asympt._integrals.assumptions import Assumptions
from asympt._integrals.series.transseries import Transseries, has_waves
from asympt._integrals.series.truncated import LOG_H, H
from asympt._integrals.series.waves import harmonics
from asympt._support.errors import InputError

# The reciprocal of the gauge grows by these factors in turn. The second are for integrals whose
# quadrature costs more as it does.
_STRIDES = (16, 4, 4, 16, 16, 16, 256, 256, 65536, 65536)
_SHORT_STRIDES = (8, 2, 2, 2, 2, 2, 2, 4, 4, 16, 16, 256, 65536)
# For a value so far below its integrand that many digits are lost even at the first of those.
_FINE_STEPS, _MANY_DIGITS = ("2", "2.5", "3.2", "4", "5", "6.3", "8", "10", "13", "16"), 25
_LARGEST_LOGARITHM = 600.0


def evaluated(function: sp.Expr, h: sp.Expr) -> Number:
    """At mpmath's precision."""
    bits = mpmath.mp.prec + 64 + 2 * max(h.p, h.q).bit_length()
    with ball_precision(bits):
        return as_mpmath(in_complex_balls(function, H)(acb(h.p) / h.q))


def in_floats(formula: sp.Expr, symbol: sp.Symbol, at: Any) -> Any:
    """Worked out in balls, so that x^x exp(-x) overflows only if its value does."""
    if unknown := (formula.free_symbols - {symbol}) | formula.atoms(AppliedUndef):
        raise InputError(f"{min(map(str, unknown))} has no value. Give it one as a keyword.")
    try:
        points = np.asarray(at, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            f"{symbol} must be a number or an array of numbers, not {at!r:.60}."
        ) from None
    function, values = in_complex_balls(formula, symbol), []
    for point in points.flat:
        if not 0 < point < math.inf:
            raise InputError(f"{symbol} must be positive and finite, not {point:g}.")
        with ball_precision(192 + 4 * abs(math.frexp(point)[1])):
            ball = function(acb(float(point)))
        value = (
            complex(ball.real if ball.imag.contains(0) else ball)
            if abs(ball) < 1.79e308
            else math.nan
        )
        if not cmath.isfinite(value) or (value.imag and not formula.has(sp.I)):
            raise InputError(
                f"At {symbol} = {point:g} the sum has no real value that a float can hold. Use "
                "evalf."
            )
        values.append(value)
    result = np.reshape(values, points.shape)
    result = result if formula.has(sp.I) else result.real
    return result if points.ndim else result.item()


class Numbers:
    def __init__(self, value: Transseries, *, whole: bool) -> None:
        self.value, self.whole = value, whole
        self._assumptions = Assumptions(whole=whole)
        log = {LOG_H: sp.log(value.gauge)}
        self._terms = [
            (part.prefactor * value.gauge**power, c.xreplace(log))
            for part in value.parts
            for power, c in part.terms
        ]

    def terms(self, h: sp.Expr) -> list[Number]:
        return [evaluated(scale * c, h) for scale, c in self._terms]

    @cached_property
    def _waves(self) -> list[dict[sp.Expr, sp.Expr]]:
        return [
            harmonics(c, H, self._assumptions) if has_waves(c) else {sp.S.Zero: c}
            for _, c in self._terms
        ]

    def sizes(self, h: sp.Expr) -> list[Number]:
        """With each wave at its crest."""
        return [
            abs(evaluated(scale, h)) * mpmath.fsum(abs(evaluated(a, h)) for a in waves.values())
            for (scale, _), waves in zip(self._terms, self._waves, strict=True)
        ]

    def gauge(self, h: sp.Expr) -> Number:
        return abs(evaluated(self.value.gauge, h))

    def ladder(self, *, costly: bool) -> Iterator[sp.Expr]:
        """Values of h on the way to the limit."""
        if costly and self.value.gauge == H and self._digits_lost(_SHORT_STRIDES[0]) > _MANY_DIGITS:
            yield from (1 / sp.Rational(x) for x in (range(2, 9) if self.whole else _FINE_STEPS))
            return
        slow = costly or (self.value.gauge != H and self.h_for(1e-6) is None)
        for n in itertools.accumulate(_SHORT_STRIDES if slow else _STRIDES, lambda a, b: a * b):
            if self.value.gauge == H:
                yield sp.Rational(1, n)
            elif (h := self.h_for(1 / n)) is not None:
                yield h

    def _digits_lost(self, x: int) -> Number:
        return -mpmath.log10(abs(evaluated(self.value.last.prefactor, sp.Rational(1, x))))

    def h_for(self, gauge: float) -> sp.Expr | None:
        """By bisection on log(1/h)."""
        low, high = 0.7, _LARGEST_LOGARITHM
        with mpmath.workdps(15):
            if self.gauge(self.rounded(math.exp(high / 50))) < gauge:
                high /= 50
            elif self.gauge(self.rounded(math.exp(high))) > gauge:
                return None
            for _ in range(16):
                middle = math.sqrt(low * high)
                passed = self.gauge(self.rounded(math.exp(middle))) < gauge
                low, high = (low, middle) if passed else (middle, high)
        return self.rounded(math.exp(high))

    def rounded(self, x: float) -> sp.Expr:
        return 1 / sp.Rational(f"{x:.0f}" if self.whole and x < 1e4 else f"{x:.4g}")

    def around(self, h: sp.Expr) -> list[sp.Expr]:
        """Values of h that catch the waves in different phases, or h alone if there are none."""
        phases = {phase for waves in self._waves for phase in waves} - {sp.S.Zero}
        if not phases:
            return [h]
        if self.whole:
            return [1 / (1 / h + k) for k in range(3)]
        with mpmath.workdps(15):
            slowest = min(abs(evaluated(H**2 * phase.diff(H), h)) for phase in phases)
        step = sp.Rational(f"{min(1.1 / float(slowest), 0.2 / h):.2g}")
        return [
            1 / (1 / h + k * step)
            for k in (sp.Rational(1, 4), sp.Rational(5, 4), sp.Rational(9, 4))
        ]

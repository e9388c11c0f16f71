"""Whether quadrature bears an expansion out, before it is returned.

The sum of the terms, with the first that is left out, must miss the integral by well under that
term, at two values of the parameter running. A part that was missed cannot pass: its share grows.
"""

from enum import Enum, auto

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.precise import Number
from asympt._integrals.check.quadrature import QUICK
from asympt._integrals.check.reference import is_costly, value_at
from asympt._integrals.check.values import Numbers
from asympt._integrals.integral import Integral
from asympt._integrals.series.transseries import Transseries
from asympt._integrals.series.truncated import H

_SHARE, _MOST_DIGITS, _LATE = 0.4, 200, sp.Rational(1, 2**15)


class Agreement(Enum):
    AGREES = auto()
    DISAGREES = auto()
    UNDECIDED = auto()


def confirmed(value: Transseries, integral: Integral, count: int) -> Agreement:
    """Of the first `count` terms. Any further ones that the value has join the sum."""
    value, integral = _with_numbers(value, integral)
    numbers = Numbers(value.with_omitted(), whole=integral.span.assumptions.whole)
    shares: list[Number] = []
    costly = is_costly(integral) or len(value.parts) > 1
    for h in numbers.ladder(costly=costly):
        h = numbers.around(h)[0]
        with mpmath.workdps(15):
            sizes = numbers.sizes(h)
        if len(sizes) > 1 and not max(sizes[count:] or sizes[-1:]) < sizes[0]:
            continue
        if (share := _share(numbers, integral, count, h)) is None:
            break
        shares.append(share)
        if len(shares) > 1 and max(shares[-2:]) < _SHARE:
            # A small slip, or a peak that moves, may show only late.
            late = None if costly or value.gauge != H else _share(numbers, integral, count, _LATE)
            return Agreement.DISAGREES if late and late > 2 else Agreement.AGREES
        if len(shares) > 4 and 30 < shares[-3] < shares[-2] < shares[-1]:
            break
    if len(shares) < 2:
        return Agreement.UNDECIDED
    if shares[-1] < min(_SHARE, shares[-2]):
        return Agreement.AGREES
    stays = shares[-1] > max(_SHARE, 0.9 * max(shares[-4:-1]))
    return Agreement.DISAGREES if stays else Agreement.UNDECIDED


def _share(numbers: Numbers, integral: Integral, count: int, h: sp.Expr) -> Number | None:
    """The error, over the size of what is left out. None if quadrature cannot tell."""
    with mpmath.workdps(15):
        sizes = numbers.sizes(h)
        unit = max(sizes[count:]) if sizes[count:] else sizes[-1] * _beyond(numbers, h)
        if not 0 < max(sizes) < unit * 10**_MOST_DIGITS:
            return None
        digits = int(mpmath.log10(max(sizes) / unit)) + 6
    with mpmath.workdps(digits + 10):
        total = mpmath.fsum(numbers.terms(h))
        exact, doubt = value_at(integral, h, min(digits, 30), unit / 1000, QUICK)
        if not doubt < unit / 10:
            # It may be that the integral is far larger than was thought.
            exact, doubt = value_at(integral, h, 6, None, QUICK)
            if not doubt < abs(exact - total) / 10:
                return None
        return abs(exact - total) / unit


def _beyond(numbers: Numbers, h: sp.Expr) -> Number:
    """How far below the last term the error must be, where no further term is known."""
    last = numbers.value.last
    if numbers.value.is_exact:
        return mpmath.mpf(1e-12)
    gap = 4 if last.ended or not last.terms else min(float(last.order - last.terms[-1][0]) - 0.5, 4)
    return numbers.gauge(h) ** max(gap, 0.25)


def _with_numbers(value: Transseries, integral: Integral) -> tuple[Transseries, Integral]:
    """At a sample of the symbols, and with a smooth function for each undefined one."""
    span = integral.span
    sample = span.assumptions.samples(integral.symbols, 1)[0]
    kinds = sorted({call.func for call in integral.formulas.atoms(AppliedUndef)}, key=str)

    def known(expression: sp.Expr) -> sp.Expr:
        for k, kind in enumerate(kinds):
            expression = expression.replace(
                kind,
                lambda *z, k=k: sp.exp(
                    -sum((y - sp.S(k + j) / 3) ** 2 for j, y in enumerate(z, 1))
                ),
            )
        derivatives = expression.atoms(sp.Subs, sp.Derivative)
        return expression.xreplace({d: d.doit() for d in derivatives}).xreplace(sample)

    return value.mapped(known).at(sample), integral.with_numbers(known)

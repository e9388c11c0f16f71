"""Every real zero of a function on an interval, multiple ones too.

Intervals are split until some derivative is bounded away from zero on each. By Rolle's theorem
the zeros of each lower derivative are then bracketed by those of the one above.
"""

import itertools
import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import mpmath
import sympy as sp

from asympt._formula.precise import Number, precise
from asympt._integrals.locate.closed_form import DIGITS, Place
from asympt._integrals.locate.enclosures import Interval, NotReal, enclosure
from asympt._integrals.series.taylor import in_simpler_functions

MAX_ZEROS = 400
_MAX_WORK = 600_000  # nodes of expressions bounded: a second or two
_MAX_MULTIPLICITY = 10
_LONGEST_DERIVATIVE = 400  # nodes
_HIGHEST_DEGREE = 120
# The search keeps this far from singular points, relatively and absolutely, and stops at _FAR.
_NEAR, _NEAREST, _FAR = 1e-13, 1e-30, 1e30


@dataclass
class Zeros:
    """`unresolved` are the intervals that may hold more."""

    places: list[Place] = field(default_factory=list)
    unresolved: list[Interval] = field(default_factory=list)

    def add(self, place: Place) -> None:
        near = (p for p in self.places if math.isclose(p.value, place.value, abs_tol=1e-9))
        if not any(p.is_at(place.value) for p in near):
            self.places.append(place)

    def sorted(self) -> list[Place]:
        return sorted(self.places, key=lambda place: place.value)


def between(cuts: list[Place]) -> list[Interval]:
    """The intervals from each of some sorted places to the next, just clear of them."""

    def moved(place: Place, side: int) -> float:
        value = float(place.value)
        return value + side * max(abs(value) * _NEAR, _NEAREST) if math.isfinite(value) else value

    spans = ((moved(a, 1), moved(b, -1)) for a, b in itertools.pairwise(cuts))
    return [(a, b) for a, b in spans if a < b]


def middle(interval: Interval) -> float:
    """Where to split: geometrically over many scales, and never quite at a round number."""
    a, b = interval
    if a < 0 < b and b - a > 100:
        return 1.07 if b >= -a else -1.13
    if b <= 0:
        return -middle((-b, -a))
    if b == math.inf:
        return 3.1 * a + 1.07 if a < 1e4 else min(a, 1e200) ** 1.5
    if a > 0 and b > 100 * a and (a > 1e-3 or b < 1e-3):
        return math.sqrt(a * b)
    return a + 0.4937 * (b - a)


def smooth_branches(expression: sp.Expr) -> list[sp.Expr]:
    """What an expression becomes for each choice of signs in its Abs and sign."""
    nodes = sp.postorder_traversal(expression)
    switch = next((node for node in nodes if isinstance(node, sp.Abs | sp.sign)), None)
    if switch is None:
        return [expression]
    positive = switch.args[0] if switch.func is sp.Abs else sp.S.One
    choices = (expression.xreplace({switch: value}) for value in (positive, -positive))
    return list(dict.fromkeys(branch for choice in choices for branch in smooth_branches(choice)))


def factors_that_vanish(function: sp.Expr, t: sp.Symbol, *, tidy: bool = True) -> Iterator[sp.Expr]:
    """Smooth functions whose zeros include those of `function`, away from its singular points."""
    if not function.has(t) or isinstance(function, sp.exp | sp.cosh | sp.gamma | sp.erfc):
        return
    parts: Iterable[sp.Expr]
    if function.is_Mul:
        parts = function.args
    elif function.is_Pow:
        parts = [] if function.exp.is_negative else [function.base]
    elif isinstance(function, sp.Abs | sp.sign | sp.sinh | sp.tanh | sp.atan | sp.erf):
        parts = function.args
    elif isinstance(function, sp.log):
        parts = [function.args[0] - 1]
    elif function.has(sp.Abs, sp.sign):
        parts = smooth_branches(function)
    elif function.has(sp.I):
        real, imaginary = function.as_real_imag()
        yield real if imaginary == 0 else imaginary
        return
    elif tidy:
        quotients = function.replace(
            lambda node: isinstance(node, sp.tan | sp.cot | sp.sec | sp.csc), in_simpler_functions
        )
        numerator = sp.factor_terms(sp.together(quotients).as_numer_denom()[0])
        yield from factors_that_vanish(numerator, t, tidy=False)
        return
    else:
        yield function
        return
    for part in parts:
        yield from factors_that_vanish(part, t, tidy=tidy)


def find_zeros(
    function: sp.Expr,
    t: sp.Symbol,
    cuts: list[Place],
    found: Zeros,
    skip: Callable[[Interval], bool] = lambda _: False,
) -> None:
    """Add the zeros between the sorted `cuts`, which must include every singular point.

    Intervals that `skip` accepts need not be searched.
    """
    with mpmath.workdps(DIGITS):
        for factor in dict.fromkeys(factors_that_vanish(function, t)):
            polynomial = factor.as_poly(t) if _is_short_polynomial(factor, t) else None
            if polynomial is not None and (polynomial.domain.is_ZZ or polynomial.domain.is_QQ):
                for place in _polynomial_zeros(polynomial):
                    if cuts[0].value < place.value < cuts[-1].value:
                        found.add(place)
            else:
                _Search(factor, t, found).run(between(cuts), skip)


def _is_short_polynomial(function: sp.Expr, t: sp.Symbol) -> bool:
    powers = (node.exp for node in function.atoms(sp.Pow) if node.has(t))
    return bool(function.is_polynomial(t)) and all(n <= _HIGHEST_DEGREE for n in powers)


def _polynomial_zeros(polynomial: sp.Poly) -> Iterator[Place]:
    if polynomial.is_ground:
        return
    for factor, _ in polynomial.factor_list()[1]:
        if factor.degree() == 1:
            yield Place.at(-factor.TC() / factor.LC())
            continue
        search = _Search(factor.as_expr(), factor.gen, Zeros())
        for ends, _ in factor.intervals():
            with mpmath.workdps(3 * DIGITS):
                a, b = (mpmath.mpf(end.p) / end.q for end in ends)
                root = search.crossing(0, a, b)
            yield Place(+root, equation=factor.as_expr())


def _size(expression: sp.Expr) -> int:
    return sum(1 for _ in sp.preorder_traversal(expression))


class _Search:
    def __init__(self, function: sp.Expr, t: sp.Symbol, found: Zeros) -> None:
        self.t, self.found = t, found
        self.derivatives, self.sizes = [function], [_size(function)]
        self.work = 0

    def derivative(self, m: int) -> sp.Expr:
        while len(self.derivatives) <= m:
            self.derivatives.append(self.derivatives[-1].diff(self.t))
            self.sizes.append(_size(self.derivatives[-1]))
        return self.derivatives[m]

    def value(self, m: int, z: Number) -> Number:
        return mpmath.re(precise(self.derivative(m), self.t)(mpmath.mpf(z)))

    def run(self, intervals: list[Interval], skip: Callable[[Interval], bool]) -> None:
        queue = deque((interval, 0) for interval in intervals)
        unresolved = []
        while queue and self.work < _MAX_WORK and len(self.found.places) <= MAX_ZEROS:
            self.work += 50
            (a, b), depth = queue.popleft()
            if skip((a, b)) or self.settle((a, b), min(1 + depth // 2, _MAX_MULTIPLICITY)):
                continue
            if b - a < _NEAR * max(abs(a), abs(b)) or a > _FAR or b < -_FAR:
                unresolved.append((a, b))
            else:
                split = middle((a, b))
                queue += [((a, split), depth + 1), ((split, b), depth + 1)]
        for a, b in unresolved + [interval for interval, _ in queue]:
            if skip((a, b)):
                continue
            self.found.unresolved.append((a, b))
            if max(-a, b) < 1e6 and len(self.found.places) <= MAX_ZEROS:
                with mpmath.workdps(30):
                    crosses = self.value(0, a) * self.value(0, b) < 0
                if crosses:
                    self.descend(1, (a, b))

    def settle(self, interval: Interval, highest: int) -> bool:
        """Add the interval's zeros, if a derivative has one sign on it."""
        a, b = interval
        for m in itertools.count():
            try:
                low, high = enclosure(self.derivative(m), self.t)(interval)
            except NotReal:
                return True
            if low > 0 or high < 0:
                if m and math.isinf(b - a):
                    return self.moves_away(m, 1 if low > 0 else -1, interval)
                self.descend(m, interval)
                return True
            self.work += self.sizes[m]
            unbounded = math.isinf(high - low) and math.isfinite(b - a)
            if unbounded or m >= highest or self.sizes[m] > _LONGEST_DERIVATIVE:
                break
        return False

    def moves_away(self, m: int, sign: int, tail: Interval) -> bool:
        """Whether every derivative below the mth starts the tail by leading away from zero."""
        start, outward = (tail[0], 1) if tail[1] == math.inf else (tail[1], -1)
        signs = (sign * outward ** (m - j) * self.value(j, start) > 0 for j in range(m))
        return math.isfinite(start) and all(signs)

    def descend(self, m: int, interval: Interval) -> None:
        """From the mth derivative, which has no zero, down to the function."""
        ends = [Place(mpmath.mpf(end)) for end in interval]
        zeros: list[Place] = []
        for j in reversed(range(m)):
            knots = [ends[0], *zeros, ends[1]]
            values = [self.value(j, knot.value) for knot in knots]
            rounding = max(map(abs, values)) * mpmath.mpf(10) ** (25 - DIGITS)
            values[1:-1] = [0 if abs(value) <= rounding else value for value in values[1:-1]]
            zeros = []
            for (p, left), (q, right) in itertools.pairwise(zip(knots, values, strict=True)):
                if left * right < 0:
                    root = self.crossing(j, p.value, q.value)
                    zeros.append(Place(root, equation=self.derivative(j)))
                elif right == 0 and q is not ends[1]:
                    zeros.append(q)
        for place in zeros:
            self.found.add(place)

    def crossing(self, m: int, a: Number, b: Number) -> Number:
        """Newton's method on the mth derivative, kept inside the bracket."""
        rising = self.value(m, a) < 0
        z, last_step = (a + b) / 2, b - a
        for _ in range(8 * DIGITS):
            value, slope = self.value(m, z), self.value(m + 1, z)
            step = value / slope if slope else mpmath.inf
            if value == 0 or abs(step) <= (abs(z) + _NEAREST) / mpmath.mpf(10) ** (DIGITS - 20):
                return z - step if value else z
            a, b = (z, b) if (value < 0) == rising else (a, z)
            if not (a < z - step < b and abs(step) < last_step / 2):
                step = z - (a + b) / 2
            z, last_step = z - step, abs(step)
        return z

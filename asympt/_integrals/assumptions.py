"""What is known of the symbols: signs that follow from it, and sample values that respect it."""

import random
from collections.abc import Iterable
from dataclasses import dataclass, field

import sympy as sp
from flint import acb
from sympy.core.evalf import PrecisionExhausted
from sympy.core.function import AppliedUndef

from asympt._formula.balls import ball_precision
from asympt._formula.complex_balls import ball_of

# A number that cancels to this many digits, and more where it holds long fractions, is zero.
_ZERO_DIGITS, _ROUNDING = 150, 1e-70
SAMPLES, _TYPICAL_SAMPLES = 8, 3
_QUADRATURE_DIGITS, _QUICK_BITS = 20, 128
_SIZES = [sp.Rational(n, 1000) for n in (1350, 400, 2750, 40, 15250, 700, 58300)]


@dataclass(frozen=True)
class Assumptions:
    """`bounds` holds (lower, upper) for symbols; a bound may be infinite or hold other symbols.

    If `whole`, the large parameter is a whole number.
    """

    bounds: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]] = field(default_factory=dict)
    whole: bool = False
    _stand_ins: dict[sp.Expr, sp.Symbol] = field(default_factory=dict, compare=False)

    def __or__(self, other: "Assumptions") -> "Assumptions":
        return Assumptions(self.bounds | other.bounds, self.whole or other.whole)

    def sign(self, value: sp.Expr) -> int | None:
        """1, 0 or -1 where that is certain."""
        if value.has(sp.oo, -sp.oo):
            return -1 if value.has(-sp.oo) else 1
        if value.atoms(AppliedUndef):
            return None
        if value.is_number:
            ball = _ball(value, {}, _QUICK_BITS)
            if ball.imag.is_zero() and (ball.real > 0 or ball.real < 0):
                return 1 if ball.real > 0 else -1
            number = sp.S.Zero if _is_zero(value, {}) else numeric(value)
            return int(sp.sign(number)) if number.is_extended_real else None
        value = self._unbounded(value)
        # A symbol of unknown sign is taken to be generic, so that its square is positive.
        generic = (
            s
            for s in value.free_symbols
            if s.is_real and not (s.is_nonnegative or s.is_nonpositive)
        )
        value = value.xreplace({s: sp.Dummy(real=True, nonzero=True) for s in generic})
        for rewrite in (sp.sympify, sp.expand, sp.factor):
            form = rewrite(value)
            if form.is_zero or form.is_positive or form.is_negative:
                return 0 if form.is_zero else 1 if form.is_positive else -1
        return None

    def sampled_sign(self, value: sp.Expr) -> int | None:
        """The sign, if it is certain or the same at every sample."""
        sign = self.sign(value)
        if sign is not None or value.atoms(AppliedUndef):
            return sign
        samples = self.samples(value.free_symbols, SAMPLES)
        signs = {self.sign(value.xreplace(sample)) for sample in samples}
        return signs.pop() if len(signs) == 1 else None

    def is_negligible(self, value: sp.Expr) -> bool:
        """Whether it vanishes, or is what rounding leaves of a zero among long decimals."""
        if not value.has(sp.Float):
            return self.vanishes(value)
        size = abs(self.typical(value).evalf(15))
        return bool(size < _ROUNDING) if size.is_Number else self.vanishes(value)

    def typical(self, value: sp.Expr) -> sp.Expr:
        """The value at the first sample."""
        return value.xreplace(self.samples(value.free_symbols, 1)[0])

    def varies(self, value: sp.Expr) -> bool:
        """Whether a value holds a symbol that is still to be integrated over."""
        return False

    def fixed_part(self, value: sp.Expr) -> sp.Expr:
        """The terms that hold no such symbol."""
        return value

    def given_positive(self, value: sp.Expr) -> "Assumptions | None":
        """These and value > 0, if that can be put as a bound on one symbol."""
        sign = self.sign(value)
        if sign is not None:
            return self if sign == 1 else None
        slopes = [(symbol, value.diff(symbol)) for symbol in sorted(value.free_symbols, key=str)]
        linear = [(symbol, slope) for symbol, slope in slopes if slope.is_number and slope.is_real]
        for symbol, slope in sorted(linear, key=lambda pair: bool(pair[1] < 0)):
            bound = sp.expand(symbol - value / slope)
            own = (0 if symbol.is_nonnegative else -sp.oo, 0 if symbol.is_nonpositive else sp.oo)
            old = self.bounds.get(symbol, tuple(map(sp.S, own)))
            new = (bound, old[1]) if slope > 0 else (old[0], bound)
            tighter = self.sign(bound - old[0] if slope > 0 else old[1] - bound) in (0, 1)
            if tighter and self.sign(new[1] - new[0]) == 1 and not self._rests_on(bound, symbol):
                return Assumptions(self.bounds | {symbol: new}, self.whole)
        return None

    def allow(self, sample: dict[sp.Symbol, sp.Expr]) -> bool:
        """Whether numbers respect their symbols' own assumptions and the bounds."""
        for symbol, value in sample.items():
            lower, upper = sp.Tuple(*self.bounds.get(symbol, (-sp.oo, sp.oo))).xreplace(sample)
            outside = (value - lower).is_nonpositive or (upper - value).is_nonpositive
            if outside or sp.check_assumptions(value, symbol) is False:
                return False
        return True

    def _rests_on(self, value: sp.Expr, symbol: sp.Symbol) -> bool:
        bounds = (b for s in value.free_symbols for b in self.bounds.get(s, ()))
        return value.has(symbol) or any(self._rests_on(bound, symbol) for bound in bounds)

    def vanishes(self, value: sp.Expr) -> bool:
        """Whether a value is zero for all symbols and undefined functions, judged at samples."""
        if value.is_Number:
            return bool(value.is_zero)
        unknowns = value.atoms(sp.Subs, sp.Derivative, AppliedUndef)
        for unknown in sorted(unknowns - set(self._stand_ins), key=sp.default_sort_key):
            self._stand_ins[unknown] = sp.Symbol(f"value {len(self._stand_ins)}", positive=True)
        value = value.xreplace(self._stand_ins)
        samples = self.samples(value.free_symbols, _TYPICAL_SAMPLES)
        return all(_is_zero(value, sample) for sample in samples)

    def samples(self, symbols: Iterable[sp.Symbol], count: int) -> list[dict[sp.Symbol, sp.Expr]]:
        """Values for the symbols: of moderate size at first, then large and small, of each sign."""
        forms = {symbol: self._unbounded(symbol) for symbol in symbols}
        free = sorted(set().union(*(form.free_symbols for form in forms.values())), key=str)
        if not free:
            return [{}]
        draws = (
            {symbol: _draw(symbol, i, n) for i, symbol in enumerate(free)} for n in range(count)
        )
        return [{symbol: form.xreplace(draw) for symbol, form in forms.items()} for draw in draws]

    def _unbounded(self, value: sp.Expr) -> sp.Expr:
        """In terms of symbols whose only constraints are SymPy's own."""
        while bounded := value.free_symbols & set(self.bounds):
            value = value.xreplace({s: _between(s, *self.bounds[s]) for s in bounded})
        return value


def _between(symbol: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> sp.Expr:
    whole = bool(symbol.is_integer) and (lower.is_infinite or upper.is_infinite)
    excess = sp.Symbol(f"{symbol} excess", positive=True, integer=whole or None)
    if upper.is_infinite:
        return lower + excess
    return upper - excess if lower.is_infinite else (lower + upper * excess) / (1 + excess)


def _draw(symbol: sp.Symbol, position: int, index: int) -> sp.Expr:
    chance = random.Random(1000 * position + index)
    size = _SIZES[index % len(_SIZES)] if position == 0 else chance.choice(_SIZES[: index + 3])
    size += sp.Rational(2 * chance.randrange(20) + 1, 1000)
    if symbol.is_integer:
        size = sp.ceiling(size)
        size = 2 * size if symbol.is_even else 2 * size - 1 if symbol.is_odd else size
    closed = symbol.is_nonnegative or symbol.is_nonpositive
    if closed and symbol.is_zero is None and index == _TYPICAL_SAMPLES + position:
        return sp.S.Zero
    if closed:
        return size if symbol.is_nonnegative else -size
    return -size if index >> (position % 3) & 1 else size


def _ball(value: sp.Expr, sample: dict[sp.Symbol, sp.Expr], bits: int) -> acb:
    with ball_precision(bits):
        return ball_of(value, {symbol: ball_of(number, {}) for symbol, number in sample.items()})


def _is_zero(value: sp.Expr, sample: dict[sp.Symbol, sp.Expr]) -> bool:
    """By Arb where it can tell: a zero's ball holds 0, and shrinks as the precision rises."""
    rough = _ball(value, sample, _QUICK_BITS)
    if rough.is_finite():
        bits = _QUICK_BITS + 4 * (_ZERO_DIGITS + _longest(value))
        if not (rough.contains(0) and (fine := _ball(value, sample, bits)).contains(0)):
            return False
        if fine.abs_upper() <= rough.abs_upper() / 10**_ZERO_DIGITS:
            return True
    return bool(numeric(value.xreplace(sample)).is_zero)


def approximately(value: sp.Expr, sample: dict[sp.Symbol, sp.Expr]) -> float:
    """A real value as a float, which is 0.0 for a zero in disguise."""
    ball = _ball(value, sample, 4 * _QUICK_BITS).real
    if not ball.is_finite():
        return float(sp.re(numeric(value.xreplace(sample))))
    return 0.0 if ball.contains(0) else float(ball)


def unevaluated(value: sp.Basic) -> set[sp.Expr]:
    """Its integrals and sums that take their values from this package's quadrature."""
    return {node for node in value.atoms(sp.Integral, sp.Sum) if type(node) is not sp.Sum}


def _longest(value: sp.Expr) -> int:
    return max((max(abs(r.p), r.q).bit_length() for r in value.atoms(sp.Rational)), default=0)


def numeric(value: sp.Expr, digits: int = 15) -> sp.Expr:
    """A constant as a SymPy float, or exactly 0 if it is zero in disguise."""
    if value.is_Number:
        return value.evalf(digits)
    if integrals := unevaluated(value):
        rough, fine = (
            value.xreplace({i: i.evalf(n) for i in integrals}).evalf(n)
            for n in (_QUADRATURE_DIGITS - 8, _QUADRATURE_DIGITS)
        )
        return fine.evalf(digits) if fine and abs(rough / fine - 1) < 1e-3 else sp.S.Zero
    depth = digits + _ZERO_DIGITS + _longest(value)
    try:
        number = value.evalf(digits, maxn=depth, strict=True)
    except PrecisionExhausted:
        # Some part of it is zero. So is the whole, if it changes with the working precision.
        number = value.evalf(digits, maxn=depth)
        again = value.evalf(digits + depth, maxn=3 * depth)
        if not (number.is_finite and again.is_finite and again != 0):
            return again
        return number if abs(number / again - 1) < 1e-5 else sp.S.Zero
    return number

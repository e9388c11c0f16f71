"""Laurent polynomials over the rationals, in generators that are added as they are met.

A generator stands for anything that is not rational: π, √2, a symbol, g''(0). A monomial is one
integer with a signed field for each exponent, so that multiplying monomials is adding integers.
Products are a few percent of an expansion's time, so they are not left to FLINT.
"""

import math
from collections.abc import Iterable, Iterator

import mpmath
import sympy as sp
from flint import fmpz_mat
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import Assumptions
from asympt._support.errors import InputError

_FIELD_BITS = 32
_FIELD = 1 << _FIELD_BITS
_LARGEST_EXPONENT = 10**4
_HIGHEST_DEGREE = 16
# Products of monomials that one ring will work through: about a minute.
MAX_WORK = 10**8


class Polynomial:
    """Whole coefficients over one denominator. Build them with `Ring.polynomial`."""

    __slots__ = ("denominator", "ring", "terms")

    def __init__(self, ring: "Ring", terms: dict[int, int], denominator: int) -> None:
        self.ring, self.terms, self.denominator = ring, terms, denominator

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return self.ring.dot([(self, self.ring.one), (other, self.ring.one)])

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        return self.ring.dot([(self, other)])

    def __pow__(self, n: int) -> "Polynomial":
        if n < 2:
            return self if n else self.ring.one
        return (self * self) ** (n // 2) * self ** (n % 2)

    def scaled(self, numerator: int, denominator: int = 1) -> "Polynomial":
        terms = {monomial: c * numerator for monomial, c in self.terms.items()}
        return self.ring.polynomial(terms, self.denominator * denominator)

    def by_log(self) -> dict[int, "Polynomial"]:
        """The coefficient of each power of the ring's `log`."""
        groups: dict[int, dict[int, int]] = {}
        for monomial, c in self.terms.items():
            power = monomial % _FIELD
            groups.setdefault(power, {})[monomial - power] = c
        if set(groups) == {0}:
            return {0: self}
        return {m: self.ring.polynomial(terms, self.denominator) for m, terms in groups.items()}

    def degree(self, generator: sp.Symbol) -> int:
        powers = (factor.as_base_exp() for m in self.terms for factor in self.ring.factors(m))
        return max((int(power) for base, power in powers if base == generator), default=0)

    def as_expr(self) -> sp.Expr:
        return sp.Add(
            *(
                sp.Mul(self.ring.number(c, self.denominator), *self.ring.factors(monomial))
                for monomial, c in self.terms.items()
            )
        )

    def vanishes(self) -> bool:
        """Whether this is zero, by relations among the generators too, as in sin² + cos² - 1."""
        if not self.terms:
            return True
        if all(self.ring.is_free(monomial) for monomial in self.terms):
            return False
        return self.ring.assumptions.vanishes(self.as_expr())


class Ring:
    """With `bits`, irrational numbers are rounded to that many binary places, not generators.

    The first generator, `log`, is the logarithm of a series' variable.
    """

    def __init__(self, assumptions: Assumptions, bits: int = 0) -> None:
        self.assumptions, self.bits = assumptions, bits
        self.work = 0
        self.dropped_flat_part = False  # if so, no depth will make a series exact
        self._generators: list[sp.Expr] = []
        self._free: list[bool] = []
        self._roots: list[tuple[int, int, int]] = []  # generator ** degree = whole number
        self._converted: dict[sp.Expr, Polynomial] = {}
        self.zero, self.one = Polynomial(self, {}, 1), Polynomial(self, {0: 1}, 1)
        self.log_symbol = sp.Dummy("log", negative=True)
        self.log = self.generator(self.log_symbol)

    @classmethod
    def fit_for(cls, formulas: sp.Basic, assumptions: Assumptions) -> "Ring":
        """One that rounds, if the formulas hold decimals."""
        return cls(
            assumptions, min((f._prec for f in formulas.atoms(sp.Float)), default=0) * 3 // 4
        )

    def generator(self, expression: sp.Expr, power: int = 1) -> Polynomial:
        if expression not in self._generators:
            base, exponent = expression.as_base_exp()
            if base.is_Integer and exponent.is_Rational and exponent.p == 1:
                self._roots.append((len(self._generators), exponent.q, int(base)))
            self._generators.append(expression)
            free = isinstance(expression, sp.Symbol | sp.Subs | sp.Derivative | AppliedUndef)
            self._free.append(free or expression is sp.pi)
        return self.polynomial({power << (_FIELD_BITS * self._generators.index(expression)): 1}, 1)

    def set_to_zero(self, generator: sp.Expr) -> None:
        """From now on."""
        self._converted[generator] = self.zero

    def _rounds(self, denominator: int) -> bool:
        return bool(self.bits) and denominator.bit_length() > self.bits * 3 // 4

    def number(self, numerator: int, denominator: int) -> sp.Expr:
        if self._rounds(denominator):
            return sp.Float(numerator, precision=self.bits + 256) / denominator
        return sp.Rational(numerator, denominator)

    def factors(self, monomial: int) -> list[sp.Expr]:
        return [self._generators[i] ** power for i, power in _exponents(monomial)]

    def is_free(self, monomial: int) -> bool:
        return all(self._free[i] for i, _ in _exponents(monomial))

    def polynomial(self, terms: dict[int, int], denominator: int) -> Polynomial:
        """In lowest terms, with whole powers of roots multiplied out."""
        for index, degree, base in self._roots:
            terms = _reduced(terms, index, degree, base)
        if self._rounds(denominator):
            # What is left in the lower half of the places is the rounding error of a zero.
            rounded = ((m, (c << self.bits) // denominator) for m, c in terms.items())
            terms = {m: c for m, c in rounded if c.bit_length() > self.bits // 2}
            return Polynomial(self, terms, 1 << self.bits)
        common = math.gcd(denominator, *terms.values())
        terms = {monomial: c // common for monomial, c in terms.items() if c}
        return Polynomial(self, terms, denominator // common)

    def spend(self, products: int) -> None:
        self.work += products
        if self.work > MAX_WORK:
            raise InputError(
                "The coefficients have grown too long to work out. Ask for fewer terms, "
                "or give numbers for some of the symbols."
            )

    def dot(self, pairs: Iterable[tuple[Polynomial, Polynomial]]) -> Polynomial:
        """The sum of the pairs' products."""
        products = [(a.terms, b.terms, a.denominator * b.denominator) for a, b in pairs]
        common = math.lcm(*(denominator for _, _, denominator in products))
        total: dict[int, int] = {}
        for left, right, denominator in products:
            self.spend(len(left) * len(right))
            for m, c in left.items():
                c *= common // denominator
                for n, d in right.items():
                    total[m + n] = total.get(m + n, 0) + c * d
        return self.polynomial(total, common)

    def __call__(self, value: sp.Expr | int) -> Polynomial:
        if isinstance(value, int):
            return self.one.scaled(value)
        if value.is_Rational:
            return self.one.scaled(value.p, value.q)
        if value not in self._converted:
            self._converted[value] = self._convert(value)
        return self._converted[value]

    def _convert(self, value: sp.Expr) -> Polynomial:
        if value is sp.I:
            return self.generator(value)
        if value.is_Float:
            size = mpmath.mag(value._to_mpmath(53))
            if size > _LARGEST_EXPONENT + self.bits:
                raise InputError("A coefficient is too large to work with. Rescale the integrand.")
            return self(sp.Rational(value)) if size > -_LARGEST_EXPONENT - self.bits else self.zero
        if self.bits and value.is_number and not value.atoms(AppliedUndef):
            real, imaginary = value.evalf(self.bits // 3).as_real_imag()
            return self(real) + self(imaginary) * self(sp.I) if imaginary else self(real)
        if value.is_Add:
            return self.dot((self(term), self.one) for term in value.args)
        if value.is_Mul:
            return math.prod(map(self, value.args), start=self.one)
        return self._power(*value.as_base_exp())

    def _inverse(self, number: Polynomial) -> Polynomial | None:
        """Of an algebraic number, from the first linear relation among its powers."""
        powers = [self.one]
        while len(powers) <= _HIGHEST_DEGREE:
            powers.append(powers[-1] * number)
            monomials = {m for power in powers for m in power.terms}
            rows = fmpz_mat([[power.terms.get(m, 0) for power in powers] for m in monomials])
            null, count = rows.nullspace()
            if count:
                first, *rest = (int(null[k, 0]) * p.denominator for k, p in enumerate(powers))
                pairs = zip(powers, rest, strict=False)
                return (
                    self.dot((p, self(sp.Rational(-c, first))) for p, c in pairs) if first else None
                )
        return None

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Polynomial:
        if exponent == 1:
            return self.generator(base)
        if exponent.is_Add:
            return math.prod((self(base**term) for term in exponent.args), start=self.one)
        if exponent.is_Integer and exponent > 0:
            return self(base) ** int(exponent)
        algebraic = exponent.is_Integer and base.is_Add and _in_roots_of_integers(base)
        if algebraic and (inverse := self._inverse(self(base))) is not None:
            return inverse ** int(-exponent)
        multiple, rest = exponent.as_coeff_Mul(rational=True)
        if abs(multiple.p) > _LARGEST_EXPONENT:
            return self.generator(sp.Pow(base, exponent))
        return self.generator(base ** (rest / multiple.q), multiple.p)


def is_short(value: sp.Expr) -> bool:
    """Whether SymPy can factor it promptly: to SymPy, 1 + exp(1000) has degree 1000."""
    exponents = sp.Tuple(*(power.exp for power in value.atoms(sp.exp, sp.Pow))).atoms(sp.Rational)
    return all(abs(n.p) < 60 for n in exponents) and all(
        max(abs(n.p), n.q) < 10**200 for n in value.atoms(sp.Rational)
    )


def _in_roots_of_integers(number: sp.Expr) -> bool:
    plain = number.is_number and not number.atoms(sp.Function, sp.NumberSymbol)
    roots = number.atoms(sp.Pow)
    return (
        plain and is_short(number) and all(r.base.is_Integer and r.exp.is_Rational for r in roots)
    )


def _exponents(monomial: int) -> Iterator[tuple[int, int]]:
    index = 0
    while monomial:
        power = (monomial + _FIELD // 2) % _FIELD - _FIELD // 2
        if power:
            yield index, power
        monomial = (monomial - power) >> _FIELD_BITS
        index += 1


def _reduced(terms: dict[int, int], index: int, degree: int, base: int) -> dict[int, int]:
    shift = _FIELD_BITS * index
    borrow = (1 << shift) // 2  # makes up for negative exponents in the fields below
    reduced: dict[int, int] = {}
    for monomial, c in terms.items():
        whole = ((monomial + borrow) >> shift) % _FIELD // degree
        key = monomial - (whole * degree << shift)
        reduced[key] = reduced.get(key, 0) + c * base**whole
    return reduced

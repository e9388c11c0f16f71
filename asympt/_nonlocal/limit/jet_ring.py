"""Polynomials in fields, their derivatives and coefficients, which can be differentiated."""

import math
from collections import defaultdict
from collections.abc import Iterator
from random import Random

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.ring import Polynomial, Ring, _exponents
from asympt._nonlocal.calculus import differentiate

_CANCELLED = 1e-12


class JetRing(Ring):
    """A sum that holds no field is one generator, so that 2 + sin(x) cancels with its inverse."""

    def __init__(self) -> None:
        super().__init__(Assumptions())
        self._sums: dict[sp.Expr, Polynomial] = {}
        self._powers: dict[int, tuple[tuple[sp.Expr, int], ...]] = {}
        self._images: dict[tuple[sp.Expr, ...], Polynomial] = {}
        self._point: dict[sp.Expr, sp.Expr] = {}
        self._numbers: dict[sp.Expr, complex] = {}
        self._random = Random(0)

    def __call__(self, value: sp.Expr | int) -> Polynomial:
        if isinstance(value, int) or not (value.is_Add or value.is_Pow) or value.is_number:
            return super().__call__(value)
        if value not in self._sums:
            base, exponent = value.as_base_exp()
            if base.is_Add and exponent.is_Integer and (exponent < 0 or not base.has(AppliedUndef)):
                content, base = base.primitive()
                if base.could_extract_minus_sign():
                    content, base = -content, -base
                self._sums[value] = self(content**exponent) * self.generator(base, int(exponent))
            else:
                self._sums[value] = super().__call__(value)
        return self._sums[value]

    def powers(self, monomial: int) -> tuple[tuple[sp.Expr, int], ...]:
        if monomial not in self._powers:
            found = tuple((self._generators[i], power) for i, power in _exponents(monomial))
            self._powers[monomial] = found
        return self._powers[monomial]

    def derivative(self, p: Polynomial, variable: sp.Symbol) -> Polynomial:
        """Σ g ∂p/∂g · g′/g over the generators g."""
        parts: dict[sp.Expr, dict[int, int]] = defaultdict(dict)
        for monomial, c in p.terms.items():
            for g, power in self.powers(monomial):
                parts[g][monomial] = c * power
        return self.dot(
            (Polynomial(self, terms, p.denominator), self(slope) * self.generator(g, -1))
            for g, terms in parts.items()
            if (slope := differentiate(g, variable)) != 0
        )

    def taylor(self, p: Polynomial, variable: sp.Symbol, centre: sp.Expr) -> Iterator[Polynomial]:
        """The coefficients of p in powers of variable - centre."""
        count = 0
        while True:
            yield self.at(p, variable, centre)
            count += 1
            p = self.derivative(p, variable).scaled(1, count)

    def at(self, p: Polynomial, variable: sp.Symbol, centre: sp.Expr) -> Polynomial:
        def image(monomial: int) -> Polynomial:
            images = (self._image(*each, variable, centre) for each in self.powers(monomial))
            return math.prod(images, start=self.one)

        return self.dot((image(m), self.one.scaled(c, p.denominator)) for m, c in p.terms.items())

    def _image(self, g: sp.Expr, power: int, variable: sp.Symbol, centre: sp.Expr) -> Polynomial:
        key = g, power, variable, centre
        if key not in self._images:
            moved = g.xreplace({variable: centre})
            kinks = g.atoms(sp.Abs, sp.sign, sp.Heaviside)
            gaps = [x.args[0] for x in kinks]
            gaps += [x.args[0] - x.args[1] for x in g.atoms(sp.Min, sp.Max)]
            on_kink = any(gap.xreplace({variable: centre}) == 0 for gap in gaps)
            if on_kink or (moved**power).has(sp.zoo, sp.nan):
                raise NoSeries("an integrand is not smooth at the centre of its kernel")
            self._images[key] = self.generator(g, power) if moved == g else self(moved**power)
        return self._images[key]

    def by_fields(self, p: Polynomial) -> Iterator[tuple[sp.Expr, Polynomial]]:
        """Each product of fields and their derivatives, and its coefficient unless that cancels."""
        groups: dict[tuple[tuple[sp.Expr, int], ...], dict[int, int]] = defaultdict(dict)
        for monomial, c in p.terms.items():
            key = tuple(x for x in self.powers(monomial) if isinstance(x[0], AppliedUndef))
            groups[key][monomial] = c
        for key, terms in groups.items():
            if not self.cancels(part := Polynomial(self, terms, p.denominator)):
                inverse = math.prod((self.generator(g, -n) for g, n in key), start=self.one)
                yield sp.Mul(*(g**n for g, n in key)), part * inverse

    def cancels(self, p: Polynomial) -> bool:
        """Whether relations among the generators make it zero, as in sin² + cos² - 1."""
        terms = [
            c / p.denominator * math.prod(self._number(g) ** n for g, n in self.powers(monomial))
            for monomial, c in p.terms.items()
        ]
        return abs(sum(terms)) <= _CANCELLED * sum(map(abs, terms))

    def _number(self, g: sp.Expr) -> complex:
        """Its value at a random point, or a random value if it is piecewise or has none."""
        if g not in self._numbers:
            for unknown in sp.ordered(g.atoms(AppliedUndef, sp.Symbol) - self._point.keys()):
                self._point[unknown] = sp.Float(self._random.uniform(0.5, 1.5))
            value = g.xreplace(self._point).evalf()
            usable = value.is_finite and value.is_number and 1e-6 < abs(value) < 1e6
            is_generic = usable and not g.has(sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max)
            self._numbers[g] = complex(value) if is_generic else self._random.uniform(0.5, 1.5)
        return self._numbers[g]

"""Truncated series in ε, with the integrals that the depletion layer takes of them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import product
from math import factorial, prod
from operator import mul
from typing import Any

import sympy as sp
from sympy.polys.ring_series import rs_exp, rs_mul
from sympy.polys.rings import PolyElement

from asympt._formula.symbols import Z
from asympt._theory.kernel import kernel_rule
from asympt._theory.kernel_integral import first_index, layer_family
from asympt._theory.layer_integral import LayerIntegral
from asympt._theory.symbols import OFFERS, B, kappa, nth, nu

TAIL = sp.Symbol("Q")


class LayerRing:
    """Polynomials in ε, z, u, Q(z), b, and the functions of r that appear through ε^order.

    A subclass adds the kernel's other `functions` of z, and says how to integrate with it.
    """

    family: Any

    def __init__(
        self, order: int, functions: Sequence[sp.Symbol], integrals: Iterable[tuple[int, int]]
    ) -> None:
        self.order, self.of_z = order, (Z, TAIL, *functions)
        powers = range(order + 1)
        offers = OFFERS["M"]
        families: list[dict] = [
            dict(enumerate((sp.Dummy("eps"), Z, sp.Dummy("u"), TAIL, B))),
            dict(enumerate(functions)),
            {(n, m): nth(kappa(n), m) for n in powers for m in range(order + 1 - n)},
            {n: nu(n) for n in powers},
            {m: nth(offers, m) / offers for m in powers[1:]},
            {(k, l): self.family(k, l, kappa(0)) for k, l in integrals},
            dict(enumerate(self._constants())),
        ]
        self._meanings = [meaning for family in families for meaning in family.values()]
        self._ring, *generators = sp.ring(f"x:{len(self._meanings)}", sp.QQ)
        unused = iter(generators)
        variables, others, self.kappas, self.nus, self._offers, self._integrals, self._numbers = (
            {key: next(unused) for key in family} for family in families
        )
        self.eps, self.z, self.u, self._tail, self.b = variables.values()
        self._functions = list(others.values())
        self.nu_series = sum(self.eps**n * self.nus[n] for n in powers)

    def times(self, first: PolyElement, second: PolyElement) -> PolyElement:
        return rs_mul(first, second, self.eps, self.order + 1)

    def exp(self, series: PolyElement) -> PolyElement:
        """Of a series with no constant term."""
        return rs_exp(series, self.eps, self.order + 1) if series else self._ring.one

    def offers(self) -> PolyElement:
        """w_M(r + εbz)/w_M(r)."""
        step = self.eps * self.b * self.z
        return sum((w * step**m / factorial(m) for m, w in self._offers.items()), self._ring.one)

    def offset(self, gap: PolyElement, u: PolyElement) -> PolyElement:
        """y - r = εb gap/(1 + εu)."""
        return self.times(self.eps * self.b * gap, self._jacobian(u))

    def pressure(self, gap: PolyElement, u: PolyElement) -> PolyElement:
        """κ(y)/(1 + εu), by Taylor's series about r."""
        offset, total = self.offset(gap, u), self._ring.zero
        for m in range(self.order, -1, -1):
            derivative = sum(self.eps**n * self.kappas[n, m] for n in range(self.order + 1 - m))
            total = derivative + self.times(total, offset) / (m + 1)
        return self.times(total, self._jacobian(u))

    def deepening(self, gap: PolyElement) -> PolyElement:
        """A - κ₀Q, where A = ∫_z^∞ φ(u) κ(y)/(1 + εu) du."""
        depth = self._map(self.pressure(gap, self.u), [self.u], self._tail_moment)
        return depth - self.kappas[0, 0] * self._tail

    def survival(self, gap: PolyElement) -> PolyElement:
        """exp(-A) without its factor exp(-κ₀Q)."""
        return self.exp(-self.deepening(gap))

    def average(self, series: PolyElement) -> PolyElement:
        """∫ φ exp(-κ₀Q) series dz."""
        return self._map(series, [self._tail, self.z, *self._functions], self._integral)

    def whole_line(self, series: PolyElement) -> PolyElement:
        """∫ φ(u) series du."""
        return self._map(series, [self.u], self._moment)

    def available(self) -> PolyElement:
        """exp(-A) w_M(s)/w_M(r), without its factor exp(-κ₀Q): the men on whom a woman draws."""
        return self.times(self.survival(self.z - self.u), self.offers())

    def left_over(self) -> PolyElement:
        """exp(-A) once every woman has chosen, without its factor exp(-κ₀)."""
        return self.exp(self.kappas[0, 0] - self.whole_line(self.pressure(-self.u, self.u)))

    def at_power(self, series: PolyElement, n: int) -> PolyElement:
        return series.coeff_wrt(self.eps, n)

    def without(self, series: PolyElement, *generators: PolyElement) -> PolyElement:
        """The series with these generators set to zero."""
        return self._map(series, list(generators), lambda *powers: int(not any(powers)))

    def expression(self, polynomial: PolyElement) -> sp.Expr:
        return polynomial.as_expr(*self._meanings)

    def expressions(self, series: PolyElement) -> list[sp.Expr]:
        """The coefficient of each power of ε."""
        return [self.expression(self.at_power(series, n)) for n in range(self.order + 1)]

    def _jacobian(self, u: PolyElement) -> PolyElement:
        return sum((-self.eps * u) ** n for n in range(self.order + 1))

    def _constants(self) -> list[sp.Expr]:
        """Numbers that are not rational, and so need generators."""
        return []

    def _moment(self, n: int) -> PolyElement:
        raise NotImplementedError

    def _tail_moment(self, n: int) -> PolyElement:
        """∫_z^∞ uⁿ φ(u) du."""
        raise NotImplementedError

    def _integral(self, l: int, *powers: int) -> PolyElement:
        """∫ φ Q^l exp(-κ₀Q) dz, with these powers of z and of the other functions."""
        raise NotImplementedError

    def _map(
        self, series: PolyElement, generators: list[PolyElement], image: Callable[..., PolyElement]
    ) -> PolyElement:
        """The linear map that sends each product of the generators to image(their powers)."""
        places = [self._ring.index(generator) for generator in generators]
        cofactors: dict[tuple[int, ...], PolyElement] = defaultdict(lambda: self._ring.zero)
        for monomial, coefficient in series.items():
            rest = list(monomial)
            for place in places:
                rest[place] = 0
            cofactors[tuple(monomial[place] for place in places)][tuple(rest)] = coefficient
        return sum((rest * image(*powers) for powers, rest in cofactors.items()), self._ring.zero)


class GaussianRing(LayerRing):
    """Every partial moment is a polynomial in z, φ and Q, and a power of z goes by parts."""

    family = LayerIntegral

    def __init__(self, order: int) -> None:
        super().__init__(order, [sp.Symbol("varphi")], product(range(order + 1), range(order + 1)))
        self._by_parts = cache(self._reduce)

    def _moment(self, n: int) -> PolyElement:
        return self._ring(0 if n % 2 else prod(range(n - 1, 0, -2)))

    def _tail_moment(self, n: int) -> PolyElement:
        (density,) = self._functions
        if n < 2:
            return density if n else self._tail
        return self.z ** (n - 1) * density + (n - 1) * self._tail_moment(n - 2)

    def _integral(self, l: int, *powers: int) -> PolyElement:
        return self._by_parts(*powers, l)

    def _reduce(self, j: int, k: int, l: int) -> PolyElement:
        """∫ z^j φ^(k+1) Q^l exp(-κ₀Q) dz, by parts: zφ = -φ′ and Q′ = -φ."""
        if j == 0:
            return self._integrals[k, l]
        total = self.kappas[0, 0] * self._by_parts(j - 1, k + 1, l)
        if j > 1:
            total += (j - 1) * self._by_parts(j - 2, k, l)
        if l > 0:
            total -= l * self._by_parts(j - 1, k + 1, l - 1)
        return total / (k + 1)


class KernelRing(LayerRing):
    """The partial moments P₁, P₂, ... are functions in their own right."""

    def __init__(self, order: int, kernel: sp.Expr) -> None:
        self.family, self._rule = layer_family(kernel), kernel_rule(kernel)
        # A power of z, or of u within a partial moment, comes with a power of ε.
        costs = [1, *range(1, order + 1)]
        powers = product(*(range(order // cost + 1) for cost in costs))
        firsts = [first_index(each) for each in powers if sum(map(mul, each, costs)) <= order]
        partial_moments = [sp.Symbol(f"P_{n}") for n in range(1, order + 1)]
        super().__init__(order, partial_moments, product(firsts, range(order + 1)))

    def _constants(self) -> list[sp.Expr]:
        return [self._rule.moment(n) for n in range(self.order + 1)]

    def _moment(self, n: int) -> PolyElement:
        value = self._rule.moment(n)
        return self._ring(value) if value.is_Rational else self._numbers[n]

    def _tail_moment(self, n: int) -> PolyElement:
        return self._functions[n - 1] if n else self._tail

    def _integral(self, l: int, *powers: int) -> PolyElement:
        return self._integrals[first_index(powers), l]

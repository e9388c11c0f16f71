"""∫ T(z) exp(-P(z)) dz, where each z runs over a line or a half-line, and P has weight 1.

Variables that nothing couples give Γ. A Gaussian block takes integration by parts, which leaves a
lower Gaussian on each face. Two variables otherwise coupled give Γ times a single integral.
"""

import itertools
from collections.abc import Iterable
from functools import cache

import numpy as np
import sympy as sp

from asympt._integrals.constants.finite_part import Constants
from asympt._integrals.constants.simple import in_simple_constants
from asympt._integrals.integrand import OutOfReach
from asympt._integrals.locate.in_a_box import NotIsolated
from asympt._integrals.locate.special_points import special_points
from asympt._integrals.series.ring import Polynomial, Ring
from asympt._support.errors import InputError

Block = tuple[sp.Symbol, ...]


def _blocks(variables: Iterable[sp.Symbol], links: Iterable[sp.Expr]) -> list[Block]:
    groups = [{z} for z in variables]
    for link in links:
        joined, groups = sp.sift(
            groups, lambda g, link=link: bool(g & link.free_symbols), binary=True
        )
        groups += [set().union(*joined)] * bool(joined)
    return [tuple(sp.ordered(group)) for group in groups]


class Moments:
    """A positive variable runs over a half-line. `is_plain` stays true while T is a monomial."""

    def __init__(
        self, form: sp.Expr, weights: dict[sp.Symbol, sp.Expr], ring: Ring, constants: Constants
    ) -> None:
        self.weights, self.ring, self.constants = weights, ring, constants
        self.terms = sp.Add.make_args(sp.expand(form))
        self.is_plain = True
        self._of_block, self._gaussian = cache(self._block), cache(self._by_parts)
        self._matrices = cache(self._inverted)
        self._own = _blocks(weights, self.terms)

    def __call__(self, term: sp.Expr) -> Polynomial:
        constant, moving = term.as_independent(*self.weights, as_Add=False)
        factors = sp.Mul.make_args(moving)
        links = [f for f in factors if len(f.free_symbols & self.weights.keys()) > 1]
        total = self.ring(constant)
        for block in _blocks(self.weights, [*self.terms, *links]) if links else self._own:
            total *= self._of_block(block, sp.Mul(*(f for f in factors if f.has(*block))))
        return total

    def _form(self, block: Block) -> sp.Expr:
        return sp.Add(*(term for term in self.terms if term.has(*block)))

    def _block(self, block: Block, factor: sp.Expr) -> Polynomial:
        powers = factor.as_powers_dict()
        whole = all(
            b == 1 or (b in block and sp.S(e).is_Integer and e > 0) for b, e in powers.items()
        )
        if len(block) == 1:
            return self.ring(self._single(block[0], factor))
        if whole and self._matrices(block) is not None:
            return self._gaussian(block, tuple(int(powers.get(z, 0)) for z in block))
        if len(block) > 2:
            raise NotIsolated
        self.is_plain = False
        signs = itertools.product(*((1,) if z.is_positive else (1, -1) for z in block))
        return self.ring(sp.Add(*(self._quadrant(block, factor, each) for each in signs)))

    def _single(self, z: sp.Symbol, factor: sp.Expr) -> sp.Expr:
        known, u, total = self.ring.assumptions, sp.Dummy(positive=True), sp.S.Zero
        for side in (1,) if z.is_positive else (1, -1):
            steepness = self._form((z,)).xreplace({z: sp.S(side)})
            if not steepness.has(sp.I) and known.sampled_sign(steepness) != 1:
                raise NotIsolated
            logs, size = sp.sift(
                sp.Mul.make_args(factor.xreplace({z: side * u})),
                lambda f: f.has(sp.log(u)),
                binary=True,
            )
            c, power = sp.Mul(*size).as_coeff_exponent(u)
            if c.has(u):
                raise OutOfReach(f"The amplitude has a factor {factor} that is no power there.")
            if known.sampled_sign(power + 1) != 1:
                raise InputError(
                    "The integral diverges: the amplitude is not integrable at the minimum."
                )
            s, count = sp.Dummy(), sp.Mul(*logs).as_coeff_exponent(sp.log(u))[1]
            mellin = (
                self.weights[z]
                * sp.gamma(s * self.weights[z])
                * steepness ** (-s * self.weights[z])
            )
            total += c * mellin.diff(s, count).xreplace({s: power + 1})
        return in_simple_constants(total)

    def _quadrant(self, block: Block, factor: sp.Expr, signs: tuple[int, ...]) -> sp.Expr:
        """With the first variable at r^w, and the second at y times its own power of r."""
        (a, b), known = block, self.ring.assumptions
        r, y = sp.Dummy(positive=True), sp.Dummy(positive=True)
        scaled = factor.xreplace({z: z * r ** self.weights[z] for z in block})
        on_edge = {a: sp.S(signs[0]), b: signs[1] * y}
        degree = known.typical((r * scaled.diff(r) / scaled).xreplace({r: 1}).xreplace(on_edge))
        s = sp.nsimplify(degree.evalf(30), rational=True) + self.weights[a] + self.weights[b]
        size, form = self._form(block).xreplace(on_edge).as_independent(sp.I, as_Add=False)[::-1]
        size, form = (sp.I, sp.expand(size * form / sp.I)) if size.has(sp.I) else (sp.S.One, form)
        sign = known.sampled_sign(form)
        if (
            factor.has(sp.log)
            or not sign
            or size * sign == -1
            or len(special_points([], [form], y, (sp.S.Zero, sp.oo), known)) > 2
        ):
            raise NotIsolated
        integral = self.constants.finite_part(
            factor.xreplace(on_edge) * (sign * form) ** -s, y, sp.S.Zero, sp.oo
        )
        return in_simple_constants(self.weights[a] * sp.gamma(s) * (sign * size) ** -s * integral)

    def _inverted(self, block: Block) -> tuple[sp.Matrix, sp.Expr] | None:
        """The covariance and the mass of a Gaussian block, if it has them in closed form."""
        if not block:
            return sp.zeros(0), sp.S.One
        others = dict.fromkeys(set(self.weights) - set(block), sp.S.Zero)
        hessian = sp.hessian(self._form(block).xreplace(others), block)
        unit = sp.I if hessian.has(sp.I) else sp.S.One
        real = sp.expand(hessian / unit)
        halves = [k for k, z in enumerate(block) if z.is_positive]
        if real.has(sp.I, *block) or len(halves) > (3 if unit == 1 else 1):
            return None
        values = np.linalg.eigvalsh(np.array(self.ring.assumptions.typical(real), dtype=float))
        if (values.min() if unit == 1 else abs(values).min()) < 1e-12 * abs(
            values
        ).max() or not values.any():
            return None
        determinant = sp.factor(sp.expand(real.det(method="berkowitz")))
        inverse = (real.adjugate(method="berkowitz").expand() / determinant).applyfunc(sp.factor)
        turn = sp.S.One if unit == 1 else sp.exp(-sp.I * sp.pi * int(np.sign(values).sum()) / 4)
        mass = (
            (2 * sp.pi) ** sp.Rational(len(block), 2)
            * turn
            / sp.sqrt(determinant * int(np.sign(values).prod()))
        )
        # The chance that up to three Gaussians are all positive (Sheppard's formula).
        pairs = itertools.combinations(halves, 2)
        angles = sum(
            sp.asin(inverse[i, j] / sp.sqrt(inverse[i, i] * inverse[j, j])) for i, j in pairs
        )
        return inverse / unit, mass * (1 + 2 * angles / sp.pi) / 2 ** len(halves)

    def _by_parts(self, block: Block, powers: tuple[int, ...]) -> Polynomial:
        if (found := self._matrices(block)) is None:
            raise NotIsolated
        ring, (covariance, mass) = self.ring, found
        if not any(powers):
            return ring(mass)
        i = next(k for k, power in enumerate(powers) if power)
        lower = _lowered(powers, i)
        pairs = []
        for j, z in enumerate(block):
            if lower[j]:
                pairs.append(
                    (
                        ring(covariance[i, j]).scaled(lower[j]),
                        self._gaussian(block, _lowered(lower, j)),
                    )
                )
            elif z.is_positive:
                face = self._gaussian(block[:j] + block[j + 1 :], lower[:j] + lower[j + 1 :])
                pairs.append((ring(covariance[i, j]), face))
        return ring.dot(pairs)


def _lowered(powers: tuple[int, ...], k: int) -> tuple[int, ...]:
    return (*powers[:k], powers[k] - 1, *powers[k + 1 :])

"""A kernel J(z), which may be signed, skew or cut off, and its moments ∫ zⁿ J dz."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property, lru_cache

import numpy as np
import sympy as sp
from numpy.polynomial import legendre

from asympt._formula.breakpoints import breakpoints
from asympt._formula.budget import limited_work
from asympt._formula.numeric import vectorised
from asympt._formula.symbols import Z
from asympt._formula.tokens import FormulaError
from asympt._nonlocal.calculus import PIECEWISE
from asympt._support.errors import InputError
from asympt._support.types import Array

_OCTAVES = np.exp2(np.arange(-40, 121), dtype=np.float64)
# A tail's power is read this many octaves past the kernel's own scale.
_TAIL_OCTAVE = 22
_NODES, _MOST_PANELS = 16, 4000
_ROUNDING, _WORST_ERROR = 1e-14, 1e-9
_NEGLIGIBLE = 1e-17


@cache
def _gauss(count: int) -> tuple[Array, Array]:
    nodes, weights = legendre.leggauss(count)
    return (1 + nodes) / 2, weights / 2


def panel_rule(edges: Array, count: int) -> tuple[Array, Array]:
    """Gauss's nodes and weights, with a last axis for each panel between the edges."""
    nodes, weights = _gauss(count)
    lengths = np.diff(edges)[..., None]
    return edges[..., :-1, None] + lengths * nodes, np.abs(lengths) * weights


@dataclass(frozen=True)
class Weighting:
    """A kernel. `values` are those of the parameters in its formula and its support.

    With no formula its moments are symbols, past those that are `given`.
    """

    name: str
    formula: sp.Expr | None
    support: tuple[sp.Expr, sp.Expr] = (-sp.oo, sp.oo)
    values: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    given: tuple[sp.Expr, ...] = ()
    even: bool = False
    label: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.label or self.name

    def __call__(self, z: Array) -> Array:
        formula, lo, hi = self._in_numbers
        values = vectorised(formula, Z)(z)
        # Far out, a formula that tends to zero may give inf/inf.
        outside = (z < lo) | (z > hi) | (np.isnan(values) & (np.abs(z) > 20))
        return np.where(outside, 0, values)

    def require_formula(self) -> sp.Expr:
        if self.formula is None:
            raise InputError(f"The kernel {self} has no formula, so give it one under [kernels].")
        return self.formula

    @cached_property
    def _in_numbers(self) -> tuple[sp.Expr, float, float]:
        formula, lo, hi = sp.Tuple(self.require_formula(), *self.support).xreplace(
            dict(self.values)
        )
        return formula, float(lo), float(hi)

    @cached_property
    def corners(self) -> Array:
        """Zero, and wherever else it may jump or bend."""
        formula, lo, hi = self._in_numbers
        found = [0.0, *(end for end in (lo, hi) if math.isfinite(end))]
        if formula.has(*PIECEWISE) or any(not x.exp.is_Integer for x in formula.atoms(sp.Pow)):
            found += [z for z in self._landmarks if lo < z < hi]
        return np.unique(found)

    @cached_property
    def _landmarks(self) -> list[float]:
        sides = {side: self._in_numbers[0].xreplace({Z: side * Z}) for side in (-1, 1)}
        return [side * z for side, f in sides.items() for z in breakpoints(f, Z, 0, 1e4)]

    @cached_property
    def _octaves(self) -> tuple[Array, int]:
        """The mass of |J| in each octave of |z|, and the octave that holds most."""
        z, weights = panel_rule(_OCTAVES, _NODES)
        with np.errstate(all="ignore"):
            masses = ((np.abs(self(z)) + np.abs(self(-z))) * weights).sum(axis=1)
        return masses, int(np.argmax(np.nan_to_num(masses)))

    @cached_property
    def tail(self) -> sp.Expr:
        """The n from which ∫ |z|ⁿ |J| dz diverges."""
        if self.formula is None:
            return sp.oo
        masses, peak = self._octaves
        if peak + _TAIL_OCTAVE + 2 >= len(masses) or np.isinf(masses).any():
            return sp.S.Zero
        near, far = masses[peak + _TAIL_OCTAVE :: 2][:2]
        return sp.Rational(round(50 * math.log2(near / far)), 100) if min(near, far) > 0 else sp.oo

    def require_mass(self) -> None:
        if self.tail <= 0:
            raise InputError(f"The kernel {self} has no finite mass: its moment 0 diverges.")

    @cached_property
    def _all_edges(self) -> Array:
        """Panels, halved until J is a polynomial on each, to rounding."""
        _, lo, hi = self._in_numbers
        self.require_mass()
        octaves = _OCTAVES[self._octaves[1] :]
        edges = np.unique(np.r_[-octaves, octaves, self.corners, self._landmarks].clip(lo, hi))
        to_legendre = np.linalg.inv(legendre.legvander(2 * _gauss(_NODES)[0] - 1, _NODES - 1))
        while True:
            z, weights = panel_rule(edges, _NODES)
            values, lengths = self(z), np.diff(edges)
            if not np.isfinite(values).all():
                where = min(z[~np.isfinite(values)], key=abs)
                raise InputError(f"The kernel {self} is not a finite real at z = {where:.4g}.")
            total = (np.abs(values) * weights).sum()
            if total == 0:
                raise InputError(f"The kernel {self} is zero everywhere.")
            errors = np.abs(values @ to_legendre[-2:].T).max(axis=1) * lengths / total
            split = (errors > _ROUNDING) & (lengths > 1e-12 * np.abs(z[:, 0]) + 1e-60)
            if not split.any() or len(edges) > _MOST_PANELS:
                break
            edges = np.union1d(edges, (edges[:-1] + lengths / 2)[split])
        if errors.sum() > _WORST_ERROR:
            raise InputError(
                f"The kernel {self} cannot be integrated near z = {z[errors.argmax(), 0]:.3g}: "
                "its moment 0 diverges there, or it oscillates without end."
            )
        return edges

    @cached_property
    def edges(self) -> Array:
        """Those of the panels that hold all of |J| but a negligible share."""
        z, weights = panel_rule(self._all_edges, _NODES)
        masses = (np.abs(self(z)) * weights).ravel()
        least = _NEGLIGIBLE * masses.sum()
        kept = np.flatnonzero((np.cumsum(masses) > least) & (np.cumsum(masses[::-1])[::-1] > least))
        # A tail that fades is cut at a node, and one that stops at its panel's edge.
        edges, fading = self._all_edges, np.r_[0, masses, 0] > 0
        ends = [
            z.flat[i + side] if fading[i + side + 1] else edges[i // _NODES + (side > 0)]
            for i, side in ((kept[0], -1), (kept[-1], 1))
        ]
        return np.unique(edges.clip(*ends))

    def _quadrature(self, n: int) -> tuple[float, float]:
        """∫ zⁿ J dz, and ∫ |zⁿ J| dz."""
        z, weights = panel_rule(self._all_edges, 2 * _NODES)
        masses = self(z) * weights
        terms = masses[masses != 0] * z[masses != 0] ** n
        return math.fsum(terms), math.fsum(np.abs(terms))

    @cached_property
    def spread(self) -> float:
        """The root mean square of z under |J|, or the kernel's scale if that is infinite."""
        if self.tail <= 2:
            return float(_OCTAVES[self._octaves[1]])
        return math.sqrt(self._quadrature(2)[1] / self._quadrature(0)[1])

    def moment(self, n: int) -> sp.Expr:
        """In closed form if one is found that agrees with quadrature, and otherwise a decimal."""
        if n < len(self.given):
            return self.given[n]
        if self.formula is None:
            return sp.S.Zero if self.even and n % 2 else sp.Symbol(f"{self.name}_{n}")
        return _moment(self, n)


@lru_cache(maxsize=1024)
def _moment(kernel: Weighting, n: int) -> sp.Expr:
    value, size = kernel._quadrature(n)
    if not kernel.values:
        return _recognised(value, _ROUNDING * size, n)
    closed = _rescaled(kernel, n)
    if closed is None and not (n > 1 and _moment(kernel, n - 2).is_Float):
        closed = _integrated(kernel, n)
    if closed is not None:
        number = vectorised(closed.xreplace(dict(kernel.values)))()
        if abs(number - value) <= _WORST_ERROR * size:
            return closed
    return sp.Float(value) if abs(value) > _ROUNDING * size else sp.S.Zero


def _recognised(value: float, error: float, n: int) -> sp.Expr:
    """A fraction times a power of √π and perhaps √2, if it is too short to agree by chance."""
    for power in sorted(range(-2, 2 * n + 3), key=abs):
        for root in (1, 2):
            unit = math.pi ** (power / 2) * math.sqrt(root)
            longest = math.sqrt(1e-6 * unit / error)
            fraction = Fraction(value / unit).limit_denominator(max(int(longest), 1))
            if abs(fraction * unit - value) <= error and (longest >= 1 or unit == 1):
                return sp.Rational(fraction) * sp.sqrt(sp.pi) ** power * sp.sqrt(root)
    return sp.Float(value)


def _rescaled(kernel: Weighting, n: int) -> sp.Expr | None:
    """Where the parameters only stretch it and multiply it."""
    twins = {x: sp.Dummy(positive=True) for x, value in kernel.values if value > 0}
    formula, *ends = sp.Tuple(kernel.formula, *kernel.support).xreplace(twins)
    for scale in [
        sp.S.One,
        *(x**p for x in twins.values() for p in (1, -1, sp.S.Half, -sp.S.Half)),
    ]:
        height, shape = formula.xreplace({Z: scale * Z}).as_independent(Z, as_Add=False)
        lo, hi = (end / scale for end in ends)
        if sp.Tuple(shape, lo, hi).free_symbols <= {Z}:
            moment = height * scale ** (n + 1) * _moment(Weighting("", shape, (lo, hi)), n)
            return moment.xreplace({twin: symbol for symbol, twin in twins.items()})
    return None


def _integrated(kernel: Weighting, n: int) -> sp.Expr | None:
    """In the parameters, each of which keeps the sign of its value. None if SymPy finds nothing."""
    assert kernel.formula is not None
    signed = {
        symbol: sp.Dummy(real=True, **{"positive": True} if value > 0 else {})
        for symbol, value in kernel.values
    }
    formula, lo, hi = (x.xreplace(signed) for x in (kernel.formula, *kernel.support))
    _, first, last = kernel._in_numbers
    z = sp.Dummy("z", positive=True)
    sides = [(1, lo if first > 0 else 0, hi)] * (last > 0)
    sides += [(-1, -hi if last < 0 else 0, -lo)] * (first < 0)
    halves: dict[tuple[sp.Expr, ...], sp.Expr] = {}
    for side, *ends in sides:
        part = (side * z) ** n * formula.xreplace({Z: side * z})
        halves[tuple(ends)] = halves.get(tuple(ends), 0) + part
    try:
        with limited_work():
            if (lo, hi) == (-sp.oo, sp.oo) and (gaussian := _gaussian_moment(formula, n)):
                total = gaussian
            else:
                parts = (sp.integrate(f, (z, *ends), conds="none") for ends, f in halves.items())
                total = sp.Add(*parts)
            total = sp.factor_terms(sp.expand(total))
    except (FormulaError, NotImplementedError, ValueError, TypeError, sp.PolynomialError):
        return None
    if total.has(sp.Integral, sp.Piecewise, sp.meijerg, sp.hyper, sp.nan, sp.oo, sp.I):
        return None
    return total.xreplace({twin: symbol for symbol, twin in signed.items()})


def _gaussian_moment(formula: sp.Expr, n: int) -> sp.Expr | None:
    """For a polynomial times a Gaussian of any mean, over which SymPy takes seconds."""
    bells = [factor for factor in sp.Mul.make_args(formula) if isinstance(factor, sp.exp)]
    exponent, rest = sp.Add(*(bell.exp for bell in bells)).as_poly(Z), formula / sp.Mul(*bells)
    if exponent is None or exponent.degree() != 2 or not rest.is_polynomial(Z):
        return None
    a, b, c = exponent.all_coeffs()
    variance = -1 / (2 * a)
    centred = sp.Poly((Z**n * rest).xreplace({Z: Z + b * variance}), Z)
    even = ((k, c) for (k,), c in centred.terms() if k % 2 == 0)
    mean = sp.Add(*(c * sp.factorial2(k - 1) * variance ** (k // 2) for k, c in even))
    return sp.sqrt(2 * sp.pi * variance) * sp.exp(sp.expand(c + b**2 * variance / 2)) * mean

"""The sum over the regions, worked out until enough of its terms are not zero.

Each region is cut off where it overlaps the next. The cuts cancel in the sum, except that a term
log^m u/u of an inner region leaves a power of the logarithm of its scale behind.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cmp_to_key

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.constants.ends import divergent_part
from asympt._integrals.constants.finite_part import Constants
from asympt._integrals.constants.finite_sums import closed_sums, finite_sum
from asympt._integrals.integral import Derived, Integral
from asympt._integrals.integrand import OutOfReach
from asympt._integrals.locate.charts import Chart, Z
from asympt._integrals.methods.regions.lattice import LatticeSearch, first_terms, whole_regions
from asympt._integrals.methods.regions.search import Leaf, Region, RegionSearch
from asympt._integrals.methods.regions.stretch import by_logarithm, terms_of
from asympt._integrals.reading import fresh_variable
from asympt._integrals.series.graded import Level
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.transseries import (
    Transseries,
    compare_prefactors,
    plain_exponential,
    total,
    with_plain_waves,
)
from asympt._integrals.series.truncated import LOG_H, H, Truncated, in_powers_of_h, power_order
from asympt._integrals.series.waves import in_complex_terms, in_real_terms, rectangular

REGIONS, REGULAR = "the method of regions", "integration term by term"
# The search for a further term stops after this many powers of h with none.
_BARREN_RUN = 5


class AllTermsVanish(OutOfReach):
    """The value lies beyond all orders."""


@dataclass(frozen=True)
class _Term:
    """h^power times `factor`, and times the integral of `integrand` over a leaf if there is one."""

    power: sp.Expr
    factor: sp.Expr
    integrand: sp.Expr | None
    leaf: Leaf


def by_regions(integral: Integral, terms: int) -> Derived:
    assumptions = integral.span.assumptions
    constants = Constants(assumptions, fresh_variable(integral.formulas))
    try:
        leaves, parts = _leaves(integral, terms)
        if leaves := _largest(leaves, parts, assumptions):
            value = _Summation(leaves, constants, assumptions, integral.discrete).first(
                terms + bool(parts)
            )
            whole = all(
                not leaf.region.depth and not leaf.stretch.has_lower_levels for leaf in leaves
            )
            parts += (value if whole else value.inexact()).parts
    except NoSeries as cause:
        raise OutOfReach(f"The integrand has no series on one of its scales: {cause}.") from None
    value = total(parts, assumptions).first(terms)
    if not value.count:
        raise AllTermsVanish(
            "Every term examined cancels or is zero, so the value lies beyond all orders of them."
        )
    value = with_plain_waves(_closed(value, constants), assumptions)
    inner = (leaf.region for leaf in leaves if leaf.region.depth)
    places = dict.fromkeys(
        sp.expand_mul(r.position.xreplace({r.u: constants.variable})) for r in inner
    )
    method = REGIONS if places else "adding term by term" if integral.discrete else REGULAR
    return Derived(value, method, constants.notes, scales=tuple(places))


def _leaves(integral: Integral, terms: int) -> tuple[list[Leaf], list[Truncated]]:
    """With the values of those parts of a sum that are added term by term."""
    (f, lower, upper), t, assumptions = (
        integral.formulas,
        integral.span.variable,
        integral.span.assumptions,
    )
    f = f.replace(sp.factorial, lambda z: sp.gamma(z + 1))
    whole = Region(f, t, lower, upper, t)
    if not integral.discrete:
        return list(RegionSearch(assumptions).leaves(whole)), []
    if sp.expand(upper - lower).is_Integer:
        return [], list(
            first_terms(
                replace(whole, upper=lower + sp.expand(upper - lower)), None, terms, assumptions
            ).parts
        )
    search = LatticeSearch(assumptions)
    leaves = [
        leaf
        for region in whole_regions(f, t, lower, upper, assumptions)
        for leaf in search.leaves(region)
    ]
    added = (
        first_terms(region, skipped, terms + 1, assumptions) for region, skipped in search.steep
    )
    return leaves, [part for value in added for part in value.parts]


def _closed(value: Transseries, constants: Constants) -> Transseries:
    """The first term left out is only a size, and needs no closed form."""

    def closed(c: sp.Expr) -> sp.Expr:
        return constants.closed(closed_sums(c, constants.assumptions, constants.notes))

    parts = (replace(p, terms=tuple((k, closed(c)) for k, c in p.terms)) for p in value.parts)
    return Transseries(tuple(parts))


def _size_and_wave(leaf: Leaf, level: Level) -> tuple[sp.Expr, sp.Expr]:
    pinned = leaf.stretch.pinned
    live = ((e, c) for e, c in level.growth.terms.items() if not c.vanishes())
    growth = level.growth.with_terms(live, sp.oo).as_expr(H).xreplace(pinned.pin)
    size, phase = rectangular(growth, pinned) if growth.has(sp.I) else (growth, sp.S.Zero)
    return plain_exponential(size), sp.exp(sp.I * phase)


def _largest(leaves: list[Leaf], added: list[Truncated], assumptions: Assumptions) -> list[Leaf]:
    """Those that no other leaf hides, nor any series that was added up term by term."""
    key = cmp_to_key(lambda a, b: compare_prefactors(a, b, H, assumptions))
    sizes = [key(_size_and_wave(leaf, leaf.stretch.still[0])[0]) for leaf in leaves]
    best = max([*sizes, *(key(p.prefactor) for p in added if p.order is not sp.oo)], default=None)
    return [leaf for leaf, size in zip(leaves, sizes, strict=True) if size == best]


class _Summation:
    def __init__(
        self, leaves: list[Leaf], constants: Constants, assumptions: Assumptions, discrete: bool
    ) -> None:
        self.discrete = discrete
        self.leaves, self.constants, self.assumptions = leaves, constants, assumptions
        self.prefactor = _size_and_wave(leaves[0], leaves[0].stretch.still[0])[0]
        self.sums: dict[sp.Expr, sp.Expr] = {}

    def first(self, count: int) -> Transseries:
        key, typical = power_order(self.assumptions), self.assumptions.typical
        leads = [
            (leaf, v.series.shift + v.series.stripped().lead)
            for leaf in self.leaves
            for v in leaf.stretch.still
        ]
        start = min(typical(power) for _, power in leads)
        unknown = [power for leaf, power in leads if leaf.unfinished]
        reach, found = sp.S.One, list[tuple[sp.Expr, sp.Expr]]()
        while True:
            cutoffs = list(unknown)
            terms = [
                term for leaf in self.leaves for term in self._terms(leaf, start + reach, cutoffs)
            ]
            cutoff = min(cutoffs, key=typical, default=sp.oo)
            for power in sorted({term.power for term in terms} - set(self.sums), key=typical):
                if len(found) <= count and typical(power) < typical(cutoff):
                    self.sums[power] = self._coefficient([t for t in terms if t.power == power])
                    found += [(power, self.sums[power])] * (self.sums[power] != 0)
            powers = [start, *(typical(power) for power, _ in found)]
            gap = (powers[-1] - start) / max(len(found) - 1, 1)
            barren = typical(cutoff) > powers[-1] + max(_BARREN_RUN, 2 * gap)
            if len(found) > count or cutoff is sp.oo or barren or cutoff in unknown:
                break
            reach = max(reach + 1, min(gap * count + sp.S.Half, 2 * reach + 2))
        found.sort(key=lambda term: key(term[0]))  # It refuses powers whose order varies.
        part = Truncated(self.prefactor, tuple(found), cutoff, ended=cutoff is sp.oo)
        return with_plain_waves(Transseries((part,)), self.assumptions).first(count)

    def _terms(self, leaf: Leaf, target: sp.Expr, cutoffs: list[sp.Expr]) -> Iterator[_Term]:
        leaf.stretch.deepen(target)
        for level in leaf.stretch.still:
            wave, series = _size_and_wave(leaf, level)[1], level.series
            cutoffs += [] if series.exact else [series.shift + series.precision]
            for power, c in terms_of(series):
                yield _Term(power, wave, c, leaf)
                if leaf.overlaps and self.assumptions.typical(power) < target:
                    left, missing = self._left_behind(
                        leaf, c, target - self.assumptions.typical(power)
                    )
                    yield from (_Term(power + k, wave * d, None, leaf) for k, d in left)
                    cutoffs += [power + missing] * (missing is not sp.oo)
                elif leaf.overlaps:
                    cutoffs.append(power)

    def _left_behind(
        self, leaf: Leaf, c: sp.Expr, depth: sp.Expr
    ) -> tuple[list[tuple[sp.Expr, sp.Expr]], sp.Expr]:
        """What the cuts at the overlaps leave of the integral of c, as a series in h."""
        left = sp.S.Zero
        for end, cut in leaf.overlaps.items():
            chart = Chart(end, 1 if end == leaf.stretch.lower else -1)
            singular = divergent_part(c, leaf.stretch.u, chart, self.assumptions)
            log = sp.Dummy()
            terms = sp.Add.make_args(sp.expand_mul(singular).xreplace({sp.log(Z): log}))
            logs = sp.Add(*(term for term in terms if not term.has(Z)))
            left -= logs.xreplace({log: -cut if end.is_infinite else cut})
        return in_powers_of_h(left, self.assumptions, int(depth) + 1) if left != 0 else ([], sp.oo)

    def _value(self, term: _Term) -> sp.Expr:
        s, region, constants = term.leaf.stretch, term.leaf.region, self.constants
        if term.integrand is None:
            return sp.S.One
        if self.discrete and region.steps == 1:
            f = term.integrand.xreplace({s.u: constants.variable})
            return finite_sum(f, constants.variable, region.lower, self.assumptions)
        return constants.finite_part(term.integrand, s.u, s.lower, s.upper)

    def _coefficient(self, terms: list[_Term]) -> sp.Expr:
        c = sp.Add(*(term.factor * self._value(term) for term in terms))
        if c.has(H):
            real = in_real_terms(c, H, self.assumptions)
            c = in_complex_terms(c, H, self.assumptions) if real is None else real
        parts = (
            (-LOG_H) ** m * part
            for m, part in by_logarithm(c)
            if not self.assumptions.is_negligible(part)
        )
        return sp.Add(*parts)

"""The sum over the critical points, from the highest down, until enough terms are known."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import sympy as sp

from asympt._integrals.integral import Derived, Integral
from asympt._integrals.integrand import BESSEL, OutOfReach, Piece, fast, in_exponentials, pieces
from asympt._integrals.locate.minima import Findings, Range
from asympt._integrals.locate.special_points import BITS
from asympt._integrals.methods.descent.drift import with_drift
from asympt._integrals.methods.descent.picture import Contour, Panel
from asympt._integrals.methods.descent.sites import Site, Sites
from asympt._integrals.methods.rays.assembly import Silent, assemble
from asympt._integrals.methods.regions.scales import approach
from asympt._integrals.methods.regions.search import Region, RegionSearch
from asympt._integrals.methods.regions.summation import AllTermsVanish, by_regions
from asympt._integrals.methods.rescaling import Rescaling, rescalings, with_h_apart
from asympt._integrals.reading import fresh_variable
from asympt._integrals.series.at_infinity import CIRCULAR, for_large_argument
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.transseries import (
    Transseries,
    logarithm,
    total,
    with_plain_waves,
    with_real_prefactor,
)
from asympt._integrals.series.truncated import H, Truncated
from asympt._support.errors import InputError

STATIONARY, DESCENT = "stationary phase", "steepest descent"
_TINY_H = sp.Float("1e-30", 50)


def by_drifting_saddles(integral: Integral, terms: int) -> Derived:
    """Where a complex exponent grows on several scales."""
    if not integral.integrand.has(sp.I, *CIRCULAR):
        raise OutOfReach("")
    try:
        return by_critical_points(integral, terms, drifting=True)
    except AllTermsVanish:
        raise OutOfReach("") from None


def by_critical_points(integral: Integral, terms: int, *, drifting: bool = False) -> Derived:
    """As it stands, or after a rescaling that keeps the range."""
    span, causes = integral.span, []
    still = not sp.Tuple(span.lower, span.upper).has(H)
    plain = [Rescaling(sp.S.One, integral.integrand, span)] * still
    for rescaling in itertools.chain(plain, rescalings(integral.integrand, span)):
        if rescaling.span.released:
            continue
        try:
            inner = replace(integral, integrand=rescaling.integrand, span=rescaling.span)
            outcome = _expanded(inner, terms, drifting=drifting)
        except OutOfReach as cause:
            causes.append(cause)
            continue
        if rescaling.scale != 1:
            outcome.change = (span.variable, rescaling.scale * rescaling.span.variable)
        return outcome
    raise next((cause for cause in causes if isinstance(cause, AllTermsVanish)), OutOfReach(""))


def by_local_saddles(integral: Integral, terms: int) -> Derived:
    """Saddles that close in on an end or a singular point, or run off to infinity."""
    span = integral.span
    whole = Region(integral.integrand, span.variable, span.lower, span.upper, span.variable)
    search = RegionSearch(span.assumptions)
    with contextlib.suppress(NoSeries):
        list(search.leaves(whole))
    outcomes = []
    for region in search.complex_regions:
        a, b = (approach(end, span.assumptions)[0] for end in (region.lower, region.upper))
        inner = Integral(with_h_apart(region.f, region.u), Range(region.u, a, b, span.assumptions))
        outcomes.append(_expanded(inner, terms + 1))
    value = total(
        (part for outcome in outcomes for part in outcome.value.inexact().parts), span.assumptions
    )
    value = with_plain_waves(value, span.assumptions).first(terms)
    if not value.count:
        raise OutOfReach("")
    u = fresh_variable(integral.formulas)
    scales = tuple(region.position.xreplace({region.u: u}) for region in search.complex_regions)
    return replace(outcomes[0], value=value, method=DESCENT, scales=scales)


def _pieces(integral: Integral, drifting: bool) -> list[Piece]:
    f, t, assumptions = integral.integrand, integral.span.variable, integral.span.assumptions
    f = f.replace(sp.sinc, lambda z: sp.sin(z) / z)
    for kernel in fast(f, BESSEL, t, assumptions):
        root = sp.sqrt(kernel.args[1])
        size, rest = kernel.args[1].as_independent(t, as_Add=False)
        waves = for_large_argument(kernel, 1)
        f = f.xreplace({kernel: sp.expand_mul(waves * root) / sp.sqrt(size) / sp.sqrt(rest)})
    found = pieces(in_exponentials(f, CIRCULAR, t, assumptions), t, assumptions, drifting=drifting)
    if drifting and all(piece.drift == 0 for piece in found):
        raise OutOfReach("")
    return found


def _expanded(integral: Integral, terms: int, *, drifting: bool = False) -> Derived:
    span = integral.span
    surveys = [Sites(piece, span) for piece in _pieces(integral, drifting)]
    adder = _Adder(span, terms)
    on_range = [site for survey in surveys for site in survey.on_range()]
    ceiling = max(adder.size(s.piece, s.landscape.floor) for s in surveys)
    highest = [
        site
        for site in on_range
        if adder.size(site.piece, site.height) >= ceiling - abs(ceiling) * 1e-9
    ]
    try:
        value = adder.total(highest)
        method = STATIONARY if all(s.is_wave for s in surveys) else DESCENT
    except InputError:
        # Its exponentials may be singular one by one, as those of sin(xt)/t and J(xt) are.
        if len(highest) < len(on_range) or len(surveys) == 1 or drifting:
            raise OutOfReach("") from None
        value, method, on_range = Transseries(), "", []
        with contextlib.suppress(AllTermsVanish):
            outcome = by_regions(integral, terms)
            value, method = outcome.value, outcome.method
            if value.last.omitted is not None:
                return outcome
        adder.given = [replace(p, order=sp.oo, ended=True) for p in value.parts if p.terms]
    used = highest if on_range else []
    if value.is_exact or value.last.omitted is None:
        try:
            off_range = [site for survey in surveys for site in survey.off_range(terms + 2)]
        except OutOfReach:
            if not value.count:
                raise
            value = value.inexact()
        else:
            value, used = adder.total(on_range + off_range), adder.used
            method = DESCENT if any(site in off_range for site in used) or not method else method
            if not all(
                s.piece.amplitude.is_rational_function(span.variable)
                and s.piece.phase.is_polynomial(span.variable)
                for s in surveys
            ):
                value = value.inexact()
    if not value.count:
        raise AllTermsVanish(
            "Every term examined is zero, so the value lies beyond all orders, and no saddle, pole "
            "or branch point was found to give it."
        )
    panels = (
        Panel(s.landscape, tuple(u for u in used if u.piece in (s.piece, s.analytic)))
        for s in surveys
    )
    return Derived(value, method, adder.notes, contour=Contour(tuple(panels)))


class _Adder:
    """`given` stands for the points on the range, where they were added up in another way."""

    def __init__(self, span: Range, terms: int) -> None:
        self.span, self.terms = span, terms
        self.given: list[Truncated] = []
        self.notes: list[str] = []
        self.used: list[Site] = []
        self._contribution = cache(self._assembled)

    def size(self, piece: Piece, height: float) -> sp.Expr:
        """The logarithm of the integrand's size, far on in the limit."""
        exponent = logarithm(piece.prefactor) - (abs(height) > 1e-12) * height / H**piece.scale
        return sp.re(self.span.assumptions.typical(exponent.xreplace({H: _TINY_H})).evalf(20))

    def _groups(self, sites: list[Site]) -> Iterator[list[Site]]:
        ranked = sorted(((self.size(s.piece, s.height), s) for s in sites), key=lambda p: -p[0])
        while ranked:
            count = sum(bool(ranked[0][0] - size <= abs(size) * 1e-9) for size, _ in ranked)
            yield [site for _, site in ranked[:count]]
            ranked = ranked[count:]

    def total(self, sites: list[Site]) -> Transseries:
        """A height at which every term cancels is passed over: the paths from there cancel too."""
        parts, self.used = list(self.given), []
        for group in self._groups(sites):
            wanted = self.terms - sum(len(part.terms) for part in parts)
            if wanted < 0 or (parts and parts[-1].order is not sp.oo):
                break
            for count in (wanted + 1, 2 * wanted + 3, 3 * wanted + 10):
                found = (part for site in group for part in self._contribution(site, count))
                value = with_plain_waves(total(found, self.span.assumptions), self.span.assumptions)
                if value.count > wanted or value.is_exact:
                    break
            if value.count:
                parts += value.parts
                self.used += group
        value = total(parts, self.span.assumptions)
        return with_plain_waves(value, self.span.assumptions).first(self.terms)

    def _assembled(self, site: Site, count: int) -> list[Truncated]:
        if site.piece.drift != 0:
            return with_drift(site, self.span, count)
        findings = Findings([site.centre], open_ended=True)
        bits = BITS * site.centre.point.has(sp.Float)
        try:
            part = assemble(site.piece, self.span, findings, count, bits)
        except Silent:
            return []
        self.notes += [note for note in findings.notes if note not in self.notes]
        return [with_real_prefactor(replace(part, omitted=None), self.span.assumptions)]

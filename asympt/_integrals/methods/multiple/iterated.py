"""Multiple integrals whose critical points are not isolated, by way of single integrals."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.box import OverBox
from asympt._integrals.constants.antiderivatives import by_recurrence
from asympt._integrals.integral import Derived, Integral
from asympt._integrals.integrand import OutOfReach, Piece
from asympt._integrals.locate.divergence import require_existence
from asympt._integrals.locate.minima import Range
from asympt._integrals.methods.descent.method import by_critical_points
from asympt._integrals.methods.laplace import by_laplace
from asympt._integrals.methods.multiple.isolated import boxes, by_points
from asympt._integrals.methods.regions.summation import by_regions
from asympt._integrals.series.transseries import Transseries, total
from asympt._integrals.series.truncated import LOG_H, H, Truncated
from asympt._support.errors import InputError

_CAUSE = (
    "The phase is least along a curve or is degenerate, and no order of integration is uniform."
)


def _by_any(integral: Integral, terms: int) -> Transseries:
    ways = (
        (by_points, one_at_a_time)
        if integral.outer
        else (by_laplace, by_critical_points, by_regions)
    )
    for way in ways:
        with contextlib.suppress(OutOfReach):
            value = way(integral, terms).value
            if value.gauge == H:
                return value
    raise OutOfReach(_CAUSE)


def _as_expression(part: Truncated, h: sp.Expr) -> sp.Expr:
    terms = sp.Add(*(c * H**power for power, c in part.terms)).xreplace({LOG_H: sp.log(H)})
    return (part.prefactor * terms).xreplace({H: h})


def _below(value: Transseries, order: sp.Expr) -> Transseries:
    """Its first part, where the terms from h^order on are not known."""
    part = value.parts[0]
    if order >= part.order and not part.ended:
        return Transseries((part,))
    kept = tuple(term for term in part.terms if term[0] < order)
    return Transseries((Truncated(part.prefactor, kept, order, part.logs),))


def one_at_a_time(integral: Integral, terms: int) -> Derived:
    """One variable is integrated with the others as symbols. That must be uniform in them."""
    for box in itertools.chain(
        _in_polar_form(integral), (b for b, _ in itertools.islice(boxes(integral), 1))
    ):
        ranges = [
            Range(t, a, b, box.assumptions)
            for t, (a, b) in zip(box.variables, box.bounds, strict=True)
        ]
        for inner in (r for r in ranges if _varies_everywhere(box, r.variable)):
            span, *outer = others = [r for r in ranges if r is not inner]
            bounds = {
                r.variable: (r.lower, r.upper)
                for r in others
                if not (r.lower.is_infinite and r.upper.is_infinite)
            }
            known = Assumptions(box.assumptions.bounds | bounds, box.assumptions.whole)
            with contextlib.suppress(InputError):
                part = _by_any(Integral(box.f, replace(inner, assumptions=known)), terms + 2).parts[
                    0
                ]
                rest = Integral(_as_expression(part, H), span, outer=tuple(outer))
                if not outer:
                    require_existence(rest.integrand, span)
                value = _by_any(rest, terms + 1)
                if not part.ended:
                    value = _below(
                        value, value.parts[0].terms[0][0] + part.order - part.terms[0][0]
                    )
                return Derived(value.inexact().first(terms), "integrating one variable at a time")
    raise OutOfReach(_CAUSE)


def _varies_everywhere(box: OverBox, t: sp.Symbol) -> bool:
    """Whether the phase depends on t on every face across the other variables, and on their
    axes."""
    faces = [
        {other: end}
        for other, (a, b) in zip(box.variables, box.bounds, strict=True)
        for end in (a, b, *[sp.S.Zero] * bool(a.is_extended_negative and b.is_extended_positive))
        if other != t and end.is_finite
    ]
    slopes = (piece.phase.diff(t).xreplace(face) for piece in box.pieces() for face in faces)
    return not any(slope.is_zero or sp.expand(slope) == 0 for slope in slopes)


def _in_polar_form(integral: Integral) -> Iterator[OverBox]:
    """For a phase that is the same all around the origin, on the plane, a quadrant or a disc."""
    if len(integral.ranges) != 2:
        return
    inner, outer = integral.ranges
    s, t, known = outer.variable, inner.variable, integral.span.assumptions
    r, angle = sp.Dummy("r", positive=True), sp.Dummy("angle", real=True)
    radius = outer.upper
    edge = sp.oo if radius.is_infinite else sp.sqrt(radius**2 - s**2)
    if inner.upper != edge or inner.lower not in (0, -edge) or outer.lower not in (0, -radius):
        return
    angles = {
        (True, True): (0, 1),
        (True, False): (0, 2),
        (False, True): (-1, 1),
        (False, False): (0, 4),
    }
    lower, upper = (k * sp.pi / 2 for k in angles[inner.lower == 0, outer.lower == 0])
    f = integral.integrand.xreplace({s: r * sp.cos(angle), t: r * sp.sin(angle)})
    f = f.replace(
        lambda node: node.is_Add and node.has(sp.sin(angle) ** 2),
        lambda node: _without_angle(node, angle),
    )
    box = OverBox(f * r, (r, angle), ((sp.S.Zero, radius), (lower, upper)), sp.Tuple(), known)
    with contextlib.suppress(OutOfReach):
        if not radius.has(H) and not any(piece.phase.has(angle) for piece in box.pieces()):
            yield box


def _without_angle(node: sp.Expr, angle: sp.Symbol) -> sp.Expr:
    plain = sp.expand(node.subs(sp.sin(angle) ** 2, 1 - sp.cos(angle) ** 2))
    return node if plain.has(angle) else plain


def by_exact_inner(integral: Integral, terms: int) -> Derived:
    """In two variables, where one integral is that of an exponential or a Gaussian."""
    box = OverBox.of(integral)
    ranges = [
        Range(t, a, b, box.assumptions) for t, (a, b) in zip(box.variables, box.bounds, strict=True)
    ]
    for inner, outer in itertools.permutations(ranges) if len(ranges) == 2 else ():
        t, finite = inner.variable, inner.lower.is_finite and inner.upper.is_finite
        if finite and (antiderivative := by_recurrence(sp.expand_mul(box.f), t)) is not None:
            f = antiderivative.xreplace({t: inner.upper}) - antiderivative.xreplace(
                {t: inner.lower}
            )
            value = by_regions(Integral(f, outer), terms).value
            return Derived(value, "one exact integral, and the method of regions")
    raise OutOfReach("")


def by_product(integral: Integral, terms: int) -> Derived:
    """A phase that depends on p = |s|^a |t|^b alone is least all along both axes.

    The amplitude is integrated along each curve of constant p, by the method of regions in a small
    p. Laplace's method in p does the rest.
    """
    box, parts = next(boxes(integral), (None, []))
    if box is None or len(box.variables) != 2 or len(parts) != 1:
        raise OutOfReach("")
    (piece,), sides = parts, [[end for end in ends if end != 0] for ends in box.bounds]
    if not all(
        box.assumptions.sign(a) in (-1, 0) and box.assumptions.sign(b) in (0, 1)
        for a, b in box.bounds
    ):
        raise OutOfReach("")
    for count in (terms + 1, 2 * terms + 2):
        found = [_quadrant(piece, box, corner, count) for corner in itertools.product(*sides)]
        value = total((part for each in found for part in each.parts), box.assumptions)
        if value.count > terms:
            break
    return Derived(value.first(terms), "Laplace's method in a product of the variables")


def _quadrant(piece: Piece, box: OverBox, corner: tuple[sp.Expr, ...], terms: int) -> Transseries:
    known, (s, t), p = (
        box.assumptions,
        (sp.Dummy(positive=True) for _ in range(2)),
        sp.Dummy(positive=True),
    )
    signs = [known.sign(end) or 1 for end in corner]
    change = {v: sign * y for v, sign, y in zip(box.variables, signs, (s, t), strict=True)}
    phase, amplitude = piece.phase.xreplace(change), piece.amplitude.xreplace(change)
    ratio = sp.cancel(s * phase.diff(s) / (t * phase.diff(t))) if phase.has(t) else sp.nan
    factor, amplitude = amplitude.as_independent(s, t, as_Add=False)
    if not (ratio.is_Rational and ratio > 0) or amplitude.has(H):
        raise OutOfReach("")
    # With p = s^ratio t, each curve runs from where t meets its limit to where s does.
    far_s, far_t = (sign * end for sign, end in zip(signs, corner, strict=True))
    start = sp.S.Zero if far_t.is_infinite else (H / far_t) ** (1 / ratio)
    along = amplitude.xreplace({t: H / s**ratio}) / s**ratio
    density = by_regions(Integral(along, Range(s, start, far_s, known)), terms + 1).value.parts[0]
    f = factor * piece.prefactor * sp.exp(-phase.xreplace({s: 1, t: p}) / H**piece.scale)
    span = Range(p, sp.S.Zero, far_s**ratio * far_t, known)
    value = by_laplace(Integral(f * _as_expression(density, p), span), terms).value
    if density.ended or density.order is sp.oo:
        return value.inexact()
    following = by_laplace(Integral(f * p**density.order, span), 1).value
    return _below(value, following.last.terms[0][0])

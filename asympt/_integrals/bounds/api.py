"""Which results have a bound."""

from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.bounds.disc import NoProof
from asympt._integrals.bounds.proof import proved_bound
from asympt._integrals.integral import Integral, Way
from asympt._integrals.methods.laplace import by_laplace
from asympt._integrals.methods.moving_limit import by_antiderivative
from asympt._integrals.methods.regions.scales import approach
from asympt._integrals.series.transseries import Transseries
from asympt._integrals.series.truncated import H
from asympt._support.errors import InputError

_ONLY = "bounds are proved only for real single integrals that Laplace's method expands"


def bound_for(integral: Integral, way: Way, value: Transseries, h: sp.Expr) -> sp.Expr:
    """A function of h that bounds the remainder, from this h down to 0."""
    if integral.symbols or integral.integrand.atoms(AppliedUndef):
        raise NoProof("the integral must hold only numbers besides its variable and its parameter")
    if integral.integrand.has(sp.I) or integral.outer or integral.discrete:
        raise NoProof(_ONLY)
    if way is by_antiderivative:
        integral, value = _tail(integral, value)
    elif way is not by_laplace:
        raise NoProof(_ONLY)
    if value.is_exact and not value.count:
        return sp.S.Zero
    try:
        found = by_laplace(integral, max(value.count, 1))
    except InputError:
        raise NoProof(_ONLY) from None
    if found.value.is_exact and found.value.count == value.count:
        return sp.S.Zero
    if (
        found.standard is None
        or len(found.value.parts) > 1
        or found.value.coefficients.has(H, sp.I)
    ):
        raise NoProof(_ONLY)
    return proved_bound(found.standard, found.value.first(value.count).last, h)


def _tail(integral: Integral, value: Transseries) -> tuple[Integral, Transseries]:
    """An integral up to x is an exact constant, less the integral from x on."""
    span = integral.span
    if span.lower.has(H) or approach(span.upper, span.assumptions)[0] is not sp.oo:
        raise NoProof(_ONLY)
    if len(value.parts) != 2 or value.parts[0].prefactor != 1 or not value.last.terms:
        raise NoProof(_ONLY)
    tail = replace(integral, span=replace(span, lower=span.upper, upper=sp.oo))
    return tail, Transseries((value.last,))

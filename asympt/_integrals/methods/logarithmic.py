"""Expansions in inverse powers of a logarithm, with λ = 1/log(1/h) as the new parameter."""

from dataclasses import replace

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.integral import Derived, Integral
from asympt._integrals.integrand import OutOfReach
from asympt._integrals.methods.regions.summation import by_regions
from asympt._integrals.series.transseries import INVERSE_LOG
from asympt._integrals.series.truncated import H


def in_logarithm(integral: Integral, terms: int) -> Derived:
    f, lower, upper = integral.formulas.xreplace({H: sp.exp(-1 / H)})
    assumptions = Assumptions(integral.span.assumptions.bounds)
    span = replace(integral.span, lower=lower, upper=upper, assumptions=assumptions)
    outcome = by_regions(replace(integral, integrand=f, span=span), terms)
    if outcome.value.count == 1 and outcome.value.last.prefactor == 1 and outcome.value.last.ended:
        raise OutOfReach("")  # The value runs in powers, of which this scale shows none.
    return Derived(
        outcome.value.regauged(INVERSE_LOG),
        f"{outcome.method}, in the logarithm of the parameter",
        outcome.notes,
    )

"""`front`: one ODE for surplus, balance and shortage, carried on through back-fill.

The mathematics is in docs/mathematics.md. Names here follow the case in which women choose.
"""

from asympt._methods.front.equations import front_equations
from asympt._methods.front.error import front_errors
from asympt._methods.front.partners import front_knots, front_partners, front_values
from asympt._methods.front.solution import COARSE
from asympt._methods.front.validity import front_caveats, front_claims
from asympt._theory.method import Method

METHOD = Method(
    "front",
    "A depletion layer whose depth follows the backlog of partnerships.",
    holds="at any {ratio} for small ε, a few kernel widths from the ends of the range and from "
    "where back-fill starts or stops.",
    in_short="does so where they run out too",
    evaluate=lambda scenario, r, _: front_values(scenario, r),
    partners=front_partners,
    equations=front_equations,
    knots=front_knots,
    claims=front_claims,
    caveats=front_caveats,
    estimate=front_errors,
    rougher=lambda scenario, r: front_values(scenario, r, COARSE),
    gaussian_only=True,
)

"""`layer`: Laplace's method with depletion, for q < 1. See docs/mathematics.md."""

from asympt._methods.layer.error import layer_errors
from asympt._methods.layer.terms import layer_terms
from asympt._methods.layer.validity import layer_caveats, layer_claims
from asympt._theory.method import RATIO_MARGIN, Method, RatioLimit

METHOD = Method(
    "layer",
    "Laplace's method with depletion of partners.",
    holds="where {ratio} < 1 and ε ≪ 1 - q, with no backlog from lower risks, and several kernel "
    "widths from the ends of the range.",
    in_short="allows for partners who are already taken, where they are in surplus",
    terms=layer_terms,
    orders=range(7),
    claims=layer_claims,
    caveats=layer_caveats,
    estimate=layer_errors,
    refused_ratio=RatioLimit(
        lambda q: q >= 1 - RATIO_MARGIN,
        "needs {ratio} < 1, but q = {q:.6g} {place}.",
    ),
)

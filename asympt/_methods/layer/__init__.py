"""`layer`: Laplace's method with depletion, for q < 1. See docs/mathematics.md."""

from asympt._methods.layer.terms import layer_terms
from asympt._methods.layer.validity import layer_caveats, with_next_term
from asympt._theory.method import RATIO_MARGIN, Claim, Method, RatioLimit

METHOD = Method(
    "layer",
    "Laplace's method with depletion of partners.",
    holds="where {ratio} < 1 and ε ≪ 1 - q, with no backlog from lower risks, and several kernel "
    "widths from the ends of the range.",
    terms=lambda _, order: layer_terms(order),
    orders=range(7),
    claims=lambda *_: [Claim("layer", n, "exact", n + 1, checked=True) for n in range(5)],
    caveats=layer_caveats,
    estimate=with_next_term,
    gaussian_only=True,
    refused_ratio=RatioLimit(
        lambda q: q >= 1 - RATIO_MARGIN,
        "needs {ratio} < 1, but q = {q:.6g} {place}. Use method 'front' or 'exact'.",
    ),
)

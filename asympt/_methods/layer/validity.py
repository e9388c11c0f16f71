"""Where `layer` holds, and how wrong it is."""

from dataclasses import replace

import numpy as np

from asympt._methods.front.partners import front_partners
from asympt._methods.front.validity import cell_of, front_regimes, ratio, shared_caveats
from asympt._methods.lookup import method_values
from asympt._scenario import Scenario
from asympt._scenario.numeric import relative_error
from asympt._support.types import PLURAL, Array, opposite
from asympt._theory.method import Caveat, Values, ratio_name

_HIGHEST_WITH_NEXT_TERM = 4


def layer_caveats(scenario: Scenario, r: Array) -> list[Caveat]:
    chooser, other = scenario.choosing_sex, opposite(scenario.choosing_sex)
    q, (edges, regime) = ratio(scenario, r), front_regimes(scenario)
    taken, later = front_partners(scenario, np.minimum(r, edges[-1]))[other].shares
    inside = q < 1
    carried = inside & (regime[cell_of(edges, r)] > 0)
    crowded = (scenario.eps > (1 - q) / 4) | (np.abs(taken - q) > (1 - q) / 2)
    instead = "Use method 'front' or 'exact'."
    return [
        *shared_caveats(scenario, r, end_widths=4),
        Caveat(carried, f"the {PLURAL[chooser]} carry a backlog up from lower risks. {instead}"),
        Caveat(
            inside & crowded & ~carried,
            f"ε = {scenario.eps:g} is not small against 1 - q, where {ratio_name(chooser)}. "
            + instead,
        ),
        Caveat(
            inside & (later > 1e-6),
            f"{PLURAL[chooser]} of higher risk later take the {PLURAL[other]} left over there, "
            f"which its λ_{other} omits. {instead}",
        ),
    ]


def with_next_term(scenario: Scenario, r: Array, order: int, values: Values) -> Values:
    """`layer`'s values, with the first term left out as their error estimate.

    At high orders, where another term is slow to derive, the last term kept stands in.
    """
    neighbour = order + 1 if order <= _HIGHEST_WITH_NEXT_TERM else order - 1
    other = method_values(scenario, r, "layer", neighbour, 0).by_sex
    error = 0.0
    for sex, own in values.by_sex.items():
        change = relative_error(scenario, sex, r, other[sex].rate, own.rate)
        error = max(error, float(change.max()))
    return replace(values, error=error)

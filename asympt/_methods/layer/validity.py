"""Where `layer` has a value but does not hold."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import sympy as sp

from asympt._formula.symbols import Z
from asympt._methods.front.partners import front_partners
from asympt._methods.front.validity import cell_of, front_regimes, shared_caveats
from asympt._scenario import Scenario
from asympt._scenario.numeric import ratio
from asympt._support.types import PLURAL, Array, opposite
from asympt._theory.kernel import kernel_rule
from asympt._theory.method import Caveat, Claim, ratio_name


def like_gaussian(scenario: Scenario) -> Scenario:
    """With a Gaussian kernel of the same width, for which the front model finds the backlogs."""
    if scenario.is_gaussian:
        return scenario
    eps = scenario.eps * kernel_rule(scenario.kernel).width
    return replace(scenario, kernel=sp.exp(-(Z**2) / 2)).with_eps(eps)


def layer_claims(scenario: Scenario, _: Array) -> Iterator[Claim]:
    for order in range(5 if scenario.is_gaussian else 4):
        yield Claim("layer", order, "exact", order + 1, checked=True)


def layer_caveats(scenario: Scenario, r: Array) -> list[Caveat]:
    scenario = like_gaussian(scenario)
    chooser, other = scenario.choosing_sex, opposite(scenario.choosing_sex)
    q, (edges, regime) = ratio(scenario, r), front_regimes(scenario)
    taken, later = front_partners(scenario, np.minimum(r, edges[-1]))[other].shares
    inside = q < 1
    return [
        *shared_caveats(scenario, r, end_widths=4),
        Caveat(
            inside & (regime[cell_of(edges, r)] > 0),
            f"the {PLURAL[chooser]} carry a backlog up from lower risks.",
        ),
        Caveat(
            inside & ((scenario.eps > (1 - q) / 4) | (np.abs(taken - q) > (1 - q) / 2)),
            f"the kernel's width is not small against 1 - q, where {ratio_name(chooser)}.",
        ),
        Caveat(
            inside & (later > 1e-6),
            f"{PLURAL[chooser]} of higher risk later take the {PLURAL[other]} left over there, "
            f"which its λ_{other} omits.",
        ),
    ]

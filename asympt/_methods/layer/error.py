"""How wrong `layer` is at each risk: its next terms, and what reaches it from elsewhere.

The weights were set on random populations, so that the sum seldom falls short of the true error;
tests/rates/test_estimates.py holds them to that on other populations.
"""

import numpy as np

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._methods.front.partners import front_partners
from asympt._methods.front.solution import NUDGED, backlog_path
from asympt._methods.front.validity import cell_of, front_regimes, reach_of_last_choosers
from asympt._methods.layer.validity import like_gaussian
from asympt._methods.lookup import compile_method
from asympt._methods.neighbourhood import Neighbourhood
from asympt._scenario import Scenario
from asympt._scenario.numeric import SMALLEST_PREVALENCE, exposure, prevalence
from asympt._support.errors import InputError
from asympt._support.types import SEXES, Array, Mask, Sex, opposite
from asympt._theory.compiled import CompiledMethod
from asympt._theory.derivatives import derivative
from asympt._theory.kernel import kernel_rule

_WEIGHTS = {
    "next": 1.0, "after": 0.6, "backlog": 2.5, "depletion": 2.5, "from afar": 1.0, "tails": 5.0,
    "lower end": 1.0, "upper end": 3.0,
}  # fmt: skip
# Past this order another term is slow to derive, and the last one kept stands in.
_HIGHEST_WITH_NEXT_TERM = 4


def layer_errors(scenario: Scenario, r: Array, order: int) -> dict[Sex, Array]:
    gaussian, men = like_gaussian(scenario), opposite(scenario.choosing_sex)
    near = Neighbourhood(scenario, r, backlog_path(gaussian).cells.edges[-1])
    own, other = compile_method(scenario, "layer", order), _neighbour(scenario, order)
    valid = own.valid(near.y) & other.valid(near.y)
    y, V = near.y[valid], prevalence(scenario)(near.y)

    def everywhere(values: Array) -> Array:
        return np.where(valid, np.r_[0, values][np.cumsum(valid)], 0)

    q, scale = np.maximum(near.q, 1e-300), np.maximum(V, SMALLEST_PREVALENCE)
    slope = near.nearby(near.difference(V, 1)) / scale
    shares = [everywhere(each.matched(y, scenario.eps, men)) for each in (own, other)]
    backlog, partners = _has_backlog(gaussian, near), front_partners(gaussian, near.y)
    disturbances = {
        "backlog": near.felt(backlog | ~valid),
        "depletion": near.felt(np.minimum(np.abs(np.subtract(*shares)), q)),
        "tails": _cut_off(scenario, near),
        **near.from_ends(reach_of_last_choosers(gaussian)),
    }
    errors = {}
    for sex in SEXES:
        kept, more = (_terms(scenario, each, sex, y) for each in (own, other))
        rate, size = everywhere(kept.sum(axis=0)), scale * (q if sex == men else 1)
        count = max(len(kept), len(more))
        gap = np.subtract(*(np.pad(x, ((0, count - len(x)), (0, 0))) for x in (kept, more)))
        # A disturbance moves anyone's partners, and changes how many the chosen find.
        effect = slope + (sex == men) * (1 - q).clip(0.1, 1)
        sizes = {name: felt * effect for name, felt in disturbances.items()}
        sizes["next"] = near.nearby(everywhere(np.abs(gap).sum(axis=0)) / size)
        sizes["after"] = _second_term_left_out(near, V, order) / scale
        sizes["after"] += near.nearby(near.difference(rate, order + 2) / size).clip(max=1)
        if sex == men:
            sizes["after"] += near.tilt.clip(max=1) ** (order + 2)
        # In a backlog, and where back-fill comes later, the front model has the better value.
        far = partners[sex].total(prevalence(scenario), scenario.lo, scenario.hi)
        applies = backlog | (partners[sex].shares[1] > 0)
        missed = np.where(applies & valid, np.abs(rate - far), 0)
        sizes["from afar"] = near.nearby(missed / np.maximum(far, SMALLEST_PREVALENCE))
        if sex == men:
            refilled = missed * (partners[sex].shares[1] > 0)
            sizes["from afar"] += near.felt(near.nearby(refilled), from_afar=True) / size
        errors[sex] = near.weighed(sizes, _WEIGHTS)
    return errors


def _neighbour(scenario: Scenario, order: int) -> CompiledMethod:
    """The expansion with another term. The one in ε vanishes with q, so it is at least ε²."""
    higher = [max(order + 1, 2), order + 1] if order <= _HIGHEST_WITH_NEXT_TERM else []
    for each in higher:
        try:
            return compile_method(scenario, "layer", each)
        except InputError:  # The kernel lacks the moments, or the order is past its limit.
            continue
    return compile_method(scenario, "layer", max(order - 1, 0))


def _terms(scenario: Scenario, method: CompiledMethod, sex: Sex, y: Array) -> Array:
    """Each derivative of V times its coefficient, in λ/(β r)."""
    coefficients = method.coefficients(sex, y, scenario.eps)
    jets = [vectorised(derivative(scenario.initial, n), R)(y) for n in range(len(coefficients))]
    return np.nan_to_num(coefficients * jets / np.maximum(exposure(scenario, sex, y), 1e-300))


def _second_term_left_out(near: Neighbourhood, V: Array, order: int) -> Array:
    """It pairs each derivative of V with changes in the population, to make up its order."""
    small = (near.eps + near.tilt).clip(max=1)
    steps = range(1, order + 3)
    return np.sum([near.nearby(near.difference(V, n)) * small ** (order + 2 - n) for n in steps], 0)


def _has_backlog(gaussian: Scenario, near: Neighbourhood) -> Mask:
    """By the front model, or by that model within its own error."""
    (edges, regime), path = front_regimes(gaussian), backlog_path(gaussian, NUDGED[0])
    left = 1 - np.interp(near.y, path.cells.edges, path.taken)
    return (regime[cell_of(edges, near.y)] > 0) | (left < (1 - near.q) / 4)


def _cut_off(scenario: Scenario, near: Neighbourhood) -> Array:
    """The share of a long-tailed kernel that an end of the range cuts off, from either side."""
    rule, b = kernel_rule(scenario.kernel), near.y + float(scenario.a)
    ends = np.array([[scenario.lo], [min(scenario.hi, 1e300)]])
    reach = np.array([(ends - near.y) / b, (near.y - ends) / (ends + float(scenario.a))])
    return np.asarray(rule.beyond(reach / scenario.eps).sum(axis=(0, 1)))

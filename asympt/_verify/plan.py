"""What to measure in a scenario, fixed before any error is seen."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from asympt._rates import front
from asympt._rates.api import method_values
from asympt._rates.setting import log_kernel, require_densities, risks
from asympt._scenario import Scenario
from asympt._scenario import scenario as load_scenario
from asympt._support.checks import finite_list, positive
from asympt._support.errors import InputError
from asympt._support.types import SEXES, Array
from asympt._verify.measure import Trial
from asympt._verify.regimes import describe_ranges, regime_ranges
from asympt._verify.rows import Claim
from asympt._verify.solutions import CLOSURE

# Kirschner (1996), Appendix A, neglects O(ε³).
_PUBLISHED_ORDER = 3
_LAYER_ORDERS = range(5)
_SMOOTH_ORDERS = (2, 4)
_WIDEST_EPS, _HALVINGS = 0.02, 3
_MOST_EPS = 50
# By default every point lies at least this many kernel widths from both ends.
_CLEARANCE = 8
# In the balanced scenarios these lie below back-fill, the regime least kind to the paper.
_BUILT_IN_RISKS = {
    "kirschner1996": (1.5, 2, 3),
    "surplus": (5, 10, 20),
    "kirschner-morgan1998": (1, 2, 4),
}


@dataclass(frozen=True)
class Plan:
    """`regimes` is a sentence, and `skipped` has one for each method that is left out somewhere."""

    scenario: Scenario
    r: Array
    eps: tuple[float, ...]
    trials: list[Trial]
    regimes: str
    skipped: dict[str, str]


def make_plan(scenario: Scenario, eps: Iterable[float] | None, at: Any, solutions: bool) -> Plan:
    require_densities(scenario, "Verifying an expansion")
    r = np.unique(risks(scenario, _usual_risks(scenario) if at is None else at))
    ladder = _default_ladder(scenario, r) if eps is None else _ladder(eps)
    finest = scenario.with_eps(ladder[-1])
    regimes = (
        f"At ε = {scenario.eps:g} the regimes are: {describe_ranges(regime_ranges(scenario))}."
    )
    trials: list[Trial] = []
    skipped: dict[str, str] = {}
    for claims in _claims(finest, r):
        method = claims[0].method
        reasons = [_obstacle(finest, method, claims[0].order or 0, x) for x in r]
        usable = tuple(float(x) for x, reason in zip(r, reasons, strict=True) if reason is None)
        if usable:
            trials += [Trial(claim, sex, usable) for claim in claims for sex in SEXES]
        if len(usable) < len(r):
            where = ", ".join(f"{x:g}" for x in r if x not in usable)
            first = next(filter(None, reasons))
            skipped.setdefault(method, f"Left out at r = {where}: {first}")
    if solutions:
        trials += [
            replace(trial, claim=CLOSURE) for trial in trials if trial.claim.label == "layer ε^2"
        ]
    return Plan(scenario, r, ladder, trials, regimes, skipped)


def _claims(scenario: Scenario, r: Array) -> Iterator[list[Claim]]:
    """Claims, grouped by the formula that they are about."""
    for method in ("printed", "printed-8a"):
        yield [Claim(method, 2, "exact", _PUBLISHED_ORDER, checked=False)]
    # An even kernel has no odd moments, so the next power of ε is missing too.
    log_f, z = log_kernel(scenario), np.geomspace(0.01, 30, 50)
    gain = 2 if log_f is None or np.allclose(log_f(z), log_f(-z), rtol=1e-12) else 1
    for order in _SMOOTH_ORDERS:
        unfounded = [Claim("smooth", order, "exact", order + gain, checked=False)] * (order == 2)
        yield [*unfounded, Claim("smooth", order, "undepleted", order + gain, checked=True)]
    for order in _LAYER_ORDERS:
        yield [Claim("layer", order, "exact", order + 1, checked=True)]
    try:
        claimed = front.claimed_order(scenario, r)
    except InputError:  # Then no point is usable, and the reason is given there.
        claimed = 0
    yield [Claim("front", None, "exact", claimed, checked=True)]


def _obstacle(scenario: Scenario, method: str, order: int, r: float) -> str | None:
    """Why a method does not apply at r, even at the smallest ε."""
    try:
        method_values(scenario, np.array([r]), method, order, 0)
    except InputError as error:
        return str(error)
    return next(iter(front.range_warnings(scenario, np.array([r]), method)), None)


def _usual_risks(scenario: Scenario) -> tuple[float, ...] | None:
    for name, points in _BUILT_IN_RISKS.items():
        if scenario.population == load_scenario(name).population:
            return points
    return None


def _default_ladder(scenario: Scenario, r: Array) -> tuple[float, ...]:
    room = np.minimum(r - scenario.lo, scenario.hi - r) / (r + float(scenario.a))
    widest = _WIDEST_EPS
    while widest * _CLEARANCE > room[room > 0].min(initial=np.inf) and widest > 1e-3:
        widest /= 2
    return tuple(widest / 2**k for k in range(_HALVINGS + 1))


def _ladder(eps: Iterable[float]) -> tuple[float, ...]:
    values = sorted({positive("eps", value) for value in finite_list("eps", eps)}, reverse=True)
    if not 2 <= len(values) <= _MOST_EPS:
        raise InputError(
            f"Measuring an order needs from 2 to {_MOST_EPS} different values of eps, "
            f"not {len(values)}."
        )
    return tuple(values)

"""What to measure in a scenario, fixed before any error is seen."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from asympt._methods import APPROXIMATIONS
from asympt._methods.front.solution import is_balanced
from asympt._methods.lookup import method_named, method_values
from asympt._methods.validity import caveats, steepness
from asympt._scenario import Scenario
from asympt._scenario import scenario as load_scenario
from asympt._scenario.numeric import require_densities, risks
from asympt._support.checks import finite_list, positive
from asympt._support.errors import InputError, NotFinite, muted
from asympt._support.table import listed
from asympt._support.types import SEXES, Array
from asympt._theory.method import Claim, Method
from asympt._verify.measure import Trial
from asympt._verify.regimes import describe_ranges, regime_ranges
from asympt._verify.solutions import CLOSURE, closure_applies

_POINTS, _STEPS = 9, 5
_MOST_EPS = 50
# The default values of ε start at the largest of these that suits every point.
_STARTS = (0.02, 0.01, 0.005, 0.0025)
# It suits a point this many kernel widths from both ends, if ε × steepness is at most this.
_CLEARANCE, _GENTLE = 8, 0.12
# In the balanced scenarios these lie below back-fill, the regime least kind to the paper.
_BUILT_IN_RANGES = {"kirschner1996": (1.5, 3), "surplus": (5, 20), "kirschner-morgan1998": (1, 4)}


@dataclass(frozen=True)
class Plan:
    """`regimes` is a sentence, and `skipped` has one for each reason to leave a method out."""

    scenario: Scenario
    r: Array
    eps: tuple[float, ...]
    trials: list[Trial]
    regimes: str
    skipped: list[str]


def make_plan(scenario: Scenario, eps: Iterable[float] | None, at: Any, solutions: bool) -> Plan:
    require_densities(scenario, "Verifying an expansion")
    is_balanced(scenario)
    r, skipped = np.unique(risks(scenario, at)), []
    if at is None:
        r = _default_risks(scenario, r)
        unsuited = _widest_eps(scenario, r) < _STARTS[-1]
        if 0 < unsuited.sum() < len(r):
            skipped.append(
                f"Left out at r = {listed(r[unsuited])}: q is close to crossing 1, a density is "
                f"steep, or an end is near, so no slope would settle by ε = {_STARTS[-1] / 16:.1g}."
            )
            r = r[~unsuited]
    ladder = _default_ladder(scenario, r) if eps is None else _ladder(eps)
    # A default point must suit a method at the three values of ε that decide its verdict.
    judged = [scenario.with_eps(e) for e in ladder[-3 if at is None and eps is None else -1 :: 2]]
    trials: list[Trial] = []
    for method in map(method_named, APPROXIMATIONS):
        for claim, reasons in _claims(judged, r, method):
            if usable := tuple(x for x in r.tolist() if x not in reasons):
                trials += [Trial(claim, sex, usable) for sex in SEXES]
            for reason in dict.fromkeys(reasons.values()):
                where = [x for x in reasons if reasons[x] == reason]
                skipped.append(f"Left out at r = {listed(where)}: {reason}")
    layer = [t for t in trials if (t.claim.method, t.claim.order) == ("layer", CLOSURE.order)]
    if (
        solutions
        and layer
        and all(closure_applies(scenario.with_eps(e), layer[0].r) for e in ladder)
    ):
        trials += [replace(trial, claim=CLOSURE) for trial in layer]
    regimes = describe_ranges(regime_ranges(scenario))
    sentence = f"At ε = {scenario.eps:g} the regimes are: {regimes}."
    return Plan(scenario, r, ladder, trials, sentence, list(dict.fromkeys(skipped)))


def _claims(
    judged: list[Scenario], r: Array, method: Method
) -> list[tuple[Claim, dict[float, str]]]:
    """Each claim, with the reason for each risk that is outside the method's range."""
    finest, outside = judged[-1], {}
    try:
        for scenario in judged:
            with suppress(NotFinite):
                for where, why in caveats(scenario, r, method):
                    outside |= dict.fromkeys(r[where].tolist(), f"'{method.name}' fails: {why}")
        inside = np.array([x for x in r if x not in outside])
        claims = list(method.claims(finest, inside if len(inside) else r))
    except InputError as error:
        return [
            (Claim(method.name, None, "exact", 0, False), dict.fromkeys(r.tolist(), str(error)))
        ]
    return [(claim, outside | _refusals(finest, r, claim)) for claim in claims]


def _refusals(scenario: Scenario, r: Array, claim: Claim) -> dict[float, str]:
    """A value that is not finite is no refusal: it stays in, and fails."""

    def refusal(points: Array) -> str | None:
        try:
            with muted(), suppress(NotFinite):
                method_values(scenario, points, claim.method, claim.order or 0, 0)
        except InputError as error:
            return str(error)
        return None

    if refusal(r) is None:
        return {}
    refused = {x: why for x in r.tolist() if (why := refusal(np.array([x])))}
    return dict.fromkeys(refused, next(iter(refused.values()), ""))


def _default_risks(scenario: Scenario, usual: Array) -> Array:
    """Evenly spread in log(r + a), over the range that `rates` reports by default."""
    ends, a = usual[[0, -1]], float(scenario.a)
    for name, span in _BUILT_IN_RANGES.items():
        if scenario.population == load_scenario(name).population:
            ends = np.array(span, dtype=float)
    r = np.geomspace(ends[0] + a, ends[1] + a, _POINTS) - a
    return np.round(r, 1 - int(np.floor(np.log10(r[1] - r[0]))))


def _widest_eps(scenario: Scenario, r: Array) -> Array:
    room = np.minimum(r - scenario.lo, scenario.hi - r) / (r + float(scenario.a))
    return np.minimum(room / _CLEARANCE, _GENTLE / steepness(scenario, r))


def _default_ladder(scenario: Scenario, r: Array) -> tuple[float, ...]:
    allowed = _widest_eps(scenario, r)
    widest = allowed[allowed > 0].min(initial=np.inf) * (1 + 1e-9)
    start = next((eps for eps in _STARTS if eps <= widest), _STARTS[-1])
    return tuple(start / 2**k for k in range(_STEPS))


def _ladder(eps: Iterable[float]) -> tuple[float, ...]:
    values = sorted({positive("eps", value) for value in finite_list("eps", eps)}, reverse=True)
    if not 2 <= len(values) <= _MOST_EPS:
        raise InputError(
            f"Measuring an order needs from 2 to {_MOST_EPS} different values of eps, "
            f"not {len(values)}."
        )
    return tuple(values)

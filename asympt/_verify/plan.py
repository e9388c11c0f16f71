"""What to measure in a scenario, fixed before any error is seen."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from asympt._methods import APPROXIMATIONS
from asympt._methods.front.solution import is_balanced
from asympt._methods.lookup import method_named, method_values
from asympt._methods.validity import caveats
from asympt._scenario import Scenario
from asympt._scenario.numeric import require_densities, risks
from asympt._support.checks import finite_list, positive
from asympt._support.errors import InputError, NotFinite, muted
from asympt._support.table import listed
from asympt._support.types import SEXES, Array
from asympt._theory.method import Claim, Method
from asympt._verify.defaults import default_eps, default_risks
from asympt._verify.measure import Trial
from asympt._verify.regimes import describe_ranges, regime_ranges
from asympt._verify.solutions import CLOSURE, closure_applies

_MOST_EPS = 50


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
        r, unsuited = default_risks(scenario)
        if len(unsuited):
            skipped.append(
                f"Left out at r = {listed(unsuited)}: q is about to cross 1, a density is steep, "
                "or an end is near, so no slope would settle at the default values of ε."
            )
    ladder = default_eps(scenario, r) if eps is None else _ladder(eps)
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
    finest, outside = judged[-1], dict[float, str]()
    try:
        for scenario in judged:
            with suppress(NotFinite):
                for where, why in caveats(scenario, r, method):
                    outside |= dict.fromkeys(r[where].tolist(), f"for '{method.name}', {why}")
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


def _ladder(eps: Iterable[float]) -> tuple[float, ...]:
    values = sorted({positive("eps", value) for value in finite_list("eps", eps)}, reverse=True)
    if not 2 <= len(values) <= _MOST_EPS:
        raise InputError(
            f"Measuring an order needs from 2 to {_MOST_EPS} different values of eps, "
            f"not {len(values)}."
        )
    return tuple(values)

"""Telling a user that a method does not hold, and naming those that do."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from asympt._methods import APPROXIMATIONS
from asympt._methods.front.solution import is_balanced
from asympt._methods.front.validity import ratio
from asympt._methods.lookup import derived_system, method_named
from asympt._methods.validity import caveats
from asympt._scenario import Scenario
from asympt._scenario.numeric import peopled_range
from asympt._support.errors import InputError, Refusal, is_muted, warn
from asympt._support.table import listed
from asympt._support.types import Array, Sex
from asympt._theory.method import Caveat, Method

# A larger estimated error than this is a warning too.
_LARGE_ERROR = 0.2
_USUAL_ORDER = 2
# This order shows where an expansion fails, and is quick to derive.
FIRST_TERMS = 1


@dataclass(frozen=True)
class Advisor:
    """For one method at the risks r. The `task` decides which others can stand in, and how."""

    scenario: Scenario
    method: Method
    r: Array
    task: Literal["rates", "solve", "code"]

    @contextmanager
    def on_refusal(self) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            raise InputError(f"{refusal} {self._advice(self.r)}".strip()) from None

    def assess(self, order: int) -> tuple[dict[Sex, Array] | None, list[str]]:
        """The method's error estimates, if it has any, and what was warned of."""
        scenario, method, r = self.scenario, self.method, self.r
        try:
            is_balanced(scenario)
        except InputError as error:
            return None, _warned([f"'{method.name}' has nothing to approximate. {error}"])
        if is_muted() and self.task != "rates":
            return None, []
        errors, found = _failings(scenario, method, r, order)
        sentences = [
            f"'{method.name}' is not reliable at r = {listed(r[where])}: {why} "
            + self._advice(r[where])
            for where, why in found
        ]
        if method.ignores_depletion and self.task != "rates":
            sentences.append(
                f"'{method.name}' does not hold for this scenario or any other: it ignores that "
                f"partners are used up, and can be far from the exact model. {self._advice(r)}"
            )
        return errors, _warned(sentences)

    def _advice(self, r: Array) -> str:
        return _advice(self.scenario, self.method, r.tobytes(), self.task)


def _failings(
    scenario: Scenario, method: Method, r: Array, order: int
) -> tuple[dict[Sex, Array] | None, list[Caveat]]:
    """The estimates, and the caveats: with those for no value at all, and for a large estimate."""
    errors = method.estimate(scenario, r, order) if method.estimate else None
    refused = ~method.admits(ratio(scenario, r)) & bool(method.refused_ratio)
    found = [Caveat(where & ~refused, why) for where, why in caveats(scenario, r, method)]
    found.append(Caveat(refused, "it has no value at that q."))
    if errors:
        unwarned = np.max(list(errors.values()), axis=0) * ~np.any([x for x, _ in found], axis=0)
        why = f"its error may reach {min(unwarned.max(), 1):.0%}."
        found.append(Caveat(unwarned > _LARGE_ERROR, why))
    return errors, [caveat for caveat in found if caveat.where.any()]


@lru_cache(maxsize=64)
def _advice(scenario: Scenario, failed: Method, risks: bytes, task: str) -> str:
    """Only what has been tried at these risks is named."""
    try:
        is_balanced(scenario)
    except InputError:
        return ""
    if failed.name == "exact":
        return ""
    others = (method for method in map(method_named, APPROXIMATIONS) if method is not failed)
    shares = {m.name: _share_held(scenario, m, np.frombuffer(risks), task) for m in others}
    best = max(shares, key=shares.__getitem__)
    name = f"'{best}'" + ", which holds at most of these risks" * (shares[best] < 1)
    other, exact = {
        "rates": (f"method {name}, or ", "method 'exact'"),
        "solve": (f"the model 'closure' with method {name}, or ", "the model 'exact'"),
        "code": (f"method {name}, or ", "'asympt rates' for the exact rates"),
    }[task]
    return f"Use {other * (shares[best] > 0.5)}{exact}."


def _share_held(scenario: Scenario, method: Method, r: Array, task: str) -> float:
    if method.ignores_depletion or not (method.terms or method.partners or task == "rates"):
        return 0
    try:
        method.require_kernel(scenario)
        # A solution in time needs a value at every risk.
        needed = across_range(scenario, 400, widths=0) if task == "solve" else r
        if not method.admits(ratio(scenario, needed)).all():
            return 0
        if method.terms:
            derived_system(scenario, method.name, min(_USUAL_ORDER, method.orders[-1]))
        found = _failings(scenario, method, r, FIRST_TERMS)[1]
    except InputError:
        return 0
    return 1 - sum(float(where.mean()) for where, _ in found)


def across_range(scenario: Scenario, count: int, widths: float) -> Array:
    """Risks even in log(r + a) where there are people, so many kernel widths from the ends."""
    a, (lo, hi) = float(scenario.a), peopled_range(scenario)
    ends = np.log([lo + a, min(hi, 1e3 * (lo + a)) + a])
    margin = min(widths * scenario.eps, np.ptp(ends) / 3) + 1e-9
    return np.exp(np.linspace(ends[0] + margin, ends[1] - margin, count)) - a


def _warned(sentences: list[str]) -> list[str]:
    for sentence in sentences:
        warn(sentence)
    return sentences

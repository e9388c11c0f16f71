"""Telling a user that a method does not hold, and naming those that do."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from asympt._methods import APPROXIMATIONS
from asympt._methods.front.solution import is_balanced
from asympt._methods.lookup import derived_system, method_named
from asympt._methods.validity import caveats
from asympt._scenario import Scenario
from asympt._scenario.numeric import peopled_range, ratio
from asympt._support.errors import InputError, Refusal, is_muted, warn
from asympt._support.table import listed
from asympt._support.types import Array, Sex
from asympt._theory.kernel import kernel_rule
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
            raise InputError(f"{refusal} {self._advice(self.r, any_value=True)}".strip()) from None

    def assess(self, order: int) -> tuple[dict[Sex, Array] | None, list[str]]:
        """The method's error estimates, if it has any, and what was warned of."""
        scenario, method, r = self.scenario, self.method, self.r
        try:
            is_balanced(scenario)
        except InputError as error:
            return None, _warned([f"'{method.name}' has nothing to approximate. {error}"])
        if is_muted() and self.task != "rates":
            return None, []
        if method.ignores_depletion and self.task != "rates":
            sentence = (
                f"'{method.name}' does not hold for this scenario or any other: it ignores that "
                "partners are used up, and can be far from the exact model."
            )
            return None, _warned([f"{sentence} {self._advice(r)}"])
        errors, found = _failings(scenario, method, r, order)
        sentences = [
            f"'{method.name}' is not reliable at r = {listed(r[where])}: {why} "
            + self._advice(r[where])
            for where, why in found
        ]
        return errors, _warned(sentences)

    def _advice(self, r: Array, any_value: bool = False) -> str:
        return _advice(self.scenario, self.method, r.tobytes(), self.task, any_value)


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
def _advice(scenario: Scenario, failed: Method, risks: bytes, task: str, any_value: bool) -> str:
    """Only what has been tried at these risks is named: what holds, or else has `any_value`."""
    try:
        is_balanced(scenario)
    except InputError:
        return ""
    if failed.name == "exact":
        return ""
    others = (method for method in map(method_named, APPROXIMATIONS) if method is not failed)
    shares = {m.name: _share_held(scenario, m, np.frombuffer(risks), task) for m in others}
    best = max(shares, key=shares.__getitem__)
    other, exact = {
        "rates": (f"method '{best}' or 'exact'", "method 'exact'"),
        "solve": (
            f"the model 'closure' with method '{best}', or the model 'exact'",
            "the model 'exact'",
        ),
        "code": (
            f"method '{best}', or 'asympt rates' for the exact rates",
            "'asympt rates' for the exact rates",
        ),
    }[task]
    if shares[best] < (0 if any_value else 0.5):
        return f"Use {exact}."
    extent = "some" if shares[best] > 0.5 else "most or all"
    return (
        f"Use {other}" + f"; '{best}' warns at {extent} of these risks" * (shares[best] < 1) + "."
    )


def _share_held(scenario: Scenario, method: Method, r: Array, task: str) -> float:
    """The share of the risks at which it gives no warning, or -1 if it is of no use."""
    if method.ignores_depletion or not (method.terms or method.partners or task == "rates"):
        return -1
    try:
        method.require_kernel(scenario)
        # A solution in time needs a value at every risk.
        needed = across_range(scenario, 400, widths=0) if task == "solve" else r
        if not method.admits(ratio(scenario, needed)).all():
            return -1
        if method.terms:
            derived_system(scenario, method.name, min(_USUAL_ORDER, method.orders[-1]))
        found = _failings(scenario, method, r, FIRST_TERMS)[1]
    except InputError:
        return -1
    return 1 - sum(int(where.sum()) for where, _ in found) / len(r)


def across_range(scenario: Scenario, count: int, widths: float) -> Array:
    """Risks even in log(r + a) where there are people, so many kernel widths from the ends."""
    a, (lo, hi) = float(scenario.a), peopled_range(scenario)
    ends = np.log([lo + a, min(hi, 1e3 * (lo + a)) + a])
    r = np.exp(np.linspace(ends[0] + 1e-9, ends[1] - 1e-9, count)) - a
    width = scenario.eps * kernel_rule(scenario.kernel).width * (r + a)
    clear = np.minimum(r - scenario.lo, scenario.hi - r) >= widths * width
    return r[clear] if clear.any() else r


def _warned(sentences: list[str]) -> list[str]:
    for sentence in sentences:
        warn(sentence)
    return sentences

"""The record that describes a method for λ, and what a method returns."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from asympt._scenario import Scenario
from asympt._support.errors import Refusal
from asympt._support.types import Array, Mask, Sex, opposite
from asympt._theory.terms import EquationGroup, Terms

# Closer than this to a singular q, rounding decides the result.
RATIO_MARGIN = 1e-12


@dataclass(frozen=True)
class SexValues:
    """One sex's results at each point. `error` is the relative error of `rate`, if known."""

    rate: Array
    mean_partner: Array
    matched: Array
    error: Array | None = None


@dataclass(frozen=True)
class Values:
    """A method's results. `error` is the largest relative error of any of them, if known."""

    by_sex: dict[Sex, SexValues]
    error: float | None = None
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Claim:
    """That a method's error against a reference falls as ε^`claimed_order` |log ε|^`logs`.

    It is `checked` if the method was derived for that reference, so that a miss is a fault.
    """

    method: str
    order: int | None
    reference: str
    claimed_order: float
    checked: bool
    logs: int = field(default=0, kw_only=True)


class Caveat(NamedTuple):
    """The points at which a method has a value but does not hold, and a sentence on why."""

    where: Mask
    why: str


class RatioLimit(NamedTuple):
    """The values of q that a method excludes. `why` may hold {ratio}, {q} and {place}."""

    excludes: Callable[[Array], Mask]
    why: str


@dataclass(frozen=True, eq=False)
class Method:
    """All that the package knows of a method. It gives either `terms` or `evaluate`."""

    name: str
    summary: str
    # Ends the sentence "It holds ...". {ratio} stands for the definition of q.
    holds: str
    # The terms through an order, for undefined functions. Only the kernel comes from the scenario.
    terms: Callable[[Scenario | None, int], Terms] | None = None
    orders: range = range(0)
    # The values at risks r, to a relative tolerance if the method refines.
    evaluate: Callable[[Scenario, Array, float], Values] | None = None
    # Each sex's `PartnerGroups` at risks r, which the closure takes in place of terms.
    partners: Callable[[Scenario, Array], Mapping[Sex, Any]] | None = None
    # What `derive` shows in place of terms, as women choose.
    equations: Callable[[], list[EquationGroup]] | None = None
    # The risks between which `partners` is smooth, for `codegen` to fit it.
    knots: Callable[[Scenario], Array] | None = None
    # What `verify` measures at risks r. It sees no error before it answers.
    claims: Callable[[Scenario, Array], Iterable[Claim]] = lambda *_: ()
    caveats: Callable[[Scenario, Array], Iterable[Caveat]] = lambda *_: ()
    # Each sex's estimated relative error in λ at risks r and an order, without the exact solver.
    estimate: Callable[[Scenario, Array, int], dict[Sex, Array]] | None = None
    # Its values by a rougher numerical scheme, if it has one, which shows that scheme's error.
    rougher: Callable[[Scenario, Array], Values] | None = None
    # Follows its name in the key that `verify` prints.
    in_short: str = ""
    gaussian_only: bool = False
    ignores_depletion: bool = False
    refused_ratio: RatioLimit | None = None
    doubtful_ratio: RatioLimit | None = None

    def admits(self, q: Array) -> Mask:
        """Whether the method has a value at each q."""
        usable = np.isfinite(q) & (q >= 0)
        return usable & ~self.refused_ratio.excludes(q) if self.refused_ratio else usable

    def require_kernel(self, scenario: Scenario) -> None:
        if self.gaussian_only and not scenario.is_gaussian:
            raise Refusal(
                f"'{self.name}' takes only the Gaussian kernel exp(-z**2/2), not {scenario.kernel}."
            )

    def refusal(self, chooser: Sex, q: float, place: str) -> Refusal:
        """Why the method has no value at a place, and what to use there."""
        if self.refused_ratio and self.refused_ratio.excludes(np.array(q)):
            why = self.refused_ratio.why.format(ratio=ratio_name(chooser), q=q, place=place)
            return Refusal(f"'{self.name}' {why}")
        return Refusal(
            f"'{self.name}' has no finite value {place}, where a density or a partner rate "
            "vanishes or is not smooth."
        )


def ratio_name(chooser: Sex) -> str:
    """q is the choosers' offers over the others'."""
    return f"q = w_{chooser}/w_{opposite(chooser)}"

"""The records that a verification is made of."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asympt._methods import EXPANSIONS
from asympt._methods.lookup import method_named
from asympt._support.orders import AS_CLAIMED, NOT_SETTLED, UNRESOLVED, fit_order
from asympt._support.types import Array, Sex
from asympt._theory.method import Claim

# An error that is lost in a larger uncertainty than this has not been shown to be small.
_LARGEST_FLOOR = 1e-4


def label(claim: Claim) -> str:
    varies = claim.method in EXPANSIONS and len(method_named(claim.method).orders) > 1
    return f"{claim.method} ε^{claim.order}" if varies else claim.method


@dataclass(frozen=True)
class Row(Claim):
    """A claim as measured for one sex. `error` is the largest over the risks `r`, at each `eps`.

    `signed_error` is the same with its sign. `uncertainty` is the numerical error of both sides,
    and only `resolved` errors, which are at least ten times that, count. `why` explains a miss.
    """

    scenario: str
    sex: Sex
    r: tuple[float, ...]
    eps: tuple[float, ...]
    error: tuple[float, ...]
    uncertainty: tuple[float, ...]
    resolved: tuple[bool, ...]
    measured_order: float | None
    verdict: str
    why: str | None = None
    signed_error: tuple[float, ...] = ()

    label = property(label)

    @property
    def missed(self) -> bool:
        return self.verdict not in (AS_CLAIMED, UNRESOLVED)


def judge(
    claim: Claim,
    scenario: str,
    sex: Sex,
    r: Sequence[float],
    eps: Sequence[float],
    errors: Sequence[tuple[Array, float]],
) -> Row:
    """The row for signed errors and their uncertainty at each ε."""
    signed, uncertainty = zip(*errors, strict=True)
    fit = fit_order(eps, signed, uncertainty, claim.logs)
    verdict = fit.verdict(claim.claimed_order)
    largest = [float(each[np.abs(each).argmax()]) for each in signed]
    return Row(
        **vars(claim),
        scenario=scenario,
        sex=sex,
        r=tuple(map(float, r)),
        eps=tuple(eps),
        error=tuple(map(abs, largest)),
        uncertainty=uncertainty,
        resolved=fit.resolved,
        measured_order=fit.order,
        verdict=NOT_SETTLED
        if verdict == UNRESOLVED and uncertainty[-1] > _LARGEST_FLOOR
        else verdict,
        signed_error=tuple(largest),
    )


@dataclass(frozen=True)
class Identity:
    """An equation that a method's `quantity` must satisfy, and its largest relative `residual`."""

    scenario: str
    method: str
    quantity: str
    residual: float
    tolerance: float

    @property
    def holds(self) -> bool:
        return self.residual <= self.tolerance


@dataclass(frozen=True)
class Distance:
    """How far a model's V is from the exact model's: the most over `r`, at each time `t`."""

    scenario: str
    model: str
    method: str
    sex: Sex
    eps: float
    r: tuple[float, ...]
    t: tuple[float, ...]
    error: tuple[float, ...]
    uncertainty: float

"""The records that a verification is made of."""

from collections.abc import Sequence
from dataclasses import dataclass

from asympt._support.orders import fit_order
from asympt._support.types import Sex


@dataclass(frozen=True)
class Claim:
    """That a method's error against a reference falls as ε^`claimed_order`.

    It is `checked` if the method was derived for that reference, so that a miss is a fault.
    """

    method: str
    order: int | None
    reference: str
    claimed_order: float
    checked: bool

    @property
    def label(self) -> str:
        varies = self.method in ("smooth", "layer")
        return f"{self.method} ε^{self.order}" if varies else self.method


@dataclass(frozen=True)
class Row(Claim):
    """A claim as measured for one sex. `error` is the largest over the risks `r`, at each `eps`.

    `uncertainty` is the reference's own error. Only `resolved` errors, which are at least ten
    times that, enter the fit. `why` explains a miss.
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

    @property
    def missed(self) -> bool:
        return self.verdict not in ("converges as claimed", "unresolved")


def judge(
    claim: Claim,
    scenario: str,
    sex: Sex,
    r: Sequence[float],
    eps: Sequence[float],
    errors: Sequence[tuple[float, float]],
) -> Row:
    """The row for an (error, uncertainty) at each ε."""
    error, uncertainty = (tuple(map(float, values)) for values in zip(*errors, strict=True))
    fit = fit_order(eps, error, uncertainty)
    return Row(
        **vars(claim),
        scenario=scenario,
        sex=sex,
        r=tuple(map(float, r)),
        eps=tuple(eps),
        error=error,
        uncertainty=uncertainty,
        resolved=fit.resolved,
        measured_order=fit.order,
        verdict=fit.verdict(claim.claimed_order),
    )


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

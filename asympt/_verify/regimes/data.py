"""The numbers of `asympt.regimes`, which `Regimes` documents."""

from dataclasses import dataclass, field

from asympt._scenario import Scenario
from asympt._support.types import Array, Sex
from asympt._verify.regimes.errors import Reference
from asympt._verify.regimes.flows import Flows
from asympt._verify.regimes.ranges import Stretch


@dataclass(frozen=True, eq=False, repr=False)
class RegimeData:
    scenario: Scenario = field(repr=False)
    eps: float
    tol: float
    order: int
    ranges: tuple[Stretch, ...]
    r: Array = field(repr=False)
    swept_eps: Array
    errors: dict[str, dict[Sex, Array]] = field(repr=False)
    notes: tuple[str, ...]
    _references: tuple[Reference, ...] = field(repr=False)
    _flows: Flows = field(repr=False)

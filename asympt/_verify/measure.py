"""Every method's error at one ε. This is the unit of work that an executor is given."""

from dataclasses import dataclass, field

import numpy as np

from asympt._rates.api import TIGHTEST_RTOL, method_values
from asympt._rates.setting import Values, relative_error
from asympt._scenario import Scenario
from asympt._support.orders import RESOLUTION
from asympt._support.types import Array, Sex
from asympt._verify.precise import precise_error
from asympt._verify.rows import Claim
from asympt._verify.solutions import CLOSURE, closure_errors

_FIRST_RTOL = {"exact": 1e-5, "undepleted": TIGHTEST_RTOL}
# A reference is tightened until it is this many times more accurate than the error it measures.
_MARGIN = 3 * RESOLUTION


@dataclass(frozen=True)
class Trial:
    """A claim, and the risks at which it is tried for one sex."""

    claim: Claim
    sex: Sex
    r: tuple[float, ...]


@dataclass(frozen=True)
class Measurement:
    """An (error, uncertainty) for each trial that could be made, and the exact values."""

    errors: dict[Trial, tuple[float, float]]
    exact: Values


def measure(scenario: Scenario, r: Array, trials: list[Trial]) -> Measurement:
    references = _References(scenario)
    exact = references.values("exact", tuple(r), _FIRST_RTOL["exact"])
    errors = {
        trial: _error(scenario, trial, references) for trial in trials if trial.claim != CLOSURE
    }
    if whole := [trial for trial in trials if trial.claim == CLOSURE]:
        found = closure_errors(scenario, whole[0].r)
        errors |= {trial: found[trial.sex] for trial in whole if found}
    return Measurement(errors, exact)


def _error(scenario: Scenario, trial: Trial, references: "_References") -> tuple[float, float]:
    claim, r = trial.claim, np.array(trial.r)
    rtol = _FIRST_RTOL[claim.reference]
    rate = method_values(scenario, r, claim.method, claim.order or 0, rtol).by_sex[trial.sex].rate
    while True:
        values = references.values(claim.reference, trial.r, rtol)
        reference = values.by_sex[trial.sex]
        assert reference.error is not None and values.error is not None
        error = float(relative_error(scenario, trial.sex, r, rate, reference.rate).max())
        uncertainty = float(reference.error.max())
        if error >= _MARGIN * uncertainty:
            return error, uncertainty
        if rtol <= TIGHTEST_RTOL or values.error > rtol:
            break
        # Powers of 100, so that other trials find the same reference already computed.
        rtol = max(rtol / (100 if error > uncertainty else 1e4), TIGHTEST_RTOL)
    if claim.reference == "undepleted":
        assert claim.order is not None
        precise = np.max([precise_error(scenario, claim.order, trial.sex, x) for x in trial.r], 0)
        if precise[1] < uncertainty:
            return precise[0], precise[1]
    return error, uncertainty


@dataclass
class _References:
    """Reference values, each computed once."""

    scenario: Scenario
    known: dict[tuple[str, tuple[float, ...], float], Values] = field(default_factory=dict)

    def values(self, method: str, r: tuple[float, ...], rtol: float) -> Values:
        key = method, r, rtol
        if key not in self.known:
            self.known[key] = method_values(self.scenario, np.array(r), method, 0, rtol)
        return self.known[key]

"""Every method's error at one ε. This is the unit of work that an executor is given."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from asympt._methods.lookup import method_named, method_values
from asympt._rates.api import TIGHTEST_RTOL
from asympt._scenario import Scenario
from asympt._scenario.numeric import relative_error, signed_error
from asympt._support.errors import NotFinite, muted
from asympt._support.orders import RESOLUTION
from asympt._support.types import Array, Sex
from asympt._theory.method import Claim, Values
from asympt._verify.solutions import CLOSURE, closure_errors
from asympt._verify.undepleted import precise_error

_FIRST_RTOL = {"exact": 1e-5, "undepleted": TIGHTEST_RTOL}
# A reference is tightened until it is this many times more accurate than the error it measures.
_MARGIN = 3 * RESOLUTION


class Errors(NamedTuple):
    """Signed errors at several places, and a bound on the uncertainty of each."""

    signed: Array
    uncertainty: float


@dataclass(frozen=True)
class Trial:
    """A claim, and the risks at which it is tried for one sex."""

    claim: Claim
    sex: Sex
    r: tuple[float, ...]


@dataclass(frozen=True)
class Measurement:
    """The errors of each trial, and the exact values."""

    errors: dict[Trial, Errors]
    exact: Values


@muted()  # What a method would warn of is what is being measured.
def measure(scenario: Scenario, r: Array, trials: list[Trial]) -> Measurement:
    references = _References(scenario)
    exact = references.values("exact", tuple(r), _FIRST_RTOL["exact"])
    errors: dict[Trial, Errors] = {}
    whole: dict[Sex, tuple[Array, float]] = {}
    for trial in trials:
        try:
            if trial.claim == CLOSURE:
                whole = whole or closure_errors(scenario, trial.r)
                errors[trial] = Errors(*whole[trial.sex])
            else:
                errors[trial] = _errors(scenario, trial, references)
        except NotFinite:
            errors[trial] = Errors(np.array([math.nan]), math.nan)
    return Measurement(errors, exact)


def _errors(scenario: Scenario, trial: Trial, references: "_References") -> Errors:
    claim, sex, r = trial.claim, trial.sex, np.array(trial.r)
    rtol, floor = _FIRST_RTOL[claim.reference], 0.0
    rate = method_values(scenario, r, claim.method, claim.order or 0, rtol).by_sex[sex].rate
    if rougher := method_named(claim.method).rougher:
        # A scheme of second order errs by a third of its distance from one with twice the step.
        floor = relative_error(scenario, sex, r, rougher(scenario, r).by_sex[sex].rate, rate).max()
        floor /= 2
    while True:
        values = references.values(claim.reference, trial.r, rtol)
        reference = values.by_sex[sex]
        assert reference.error is not None and values.error is not None
        signed, doubt = signed_error(scenario, sex, r, rate, reference.rate), reference.error.max()
        found, largest = Errors(signed, float(doubt + floor)), np.abs(signed).max()
        if not largest < _MARGIN * doubt or doubt < floor / 3:
            return found
        if min(rtol, values.error) <= TIGHTEST_RTOL or values.error > rtol:
            break
        # Powers of 100, so that other trials find the same reference already computed.
        rtol = max(float(f"{rtol / (100 if largest > doubt else 1e4):.0e}"), TIGHTEST_RTOL)
    if claim.reference == "undepleted" and method_named(claim.method).terms:
        signed, doubts = np.transpose([precise_error(scenario, claim, sex, x) for x in trial.r])
        if doubts.max() < found.uncertainty:
            return Errors(signed, float(doubts.max()))
    return found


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

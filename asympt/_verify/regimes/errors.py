"""Each method's relative error in λ against the exact mixing, point by point."""

from dataclasses import dataclass

import numpy as np

from asympt._methods import EXPANSIONS, METHODS
from asympt._methods.lookup import compile_method, method_values
from asympt._scenario import Scenario
from asympt._scenario.numeric import relative_error
from asympt._support.errors import InputError, muted
from asympt._support.types import SEXES, Array
from asympt._verify.regimes.ranges import Stretch, regime_ranges

COMPARED = tuple(method for method in METHODS if method != "exact")


@dataclass(frozen=True, eq=False)
class Reference:
    """The exact λ at one ε and its relative error, both indexed [sex, r], and the regimes."""

    rate: Array
    error: Array
    ranges: tuple[Stretch, ...]


def reference(scenario: Scenario, r: Array, rtol: float) -> Reference:
    """One task of the sweep over ε."""
    by_sex = method_values(scenario, r, "exact", 0, rtol).by_sex
    rate = np.array([by_sex[sex].rate for sex in SEXES])
    error = np.array([by_sex[sex].error for sex in SEXES], dtype=float)
    return Reference(rate, error, regime_ranges(scenario))


def relative_errors(
    scenario: Scenario, r: Array, method: str, order: int, exact: Reference, rtol: float
) -> Array:
    """Indexed [sex, r], and NaN where the method has no value. With none at all, it raises."""
    has_value = np.ones(len(r), dtype=bool)
    if method in EXPANSIONS:
        compiled = compile_method(scenario, method, order)
        has_value = compiled.valid(r)
        if not has_value.any():
            compiled.require_valid(r)
    with muted():  # What a method would warn of is what is being measured.
        by_sex = method_values(scenario, r[has_value], method, order, rtol).by_sex
    rate = np.full(exact.rate.shape, np.nan)
    rate[:, has_value] = [by_sex[sex].rate for sex in SEXES]
    return np.array(
        [relative_error(scenario, sex, r, rate[k], exact.rate[k]) for k, sex in enumerate(SEXES)]
    )


def compare(
    scenarios: list[Scenario], r: Array, order: int, exact: list[Reference], rtol: float
) -> tuple[dict[str, Array], dict[str, str]]:
    """Errors indexed [ε, sex, r] for the methods that have values, and why the others have none."""
    errors, refusals = {}, {}
    for method in COMPARED:
        try:
            errors[method] = np.array(
                [
                    relative_errors(scenario, r, method, order, truth, rtol)
                    for scenario, truth in zip(scenarios, exact, strict=True)
                ]
            )
        except InputError as refusal:
            refusals[method] = str(refusal)
    return errors, refusals

"""Each method's relative error in λ against the exact mixing, point by point."""

import warnings
from dataclasses import dataclass

import numpy as np

from asympt._rates.api import METHODS, method_values
from asympt._rates.setting import SMALLEST_PREVALENCE, exposure
from asympt._scenario import Scenario
from asympt._support.errors import AccuracyWarning, InputError
from asympt._support.types import SEXES, Array
from asympt._theory.compiled import compile_method
from asympt._theory.methods import METHODS as EXPANSIONS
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
    with warnings.catch_warnings():
        # What a method would warn of is what is being measured.
        warnings.simplefilter("ignore", AccuracyWarning)
        by_sex = method_values(scenario, r[has_value], method, order, rtol).by_sex
    rate = np.full(exact.rate.shape, np.nan)
    rate[:, has_value] = [by_sex[sex].rate for sex in SEXES]
    floor = SMALLEST_PREVALENCE * np.array([exposure(scenario, sex, r) for sex in SEXES])
    return np.asarray(np.abs(rate - exact.rate) / np.maximum(exact.rate, floor).clip(min=1e-300))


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

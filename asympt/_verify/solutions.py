"""Whole solutions of the local models, against the exact model's."""

from dataclasses import dataclass

import numpy as np

from asympt._models import Solution, solve
from asympt._scenario import Scenario
from asympt._support.errors import InputError, muted
from asympt._support.types import SEXES, Sex
from asympt._verify.rows import Claim, Distance

TIMES = (200.0, 600.0, 1800.0)
# The closure matches `layer` through ε², so its solution should err by ε³.
CLOSURE = Claim("closure", 2, "exact", 3, checked=True)
_MODELS = (("regularised", "printed"), ("closure", "layer"), ("closure", "front"))


@dataclass(frozen=True)
class Comparison:
    """The distances, and a sentence for each model that was left out."""

    distances: list[Distance]
    skipped: list[str]


def closure_errors(scenario: Scenario, r: tuple[float, ...]) -> dict[Sex, tuple[float, float]]:
    """The closure's largest error over time and its uncertainty; nothing if it does not apply."""
    # The solvers' tolerance falls as fast as the error that they are to resolve.
    tol = min(max(scenario.eps**3 / 2, 1e-9), 1e-5)
    distances = compare(scenario, r, _MODELS[1:2], tol).distances
    return {distance.sex: (max(distance.error), distance.uncertainty) for distance in distances}


def compare(
    scenario: Scenario,
    r: tuple[float, ...],
    models: tuple[tuple[str, str], ...] = _MODELS,
    tol: float = 1e-4,
) -> Comparison:
    """Each (model, method) against the exact model; `uncertainty` adds both runs' estimates."""
    comparison, exact = Comparison([], []), None
    for model, method in models:
        try:
            local = _solve(scenario, model, method, r, tol)
        except InputError as error:
            comparison.skipped.append(f"{scenario.name}, {model} with {method}: {error}")
            continue
        exact = exact or _solve(scenario, "exact", "exact", r, tol)
        for sex in SEXES:
            gap = np.abs(getattr(local, f"V_{sex}") - getattr(exact, f"V_{sex}")).max(axis=1)
            doubt = local.error_estimate + exact.error_estimate
            errors = tuple(gap.tolist())
            comparison.distances.append(
                Distance(scenario.name, model, method, sex, scenario.eps, r, TIMES, errors, doubt)
            )
    return comparison


def _solve(
    scenario: Scenario, model: str, method: str, r: tuple[float, ...], tol: float
) -> Solution:
    # The table gives the error estimates that the warnings would.
    with muted():
        return solve(scenario, model=model, method=method, times=TIMES, at=r, tol=tol)

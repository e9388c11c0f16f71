"""Whole solutions of the local models, against the exact model's."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from asympt._scenario import Scenario
from asympt._solvers import Solution, solve
from asympt._support.errors import InputError, NotFinite, muted
from asympt._support.types import SEXES, Array, Sex
from asympt._theory.method import Claim
from asympt._verify.rows import Distance

TIMES = (200.0, 600.0, 1800.0)
# The closure matches `layer` through ε², so its solution should err by ε³.
CLOSURE = Claim("closure", 2, "exact", 3, checked=True)
_TOL, _TIGHTEST_TOL = 1e-4, 1e-9
_MODELS = (("regularised", "printed"), ("closure", "layer"), ("closure", "front"))


@dataclass(frozen=True)
class Comparison:
    """The distances, and a sentence for each model that was left out."""

    distances: list[Distance]
    skipped: list[str]


def closure_errors(scenario: Scenario, r: tuple[float, ...]) -> dict[Sex, tuple[Array, float]]:
    """The closure's signed errors at all times and risks, and their uncertainty."""
    # The solvers' tolerance falls as fast as the error that they are to resolve.
    tol = min(max(scenario.eps**3 / 2, _TIGHTEST_TOL), 1e-5)
    local, exact = (_solve(scenario, *pair, r, tol) for pair in (_MODELS[1], ("exact", "exact")))
    doubt = local.error_estimate + exact.error_estimate
    return {sex: (_gap(local, exact, sex).ravel(), doubt) for sex in SEXES}


def compare(scenario: Scenario, r: tuple[float, ...]) -> Comparison:
    """Each local model against the exact model; `uncertainty` adds both runs' estimates."""
    comparison, exact = Comparison([], []), None
    for model, method in _MODELS:
        try:
            local = _solve(scenario, model, method, r, _TOL)
        except (InputError, NotFinite) as error:
            cause = str(error).partition(". Use ")[0].removesuffix(".")  # Not the advice after it.
            comparison.skipped.append(
                f"Left out for {scenario.name}: {model} with {method}, as {cause}."
            )
            continue
        exact = exact or _solve(scenario, "exact", "exact", r, _TOL)
        for sex in SEXES:
            errors = tuple(np.abs(_gap(local, exact, sex)).max(axis=1).tolist())
            doubt = local.error_estimate + exact.error_estimate
            comparison.distances.append(
                Distance(scenario.name, model, method, sex, scenario.eps, r, TIMES, errors, doubt)
            )
    return comparison


def closure_applies(scenario: Scenario, r: tuple[float, ...]) -> bool:
    try:
        with muted(), suppress(NotFinite):
            solve(scenario, model="closure", method=_MODELS[1][1], times=0, at=r, tol=0.1)
    except InputError:
        return False
    return True


def _gap(local: Solution, exact: Solution, sex: Sex) -> Array:
    return getattr(local, f"V_{sex}") - getattr(exact, f"V_{sex}")


def _solve(
    scenario: Scenario, model: str, method: str, r: tuple[float, ...], tol: float
) -> Solution:
    # The table gives the error estimates that the warnings would.
    with muted():
        return solve(scenario, model=model, method=method, times=TIMES, at=r, tol=tol)

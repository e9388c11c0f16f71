"""A smooth initial curve for a table's prevalence, since the expansions differentiate it."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from asympt._scenario.population import Classes
from asympt._support.errors import warn
from asympt._support.types import Array

_POOR_GAP = 0.1


def smooth_prevalence(people: Classes) -> tuple[str, str]:
    """The formula, and a note. Its log-odds are linear in log(r + 1), by maximum likelihood."""
    shares, counts = np.array(people.prevalence), np.add(people.female, people.male)
    if np.ptp(shares[counts > 0]) == 0:
        return repr(float(shares[counts > 0][0])), "The prevalence is the same in every class."
    terms = np.column_stack([np.ones(len(shares)), np.log1p(people.risk)])
    weights = counts / counts.sum()

    def misfit(x: Array) -> tuple[float, Array]:
        odds = terms @ x
        value = -weights @ (shares * log_expit(odds) + (1 - shares) * log_expit(-odds))
        return value, (weights * (expit(odds) - shares)) @ terms

    options = {"ftol": 0, "gtol": 1e-13}
    best = minimize(misfit, [0, 0], jac=True, bounds=[(-60, 60), (-20, 20)], options=options).x
    level, slope = (float(f"{x:.5g}") for x in best)
    gap = np.abs(expit(terms @ [level, slope]) - shares)[counts > 0].max()
    note = f"A logistic curve is fitted to the prevalence, and is within {gap:.2g} of each class's."
    if gap > _POOR_GAP:
        warn(f"The initial curve misses a class's prevalence by {gap:.2g}. Give initial a formula.")
    return f"1/(1 + exp({-level:g} - ({slope:g})*log(r + 1)))", note

"""The exact partners at a growing set of risks, so that no risk is solved for twice."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from asympt._methods.exact.operator import partner_rules
from asympt._scenario import Scenario
from asympt._scenario.numeric import prevalence
from asympt._support.types import SEXES, Array, Sex


class _Batch(NamedTuple):
    """Row i of `weights` is a rule over the partners' risks `columns`, for the risk `rows[i]`."""

    rows: Array
    columns: Array
    weights: sparse.csr_array
    error: Array


class PartnerStore:
    def __init__(self, scenario: Scenario, rtol: float) -> None:
        self._scenario, self._rtol = scenario, rtol
        self._batches: dict[Sex, list[_Batch]] = {sex: [] for sex in SEXES}
        self._insisted = {sex: np.empty(0) for sex in SEXES}

    def add(self, points: dict[Sex, Array]) -> None:
        """Make one quick attempt at those risks that are new."""
        self._solve({sex: np.setdiff1d(points[sex], self._risks(sex)) for sex in SEXES}, True)

    def improve(self, points: dict[Sex, Array]) -> bool:
        """Solve again at these risks with full effort, and say if any had not had it."""
        new = {sex: np.setdiff1d(points[sex], self._insisted[sex]) for sex in SEXES}
        self._insisted = {sex: np.r_[self._insisted[sex], new[sex]] for sex in SEXES}
        return self._solve(new, False)

    def averages(
        self, sex: Sex, r: Array, functions: Callable[[Array], sparse.csr_array]
    ) -> tuple[sparse.csr_array, Array]:
        """The partners' mean of each column of `functions(s)` at each r, and its relative error."""
        batches, risks = self._batches[sex], self._risks(sex)
        error = np.concatenate([batch.error for batch in batches])
        best_first = np.lexsort((error, risks))
        rows = best_first[np.searchsorted(risks[best_first], r)]
        means = sparse.vstack([batch.weights @ functions(batch.columns) for batch in batches])
        return sparse.csr_array(means)[rows], error[rows]

    def _risks(self, sex: Sex) -> Array:
        return np.concatenate([np.empty(0), *(batch.rows for batch in self._batches[sex])])

    def _solve(self, points: dict[Sex, Array], quick: bool) -> bool:
        if not any(map(len, points.values())):
            return False
        scenario = self._scenario

        def rising(s: Array) -> Array:
            return 1 - (scenario.lo + float(scenario.a)) / (s + float(scenario.a)) / 2

        functions = [prevalence(scenario), rising]
        rules, errors = partner_rules(scenario, points, functions, self._rtol, True, quick)
        for sex, rule in rules.items():
            columns = np.unique(rule.risk)
            places = (
                rule.point.astype(np.int32),
                np.searchsorted(columns, rule.risk).astype(np.int32),
            )
            weights = sparse.csr_array((rule.weight, places), (rule.size, len(columns)))
            self._batches[sex].append(
                _Batch(points[sex], columns, weights, errors[sex].max(axis=0))
            )
        return True

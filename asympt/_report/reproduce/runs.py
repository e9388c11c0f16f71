"""The runs of Kirschner (1996), §4.1.3, under its system (20) and under the exact mixing."""

from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._scenario import Scenario, scenario
from asympt._scenario.population import Densities
from asympt._solvers import Solution, solve
from asympt._support.errors import muted
from asympt._support.types import SEXES, Array, Progress, Sex

PAPER = "kirschner1996"
MODELS = {"regularised": "system (20)", "exact": "exact mixing"}
# The paper reads its 1800 time units as 18 years.
UNITS_A_YEAR = 100
# Below the width of a drawn line. The exact mixing is costly at ε = 0.01.
TOLERANCE = {"regularised": 1e-5, "exact": 3e-3}
POINTS = 201


@dataclass(frozen=True)
class Case:
    """`name` is that of its files."""

    name: str
    label: str
    setting: str
    scenario: Scenario

    @muted()  # The report gives each run's error, and its distance from the exact model.
    def solve(
        self, model: str, progress: Progress | None = None, scheme: str | None = None
    ) -> Solution:
        """The risks crowd towards the lower end, where the people and a boundary layer are."""
        lo, hi = self.scenario.lo, self.scenario.hi
        risks = np.round(lo * (hi / lo) ** np.linspace(0, 1, POINTS) ** 1.5, 5)
        tol = None if scheme else TOLERANCE[model]
        return solve(
            self.scenario, model=model, at=risks, tol=tol, scheme=scheme, progress=progress
        )


def cases() -> list[Case]:
    paper = scenario(PAPER)

    def population(power: int) -> Scenario:
        return replace(paper, population=Densities(paper.lo, paper.hi, R**power, R**power))

    unequal = replace(paper, beta_to_female=sp.Rational(1, 100))
    return [
        Case("figure2", "Fig. 2", "ε = 0.01, β = 0.001", paper.with_eps(0.01)),
        Case("figure3", "Fig. 3", "ε = 0.1, β = 0.001", paper),
        Case("figure4", "Fig. 4", "ε = 0.1, β = 0.01 towards women, 0.001 towards men", unequal),
        Case("inverse-cube", "Inverse cube", "N = r⁻³, ε = 0.1, β = 0.001", population(-3)),
        Case("inverse-square", "Inverse square", "N = r⁻², ε = 0.1, β = 0.001", population(-2)),
    ]


@dataclass(frozen=True)
class Outcome:
    """One case under one model. Each measure has a value for each time."""

    case: Case
    solution: Solution

    @property
    def years(self) -> Array:
        return self.solution.t / UNITS_A_YEAR

    @property
    def infected(self) -> Array:
        """V[sex, time, point]."""
        return np.array([self.solution.V_F, self.solution.V_M])

    def front(self, sex: Sex, level: float = 0.5) -> Array:
        """The least risk at which V rises through `level`; NaN once all are above it."""
        return np.array([crossing(self.solution.r, V, level) for V in self._of(sex)])

    def steepness(self, sex: Sex) -> Array:
        """The mean slope of V from 0.25 to 0.75."""
        return 0.5 / (self.front(sex, 0.75) - self.front(sex, 0.25))

    def prevalence(self, sex: Sex) -> Array:
        """∫ N V dr / ∫ N dr."""
        r = self.solution.r
        people = vectorised(self.case.scenario.density(sex), R)(r)
        return np.asarray(np.trapezoid(people * self._of(sex), r) / np.trapezoid(people, r))

    def _of(self, sex: Sex) -> Array:
        return self.infected[SEXES.index(sex)]


# By the case's name, and then by model.
Outcomes = dict[str, dict[str, Outcome]]


def crossing(r: Array, V: Array, level: float) -> float:
    rises = np.flatnonzero((V[:-1] < level) & (level <= V[1:]))
    if len(rises) == 0:
        return np.nan
    around = slice(rises[0], rises[0] + 2)
    return float(np.interp(level, V[around], r[around]))

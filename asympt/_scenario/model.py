"""A population, how it accepts partners, and how infection starts in it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import sympy as sp
from scipy.integrate import quad

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R, Z
from asympt._support.types import Array, Sex

GAUSSIAN = sp.exp(-(Z**2) / 2)


@dataclass(frozen=True)
class Densities:
    """People N_i(r) and the partner rates r_i(r) that they wish for, on [lo, hi]."""

    lo: float
    hi: float
    female: sp.Expr
    male: sp.Expr
    partners_female: sp.Expr = R
    partners_male: sp.Expr = R


@dataclass(frozen=True)
class Classes:
    """Head counts by risk class, in rising order. A class's partner rate is its risk."""

    risk: tuple[float, ...]
    female: tuple[float, ...]
    male: tuple[float, ...]


@dataclass(frozen=True)
class Scenario:
    """A problem, as `asympt.scenario` loads it. It is immutable, hashable and picklable.

    Formulas are SymPy expressions in r, the kernel's in z = (s - r)/(ε(r + a)).
    """

    name: str = field(compare=False)
    population: Densities | Classes
    eps: float
    a: sp.Expr
    kernel: sp.Expr
    beta_to_female: sp.Expr
    beta_to_male: sp.Expr
    initial: sp.Expr
    balance: Literal["none", "harmonic"] = "none"
    chooser: Literal["female", "male"] = "female"

    @property
    def lo(self) -> float:
        people = self.population
        return people.lo if isinstance(people, Densities) else people.risk[0]

    @property
    def hi(self) -> float:
        people = self.population
        return people.hi if isinstance(people, Densities) else people.risk[-1]

    @property
    def choosing_sex(self) -> Sex:
        return "F" if self.chooser == "female" else "M"

    @property
    def is_gaussian(self) -> bool:
        """Whether the kernel is a constant multiple of exp(-z²/2)."""
        return not sp.powsimp(self.kernel / GAUSSIAN).has(Z)

    def with_eps(self, eps: float | None) -> "Scenario":
        return self if eps is None else replace(self, eps=eps)

    def beta(self, sex: Sex) -> sp.Expr:
        """The chance per partnership that a person of this sex is infected."""
        return self.beta_to_female if sex == "F" else self.beta_to_male

    def partner_rate(self, sex: Sex) -> sp.Expr:
        """r_i(r), after balancing."""
        if self.balance == "none":
            return self._wished_rate(sex)
        female, male = self._wished_totals.values()
        harmonic_mean = 2 * female * male / (female + male)
        return self._wished_rate(sex) * (harmonic_mean / self._wished_totals[sex])

    def density(self, sex: Sex) -> sp.Expr:
        """N_i(r), of a population given by formulas."""
        assert isinstance(self.population, Densities)
        return self.population.female if sex == "F" else self.population.male

    def offers(self, sex: Sex) -> sp.Expr:
        """w_i = r_i N_i after balancing, of a population given by formulas."""
        return self.partner_rate(sex) * self.density(sex)

    def class_offers(self, sex: Sex) -> Array:
        """r_i N_i of each class after balancing, of a population given by a table."""
        assert isinstance(self.population, Classes)
        counts = self.population.female if sex == "F" else self.population.male
        return vectorised(self.partner_rate(sex), R)(np.array(self.population.risk)) * counts

    def _wished_rate(self, sex: Sex) -> sp.Expr:
        people = self.population
        if isinstance(people, Classes):
            return R
        return people.partners_female if sex == "F" else people.partners_male

    @cached_property
    def _wished_totals(self) -> dict[Sex, float]:
        people = self.population
        if isinstance(people, Classes):
            return {"F": np.dot(people.risk, people.female), "M": np.dot(people.risk, people.male)}

        def total(sex: Sex) -> float:
            wishes = vectorised(self._wished_rate(sex) * self.density(sex), R)
            return quad(wishes, self.lo, self.hi, epsabs=0, epsrel=1e-13, limit=200)[0]

        return {"F": total("F"), "M": total("M")}

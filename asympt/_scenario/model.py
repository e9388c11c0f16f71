"""A population, how it accepts partners, and how infection starts in it."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import sympy as sp

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R, Z
from asympt._scenario.population import Classes, Densities, wished_rate, wished_total
from asympt._scenario.tables.prevalence import steps
from asympt._scenario.tables.survey import Survey
from asympt._scenario.writing import FORMAT, Spelling, toml_text
from asympt._support.brief import Brief
from asympt._support.checks import positive
from asympt._support.encoding import encoding_of
from asympt._support.types import SEXES, Array, Sex, opposite

GAUSSIAN = sp.exp(-(Z**2) / 2)
# Totals this close differ only by the error of their quadrature.
_SAME_TOTAL = 1e-14


@dataclass(frozen=True, repr=False)
class Scenario(Brief):
    """A problem, as `asympt.scenario` loads it. It is immutable, hashable and picklable.

    Formulas are SymPy expressions in r, the kernel's in z = (s - r)/(ε(r + a)). It prints as
    TOML, and both that and `to_dict()` load back as an equal scenario.

    Attributes:
        name: Its name.
        population: The densities and partner rates, or the survey's classes.
        eps: ε.
        a: The kernel's width at risk r is ε(r + a).
        kernel: The acceptance of a partner of risk s.
        beta_to_female: The chance that an infected partner infects a woman.
        beta_to_male: The same for a man.
        initial: The share infected at t = 0.
        balance: "none", or "harmonic" if rates are scaled to equal totals.
        chooser: "female" or "male".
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
    _spelling: Spelling = field(default=Spelling(), compare=False, repr=False)
    _survey: Survey | None = field(default=None, compare=False, repr=False)
    # Those of any SymPy expressions that it was given.
    _symbols: tuple[sp.Symbol, ...] = field(default=(), compare=False, repr=False)

    @property
    def lo(self) -> float:
        """The lowest risk."""
        people = self.population
        return people.lo if isinstance(people, Densities) else people.risk[0]

    @property
    def hi(self) -> float:
        """The highest risk, which may be infinite."""
        people = self.population
        return people.hi if isinstance(people, Densities) else people.risk[-1]

    @property
    def choosing_sex(self) -> Sex:
        """The sex that chooses, "F" or "M"."""
        return "F" if self.chooser == "female" else "M"

    @property
    def is_gaussian(self) -> bool:
        """Whether the kernel is a constant multiple of exp(-z²/2)."""
        return not sp.powsimp(self.kernel / GAUSSIAN).has(Z)

    @property
    def balancing(self) -> str | None:
        """A sentence that gives both totals and both factors, if the rates are balanced."""
        if self.balance == "none":
            return None
        female, male = (wished_total(self.population, sex).value for sex in SEXES)
        return (
            f"Harmonic balance: women wish for {female:.7g} partnerships and men for {male:.7g}; "
            f"each sex gets {female * self._factor('F'):.7g}, so women's rates are multiplied by "
            f"{self._factor('F'):.7g} and men's by {self._factor('M'):.7g}."
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading its table."""
        return self._survey.notes if self._survey else ()

    def with_eps(self, eps: float | None) -> "Scenario":
        """The same scenario with another kernel's width.

        Args:
            eps: The new ε.
        """
        return self if eps is None else replace(self, eps=positive("eps", eps))

    def beta(self, sex: Sex) -> sp.Expr:
        """The chance per partnership that a person of this sex is infected.

        Args:
            sex: "F" or "M".
        """
        return self.beta_to_female if sex == "F" else self.beta_to_male

    def partner_rate(self, sex: Sex) -> sp.Expr:
        """r_i(r), after balancing.

        Args:
            sex: "F" or "M".
        """
        rate, factor = wished_rate(self.population, sex), self._factor(sex)
        return rate if factor == 1 else rate * sp.Float(factor, 17)

    def density(self, sex: Sex) -> sp.Expr:
        """N_i(r), of a population given by formulas.

        Args:
            sex: "F" or "M".
        """
        assert isinstance(self.population, Densities)
        return self.population.female if sex == "F" else self.population.male

    def offers(self, sex: Sex) -> sp.Expr:
        """w_i = r_i N_i after balancing, of a population given by formulas.

        Args:
            sex: "F" or "M".
        """
        return self.partner_rate(sex) * self.density(sex)

    def class_offers(self, sex: Sex) -> Array:
        """r_i N_i of each class after balancing, of a population given by a table.

        Args:
            sex: "F" or "M".
        """
        assert isinstance(self.population, Classes)
        counts = self.population.female if sex == "F" else self.population.male
        return vectorised(self.partner_rate(sex), R)(np.array(self.population.risk)) * counts

    def to_dict(self) -> dict[str, Any]:
        """The tables of the scenario's file, with every default filled in."""

        def spelt(owner: Any, keys: str) -> dict[str, Any]:
            return {key: self._spelling.of(key, getattr(owner, key)) for key in keys.split()}

        people = self.population
        population: dict[str, Any]
        infection = spelt(self, "beta_to_female beta_to_male initial")
        if isinstance(people, Classes):
            columns = {key: list(x) for key, x in vars(people).items() if x is not None}
            if self.initial == steps(people):
                infection["initial"] = "prevalence"
            population = {"table": columns}
        else:
            ends = list(spelt(people, "lo hi").values())
            population = {
                "range": ends,
                **spelt(people, "female male partners_female partners_male"),
            }
        parameters = dict(self._spelling.parameters)
        return {
            "format": FORMAT,
            **({"parameters": parameters} if parameters else {}),
            "population": {**population, "balance": self.balance, "chooser": self.chooser},
            "acceptance": spelt(self, "eps a kernel"),
            "infection": infection,
        }

    def __str__(self) -> str:
        heading = [f"The scenario {self.name}.", *self.notes, self.balancing or ""]
        text = toml_text(self.to_dict(), heading)
        # TOML reads these escapes back, where a spelled-out name would be another name.
        return text.encode(encoding_of(), "backslashreplace").decode(encoding_of())

    def _repr_markdown_(self) -> str:
        return f"```toml\n{self}\n```"

    def _factor(self, sex: Sex) -> float:
        """H/K_i, where H is the harmonic mean of the two wished totals K."""
        if self.balance == "none":
            return 1.0
        own, other = (wished_total(self.population, s).value for s in (sex, opposite(sex)))
        return 1.0 if math.isclose(own, other, rel_tol=_SAME_TOTAL) else 2 / (1 + own / other)

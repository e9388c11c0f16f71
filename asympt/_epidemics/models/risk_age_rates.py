"""The rates of the one-sex model with risk, age and infection age."""

from dataclasses import dataclass

import numpy as np

from asympt._epidemics.cells import spread, survival_horizon
from asympt._epidemics.models.people import START_KEYS
from asympt._epidemics.rate import Rate
from asympt._epidemics.spec import Spec, SpecTable
from asympt._support.errors import InputError
from asympt._support.types import Array

_KEYS = (
    *("risk", "partners", "recruitment", "death", "beta"),
    *("progression", "disease_death", "aids_death", *START_KEYS),
)


@dataclass(frozen=True)
class People:
    section: SpecTable
    max_age: float
    classes: dict[str, Array]
    partners: Rate
    recruitment: Rate
    death: Rate
    beta: Rate
    disease_death: Rate
    progression: Rate
    aids_death: Rate

    @classmethod
    def read(cls, spec: Spec) -> "People":
        section, max_age = spec.section("people", _KEYS), spec.limit("max_age")
        if max_age is None:
            raise InputError("The risk-age model needs max_age at the top of the file.")
        classes = section.classes("risk")
        own = {"class": len(classes["r"])}
        both = own | {"class_p": len(classes["r"])}
        return cls(
            section,
            max_age,
            classes,
            section.rate("partners", ("r", "a"), classes=own, default="r"),
            section.rate("recruitment", ("r", "a"), classes=own, is_density=True),
            section.rate("death", ("r", "a"), classes=own),
            section.rate("beta", ("r", "a", "r_p", "a_p", "tau"), classes=both, highest=1),
            *(
                section.rate(key, ("r", "a", "tau"), classes=own, default=0)
                for key in ("disease_death", "progression", "aids_death")
            ),
        )

    @property
    def exits(self) -> tuple[Rate, Rate, Rate]:
        """μ, ξ and γ, the ways out of I."""
        return self.death, self.disease_death, self.progression

    def horizon(self, rates: tuple[Rate, ...], share: float, longest: float) -> float:
        """The infection age that only this share reach, whatever their class and age."""
        starts = np.linspace(0, self.max_age, 33)

        def hazard(tau: Array) -> Array:
            at = spread(self.classes, {"a": starts}, {"tau": tau})
            at["a"] = at["a"] + at["tau"]
            return sum((rate(at) for rate in rates), np.zeros(1))

        return survival_horizon(hazard, share, longest)

"""The rates of one sex in the S-I-A model."""

from dataclasses import dataclass
from typing import Any

from asympt._epidemics.cells import spread, survival_horizon
from asympt._epidemics.models.people import START_KEYS, Groups, read_groups
from asympt._epidemics.rate import Rate
from asympt._epidemics.spec import SpecTable
from asympt._support.errors import InputError
from asympt._support.types import Array

KEYS = (
    *("risk", "partners", "recruitment", "death", "beta", "progression", "aids_death"),
    *(*START_KEYS, "infection_age"),
)


@dataclass(frozen=True)
class Sex:
    """`infection_age` is the shape of the initial infections over τ; they are new without it."""

    groups: Groups
    beta: Rate
    progression: Rate
    aids_death: Rate
    infection_age: Rate | None

    @classmethod
    def read(cls, section: SpecTable) -> "Sex":
        groups = read_groups(section)
        classes = {"class": len(groups.partners)}

        def rate(key: str, default: float | None = None, **options: Any) -> Rate:
            return section.rate(key, ("r", "tau"), classes=classes, default=default, **options)

        shape = rate("infection_age", is_density=True) if "infection_age" in section else None
        if shape and "tau" not in shape.caps:
            raise InputError(f"{shape.name} needs max_infection_age, to say where it ends.")
        return cls(
            groups, rate("beta", highest=1), rate("progression", 0), rate("aids_death", 0), shape
        )

    def at(self, rate: Rate, tau: Array) -> Array:
        """The values [class, τ]."""
        return rate(spread(self.groups.classes, {"tau": tau}))

    def horizon(self, rate: Rate, share: float, longest: float | None) -> float:
        """The age that only this share reach, when removed at this rate and by death."""
        death = self.groups.death[:, None]
        return survival_horizon(lambda tau: self.at(rate, tau) + death, share, longest)

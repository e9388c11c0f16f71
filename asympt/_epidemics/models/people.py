"""Who is there at the start, as several models read it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from asympt._epidemics.cells import Axis, cell_means, cell_totals, steady_cells
from asympt._epidemics.rate import Rate
from asympt._epidemics.spec import SpecTable
from asympt._support.errors import InputError
from asympt._support.types import Array
from asympt.mixing._arrays import largest, quotient

START_KEYS = ("population", "infected", "prevalence")
NO_STEADY_STATE = "There is no R0, since the population has no steady state without infection."


@dataclass(frozen=True)
class Groups:
    """One sex in classes with no age: dT/dt = recruitment - death × T."""

    classes: dict[str, Array]
    partners: Array
    death: Array
    recruitment: Array
    susceptible: Array
    infected: Array

    @property
    def disease_free(self) -> Array | None:
        """The steady population, if there is one and it is not empty."""
        if (self.recruitment[self.death == 0] > 0).any():
            return None
        closed = self.susceptible + self.infected
        steady = np.where(self.death > 0, quotient(self.recruitment, self.death), closed)
        return steady if steady.any() else None


def read_groups(section: SpecTable) -> Groups:
    """Of population and recruitment, one that is missing makes the population steady."""
    classes = section.classes("risk", "partners")
    death = section.by_class("death", classes, default=0)
    if "population" in section or "recruitment" not in section or not death.all():
        population = section.by_class("population", classes)
    else:
        population = section.by_class("recruitment", classes) / death
    recruitment = section.by_class("recruitment", classes, default=death * population)
    infected = _infected(section, population, lambda key, **x: section.by_class(key, classes, **x))
    partners = section.by_class("partners", classes)
    return Groups(classes, partners, death, recruitment, population - infected, infected)


def start_by_age(
    section: SpecTable, classes: Mapping[str, Array], axis: Axis, death: Rate, inflow: Array
) -> tuple[Array, Array]:
    """S and I [class, cell], in a population that is steady unless the section gives one."""
    grid = (classes, {"a": axis})
    variables = [name for group in grid for name in group if name != "class"]

    def cells(key: str, highest: float = np.inf, default: float | None = None) -> Array:
        counts = key != "prevalence"
        rate = section.rate(
            key,
            variables,
            classes={"class": len(inflow)},
            default=default,
            highest=highest,
            is_density=counts,
        )
        return (cell_totals if counts else cell_means)(rate, *grid)

    if "population" in section:
        population = cells("population")
    else:
        population = steady_cells(axis, cell_means(death, *grid), inflow, death.name)
    infected = _infected(section, population, cells)
    return population - infected, infected


def _infected(section: SpecTable, population: Array, read: Callable[..., Array]) -> Array:
    if "infected" not in section:
        return population * read("prevalence", default=0, highest=1)
    if "prevalence" in section:
        raise InputError(f"{section.where} takes infected or prevalence, not both.")
    infected = read("infected")
    if (infected > population * (1 + 1e-12)).any():
        at = largest(infected - population)
        raise InputError(
            f"{section.entry('infected')[0]} is {infected[at]:g} in class {at[0] + 1}"
            f"{', in one cell of age' if population.size > len(population) else ''}, "
            f"which is more than the population there, {population[at]:g}."
        )
    return np.minimum(infected, population)

"""The numbers of a simulation, which `Simulation` documents."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from asympt._support.types import Array


class Profile(NamedTuple):
    """A compartment's last density [class, age] along one kind of age."""

    compartment: str
    axis: str
    density: Array


@dataclass(frozen=True, eq=False, repr=False)
class SimulationData:
    model: str
    t: Array = field(repr=False)
    risk: dict[str, Array] = field(repr=False)
    counts: dict[str, Array] = field(repr=False)
    prevalence: dict[str, Array] = field(repr=False)
    entered: Array = field(repr=False)
    died: Array = field(repr=False)
    R0: float | None
    growth_rate: float | None
    endemic: dict[str, Array] | None = field(repr=False)
    singles_per_pair: tuple[float, float] | None
    ages: dict[str, Array] = field(repr=False)
    densities: dict[str, Array] = field(repr=False)
    step: float | None
    error_estimate: dict[str, float]
    notes: tuple[str, ...]
    _title: str = field(repr=False)
    _members: Mapping[str, Mapping[str, str]] = field(repr=False)
    _profiles: tuple[Profile, ...] = field(repr=False)

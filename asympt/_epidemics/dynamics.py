"""What a model hands to the solvers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from asympt._epidemics.cells import Axis
from asympt._support.types import Array

# Head counts by compartment, each of shape [class, *cells].
State = dict[str, Array]
ONE_SEX = "all"
PARTNER = {"M": "F", "F": "M", ONE_SEX: ONE_SEX}


def named(status: str, sex: str) -> str:
    """S_M, I_F and so on, or plain S where there is one sex."""
    return status if sex == ONE_SEX else f"{status}_{sex}"


class Change(NamedTuple):
    """Everything but ageing. `fastest` is the largest rate at which any cell loses its people."""

    rates: State
    entering: float
    dying: float
    fastest: float


@dataclass(frozen=True)
class Dynamics:
    """A model on one grid. `axes` names each compartment's dimensions after the first."""

    initial: State
    axes: Mapping[str, Mapping[str, Axis]]
    change: Callable[[State], Change]
    # Array entries that one call of `change` touches, beyond those of the state.
    extra_work: int = 0

    def pack(self, state: State, entered: float = 0, died: float = 0) -> Array:
        """One vector, which ends with the numbers who have entered and died."""
        return np.concatenate([*(state[name].ravel() for name in self.initial), [entered, died]])

    def unpack(self, vector: Array) -> State:
        """Views of the vector."""
        state, start = {}, 0
        for name, cells in self.initial.items():
            state[name] = vector[start : start + cells.size].reshape(cells.shape)
            start += cells.size
        return state

    def derivative(self, vector: Array) -> tuple[Array, float]:
        rates, entering, dying, fastest = self.change(self.unpack(vector))
        return self.pack(rates, entering, dying), fastest

    def totals(self, vector: Array) -> Array:
        """The vector, summed over age."""
        sums = (x.reshape(len(x), -1).sum(axis=1) for x in self.unpack(vector).values())
        return np.concatenate([*sums, vector[-2:]])


@dataclass(frozen=True)
class Thresholds:
    """What follows from the rates alone. `error` is relative; `failure` says what was missed."""

    R0: float | None = None
    growth_rate: float | None = None
    endemic: Mapping[str, Array] | None = None
    singles_per_pair: tuple[float, float] | None = None
    error: float | None = None
    failure: str | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Model:
    """`span` is the longest age to resolve, or 0; `build` takes the step, or None."""

    title: str
    # For each compartment, the status (S, I or A) of each sex in it: a pair has two.
    members: Mapping[str, Mapping[str, str]]
    span: float
    build: Callable[[float | None], Dynamics]
    thresholds: Callable[[], Thresholds]
    risk: Mapping[str, Array] = field(default_factory=dict)
    # The same model with neighbouring classes merged, where they are a grid on a continuum.
    coarser: "Model | None" = None
    notes: tuple[str, ...] = ()

    def risk_of(self, compartment: str) -> Array:
        (sex,) = self.members[compartment]
        return self.risk[sex]


def single_members(statuses: str, sexes: tuple[str, ...] = ("M", "F")) -> dict[str, dict[str, str]]:
    return {named(status, sex): {sex: status} for sex in sexes for status in statuses}

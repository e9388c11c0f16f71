"""The age-structured two-sex SI model: (48)-(51) of Castillo-Chavez and Busenberg (1990).

    (∂t + ∂a) S = -(λ + μ) S,     (∂t + ∂a) I = λ S - μ_I I,     S(0) = Λ,     I(0) = 0
    λ(a) = C(a) ∫ β(a, a′) p(a, a′) I(a′)/(S(a′) + I(a′)) da′, the integrand being the other sex's

The paper gives no conditions at age 0; these are reconstructed.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from asympt._epidemics.cells import Axis, cell_means, require_size, spread
from asympt._epidemics.contacts import Mixing, read_mixing, risk_per_partner
from asympt._epidemics.dynamics import (
    PARTNER,
    Change,
    Dynamics,
    Model,
    State,
    Thresholds,
    single_members,
)
from asympt._epidemics.models.people import NO_STEADY_STATE, START_KEYS, start_by_age
from asympt._epidemics.panels import Panels, fitted_edges, lifespan
from asympt._epidemics.rate import Rate
from asympt._epidemics.renewal import Steady, analyse, converged, lifetime
from asympt._epidemics.spec import Spec, SpecTable
from asympt._support.types import Array

_KEYS = ("partners", "births", "death", "infected_death", "beta", *START_KEYS)
_ONE_CLASS = {"class": np.array([0])}
_ORDERS = (8, 12, 16, 22)
_MOST_NODES = 3000


@dataclass(frozen=True)
class _Sex:
    section: SpecTable
    births: float
    partners: Rate
    death: Rate
    infected_death: Rate
    beta: Rate

    @classmethod
    def read(cls, section: SpecTable) -> "_Sex":
        partners, death = (section.rate(key, ["a"]) for key in ("partners", "death"))
        infected = section.rate("infected_death", ["a"]) if "infected_death" in section else death
        beta = section.rate("beta", ["a", "a_p"], highest=1)
        return cls(section, section.number("births"), partners, death, infected, beta)

    @property
    def rates(self) -> tuple[Rate, ...]:
        return self.partners, self.death, self.infected_death, self.beta


def read(spec: Spec) -> Model:
    sexes = {sex: _Sex.read(section) for sex, section in spec.sexes(_KEYS).items()}
    mixing = read_mixing(spec, dict.fromkeys(sexes, _ONE_CLASS))
    max_age = spec.limit("max_age")
    return Model(
        "Two-sex SI model with age",
        single_members("SI"),
        span=max_age or 0,
        build=lambda step: _system(sexes, mixing, Axis.spanning(max_age, step)),
        thresholds=lambda: _thresholds(sexes, mixing, max_age or 0),
    )


def _system(sexes: dict[str, _Sex], mixing: Mixing, axis: Axis) -> Dynamics:
    contacts = mixing.on(axis.points())
    partners, death, infected_death, beta, inflow = {}, {}, {}, {}, {}
    initial: State = {}
    for sex, one in sexes.items():
        by_age = (cell_means(rate, {}, {"a": axis}) for rate in one.rates[:3])
        partners[sex], death[sex], infected_death[sex] = by_age
        beta[sex] = cell_means(one.beta, {}, {"a": axis}, {}, {"a_p": axis})
        inflow[sex] = one.births * np.eye(1, axis.cells)
        S, I = start_by_age(one.section, _ONE_CLASS, axis, one.death, inflow[sex])
        initial |= {f"S_{sex}": S, f"I_{sex}": I}

    def change(state: State) -> Change:
        contact = contacts({x: partners[x] * (state[f"S_{x}"] + state[f"I_{x}"]) for x in sexes})
        rates, dying, fastest = {}, 0.0, 0.0
        for sex in sexes:
            S, I, other = state[f"S_{sex}"], state[f"I_{sex}"], PARTNER[sex]
            exposed = beta[sex] * (partners[other] * state[f"I_{other}"])
            force = partners[sex] * risk_per_partner(contact[sex], exposed)
            rates[f"S_{sex}"] = inflow[sex] - (force + death[sex]) * S
            rates[f"I_{sex}"] = force * S - infected_death[sex] * I
            dying += (death[sex] * S + infected_death[sex] * I).sum()
            fastest = max(fastest, (force + death[sex]).max(), infected_death[sex].max())
        return Change(rates, sum(one.births for one in sexes.values()), dying, fastest)

    work = contacts.work + sum(x.size for x in beta.values())
    return Dynamics(initial, {name: {"age": axis} for name in initial}, change, work)


def _thresholds(sexes: dict[str, _Sex], mixing: Mixing, max_age: float) -> Thresholds:
    rates = [rate for one in sexes.values() for rate in one.rates]
    oldest = {"a": np.array([max_age])}
    exits = [x(oldest)[0] for one in sexes.values() for x in (one.infected_death, one.death)]
    if min(exits) == 0 or not all(one.births for one in sexes.values()):
        return Thresholds(notes=(NO_STEADY_STATE,))
    if not (mixing.sees_age or any(rate.uses for rate in rates)):
        ages = np.zeros(1)
        steady = _steady(
            sexes, ages, 1, lambda loss, source, start: (source + start) * lifetime(loss)
        )
        return analyse(steady, mixing.on(), min(exits[::2]))
    probes = dict.fromkeys(("a", "a_p"), np.linspace(0, max_age, 9)[1:])
    end = lifespan(max_age, min(exits))
    edges = fitted_edges(end, rates, ("a", "a_p"), probes, first=1, tolerance=1e-7)

    def at_order(order: int) -> Thresholds:
        panels = Panels(edges, order)
        require_size(len(panels.nodes), len(panels.nodes))
        steady = _steady(sexes, panels.nodes, panels.weights, panels.survivors)
        return analyse(steady, mixing.on(panels.nodes), None)

    orders = [*_ORDERS[:2], *(n for n in _ORDERS[2:] if n * len(edges) <= _MOST_NODES)]
    return converged(map(at_order, orders))


def _steady(
    sexes: dict[str, _Sex],
    ages: Array,
    weights: Array | float,
    survivors: Callable[[Array, Array, float], Array],
) -> dict[str, Steady]:
    """`survivors` gives steady head counts from the rate of loss, the source and the births."""
    at, nobody = spread({}, {"a": ages}), np.zeros((1, len(ages)))

    def steady(one: _Sex, other: _Sex) -> Steady:
        beta = one.beta(spread({}, {"a": ages}, {}, {"a_p": ages}))
        death, own_exit, other_exit = (
            one.death(at),
            one.infected_death(at),
            other.infected_death(at),
        )

        def settle(force: Array) -> tuple[Array, Array]:
            S = np.maximum(survivors(death + force, nobody, one.births), 0)
            return S, np.maximum(survivors(own_exit, force * S / weights, 0), 0)

        def exposure(growth: float) -> Callable[[Array], Array]:
            return lambda incidence: beta * survivors(other_exit + growth, incidence / weights, 0)

        return Steady(one.partners(at), settle(nobody)[0], exposure, settle)

    return {sex: steady(one, sexes[PARTNER[sex]]) for sex, one in sexes.items()}

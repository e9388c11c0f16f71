"""R₀ and the endemic state of the model with risk, age and infection age, under any mixing.

Those infected at age x are still in I at age x + τ with the chance Π(x, τ). Integrating along
these characteristics gives the maps from the incidence at x to the infected at each age, with and
without β. Under proportionate mixing the outcome is (43) and (44) of Busenberg and
Castillo-Chavez (1990).
"""

import math

import numpy as np

from asympt._epidemics.cells import MAX_CELLS, spread, suffixed
from asympt._epidemics.contacts import Mixing
from asympt._epidemics.dynamics import ONE_SEX, Thresholds
from asympt._epidemics.models.people import NO_STEADY_STATE
from asympt._epidemics.models.risk_age_rates import People
from asympt._epidemics.panels import Panels, fitted_edges, lifespan
from asympt._epidemics.renewal import Steady, analyse, converged
from asympt._support.types import Array

_ORDERS = (2, 3, 4, 6, 9, 12, 16)
_MOST_NODES = 1500


def thresholds(people: People, mixing: Mixing) -> Thresholds:
    classes = people.classes
    last_death = people.death(spread(classes, {"a": np.array([people.max_age])})).min()
    if last_death == 0:
        return Thresholds(notes=(NO_STEADY_STATE,))
    end = lifespan(people.max_age, last_death)
    rates = (people.partners, people.recruitment, people.beta, *people.exits)
    ages = np.repeat(np.linspace(0, people.max_age, 9)[1:], len(classes["r"]))
    probes = {name: np.tile(x, 8) for name, x in (classes | suffixed(classes, "_p")).items()}
    probes |= {"a": ages, "a_p": ages, "tau": np.minimum(ages / 8, 1)}
    age_edges = fitted_edges(end, rates, ("a", "a_p"), probes, first=1, tolerance=1e-7)
    tau_edges = fitted_edges(end, rates, ("tau",), probes, first=1 / 4, tolerance=1e-7)

    def affordable(order: int) -> bool:
        nodes, count = order * len(age_edges), len(classes["r"])
        table = math.prod(_beta_shape(people, nodes))
        mixed = (count * nodes) ** 2 if mixing.sees_age_and_class else 0
        return nodes <= _MOST_NODES and max(table, mixed) <= MAX_CELLS

    orders = list(filter(affordable, _ORDERS))[-4:]
    if len(orders) < 2:
        return Thresholds(failure="R0 was not found: the rates need too fine a quadrature.")
    return converged(_on_panels(people, mixing, Panels(age_edges, n), tau_edges) for n in orders)


def _beta_shape(people: People, nodes: int) -> tuple[int, ...]:
    """[class, age, partner's class, partner's age, partner's age at infection]."""
    count, uses = len(people.classes["r"]), people.beta.uses
    return (
        count if {"class", "r"} & set(uses) else 1,
        nodes if "a" in uses else 1,
        count,
        nodes,
        nodes,
    )


def _infected_by_age(people: People, panels: Panels, tau_edges: Array) -> tuple[Array, Array]:
    """From the incidence at the last axis's age, to Σ_τ I and to Σ_τ β I."""
    classes, nodes = people.classes, panels.nodes
    remaining = np.zeros((len(classes["r"]), len(nodes), len(nodes)))
    infectious = np.zeros(_beta_shape(people, len(nodes)))
    for column, x in enumerate(nodes):
        # The path is cut wherever a rate may jump, in age or in infection age.
        cuts = np.union1d(panels.edges[panels.edges > x] - x, tau_edges)
        path = Panels(cuts[cuts <= panels.edges[-1] - x], panels.order)
        tau = path.nodes
        at = spread(classes, {"a": x + tau, "tau": tau})
        hazard = sum((rate(at) for rate in people.exits), np.zeros(1))
        staying = np.exp(-np.maximum(path.cumulative(hazard), 0)) * path.weights
        onto_nodes = panels.interpolation(x + tau)
        remaining[..., column] = staying @ onto_nodes
        partner = suffixed(classes, "_p"), {"a_p": x + tau, "tau": tau}
        beta = people.beta(spread(classes, {"a": nodes}, *partner))
        infectious[..., column] = np.tensordot(beta * staying, onto_nodes, axes=1)
    return remaining, infectious


def _on_panels(people: People, mixing: Mixing, panels: Panels, tau_edges: Array) -> Thresholds:
    at = spread(people.classes, {"a": panels.nodes})
    nobody = np.zeros((len(people.classes["r"]), len(panels.nodes)))
    death, recruitment = people.death(at), people.recruitment(at)
    if not recruitment.any():
        return Thresholds(notes=(NO_STEADY_STATE,))
    remaining, infectious = _infected_by_age(people, panels, tau_edges)

    def settle(force: Array) -> tuple[Array, Array]:
        S = np.maximum(panels.survivors(death + force, recruitment), 0)
        return S, np.maximum(np.einsum("klx,kx->kl", remaining, force * S), 0)

    def exposure(incidence: Array) -> Array:
        return np.einsum("ijklx,kx->ijkl", infectious, incidence)

    steady = Steady(people.partners(at), settle(nobody)[0], lambda _: exposure, settle)
    return analyse({ONE_SEX: steady}, mixing.on(panels.nodes), None)

"""R₀, the growth rate x and the endemic state of the S-I-A model, by quadrature in τ.

All follow from D(r, s; x) = ∫ β(r, τ) Π(s, τ) exp(-xτ) dτ, where Π = exp(-μτ - ∫γ) is the share of
those infected who are still in I.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from asympt._epidemics.contacts import Mixing
from asympt._epidemics.dynamics import PARTNER, Thresholds
from asympt._epidemics.models.people import NO_STEADY_STATE
from asympt._epidemics.models.sia_rates import Sex
from asympt._epidemics.panels import Panels, fitted_edges
from asympt._epidemics.rate import Rate
from asympt._epidemics.renewal import Steady, analyse, converged, lifetime, product
from asympt._support.types import Array
from asympt.mixing._arrays import quotient

_FEW = 1e-14
# Nodes on a panel, and how far to integrate, in units of the age that `_FEW` reach.
_LADDER = ((12, 1.0), (16, 1.25), (20, 2.5), (24, 10.0))


class _Stay:
    """Time spent in a stage that is left at `rate` and by death.

    The last of the ages `tau` stands for all beyond it, where the rates are taken as constant.
    The panels also follow `weight`, a rate of some sex that will be integrated on them.
    """

    def __init__(
        self,
        one: Sex,
        rate: Rate,
        weight: tuple[Sex, Rate],
        rung: tuple[int, float],
        longest: float | None,
    ) -> None:
        order, stretch = rung
        if not any("tau" in x.uses for x in (rate, weight[1])):
            self.tau, self._weights, self._hazard = np.zeros(1), np.zeros(0), np.zeros((1, 1))
            self.last_exit = one.at(rate, self.tau)[:, 0] + one.groups.death
            return
        end = min(stretch * one.horizon(rate, _FEW, longest), longest or np.inf)
        fits = (
            fitted_edges(end, [x], ("tau",), sex.groups.classes, first=1 / 64, tolerance=1e-11)
            for sex, x in ((one, rate), weight)
        )
        panels = Panels(np.union1d(*fits), order)
        self.tau, self._weights = np.append(panels.nodes, end), panels.weights
        exits = one.at(rate, self.tau) + np.outer(one.groups.death, np.ones(len(self.tau)))
        inner, self.last_exit = exits[:, :-1], exits[:, -1]
        self._hazard = np.column_stack([panels.cumulative(inner), inner @ panels.weights])

    def weights(self, growth: float) -> Array:
        """Π exp(-xτ) dτ [class, τ]."""
        decay = np.exp(-self._hazard - growth * self.tau) + np.zeros((len(self.last_exit), 1))
        beyond = product(decay[:, -1], lifetime(self.last_exit + growth))
        return np.column_stack([decay[:, :-1] * self._weights, beyond])


def thresholds(sexes: dict[str, Sex], mixing: Mixing, longest: float | None) -> Thresholds:
    if any(one.groups.disease_free is None for one in sexes.values()):
        return Thresholds(notes=(NO_STEADY_STATE,))
    resolved = any(
        "tau" in x.uses
        for one in sexes.values()
        for x in (one.beta, one.progression, one.aids_death)
    )
    rungs = _LADDER if resolved else _LADDER[:1]
    return converged(_at_rung(sexes, mixing, rung, longest) for rung in rungs)


def _at_rung(
    sexes: dict[str, Sex], mixing: Mixing, rung: tuple[int, float], longest: float | None
) -> Thresholds:
    stays = {}
    for sex, one in sexes.items():
        other = sexes[PARTNER[sex]]
        stays[sex] = _Stay(one, one.progression, (other, other.beta), rung, longest)
    steady = {sex: _steady(one, stays[sex], stays[PARTNER[sex]]) for sex, one in sexes.items()}
    found = analyse(steady, mixing.on(), min(stay.last_exit.min() for stay in stays.values()))
    if found.endemic is None:
        return found
    endemic = dict(found.endemic)
    for sex, one in sexes.items():
        in_I = stays[sex].weights(0).sum(axis=1)
        in_A = (
            _Stay(one, one.aids_death, (one, one.aids_death), rung, longest).weights(0).sum(axis=1)
        )
        diagnosed = np.maximum(1 - one.groups.death * in_I, 0)
        endemic[f"A_{sex}"] = endemic[f"I_{sex}"] / in_I * diagnosed * in_A
    return replace(found, endemic=endemic)


def _steady(one: Sex, own_stay: _Stay, partner_stay: _Stay) -> Steady:
    groups = one.groups
    beta = one.at(one.beta, partner_stay.tau) + np.zeros(len(partner_stay.tau))

    def exposure(growth: float) -> Callable[[Array], Array]:
        weights = partner_stay.weights(growth)
        D = beta[:, :-1] @ weights[:, :-1].T + product(beta[:, -1:], weights[:, -1])
        return lambda incidence: product(incidence, D[:, None, :, None])

    def settle(force: Array) -> tuple[Array, Array]:
        S = quotient(groups.recruitment[:, None], groups.death[:, None] + force)
        return S, force * S * own_stay.weights(0).sum(axis=1, keepdims=True)

    size = groups.disease_free
    assert size is not None
    lasting = settle if groups.death.all() else None
    return Steady(groups.partners[:, None], size[:, None], exposure, lasting)

"""R₀, the growth rate and the endemic state, for every model in which partnerships are instant.

The unknown is k, the chance of infection for each partnership wished for. It gives the incidence,
which gives the infected, who give k again. R₀ is the spectral radius of that map at k = 0, for each
generation, and an endemic state is a fixed point of it.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from asympt._epidemics.contacts import Contacts, risk_per_partner
from asympt._epidemics.dynamics import PARTNER, Thresholds, named
from asympt._epidemics.roots import fixed_point, growth_root, spectral_radius
from asympt._support.errors import InputError
from asympt._support.types import Array
from asympt.mixing._arrays import quotient

_ROUNDING = 1e-12
_AGREEMENT = 1e-10


@dataclass(frozen=True)
class Steady:
    """One sex at rest, in head counts [class, age]."""

    partners: Array
    disease_free: Array
    # From a growth rate x, to the map from the other sex's incidence to Σ_τ β I [this, other].
    exposure: Callable[[float], Callable[[Array], Array]]
    # From the force of infection to S and I; None where no endemic state can last.
    settle: Callable[[Array], tuple[Array, Array]] | None


class _Renewal:
    def __init__(self, sexes: Mapping[str, Steady], contacts: Contacts) -> None:
        self.sexes, self.contacts = sexes, contacts
        self.size = sum(one.disease_free.size for one in sexes.values())
        self.at_rest = {sex: one.disease_free for sex, one in sexes.items()}
        self.contact_at_rest = contacts(self.activities(self.at_rest))
        self.exposures = {sex: one.exposure(0) for sex, one in sexes.items()}

    def activities(self, people: Mapping[str, Array]) -> dict[str, Array]:
        return {sex: one.partners * people[sex] for sex, one in self.sexes.items()}

    def forces(self, k: Array) -> dict[str, Array]:
        parts = np.split(k, np.cumsum([x.size for x in self.at_rest.values()])[:-1])
        by_sex = zip(self.at_rest.items(), parts, strict=True)
        return self.activities({sex: part.reshape(x.shape) for (sex, x), part in by_sex})

    def renew(
        self,
        incidence: Mapping[str, Array],
        contact: Mapping[str, Array],
        exposures: Mapping[str, Callable[[Array], Array]],
    ) -> Array:
        parts = []
        for sex, people in self.at_rest.items():
            other = PARTNER[sex]
            exposed = exposures[sex](incidence[other]) * self.sexes[other].partners
            parts.append(np.broadcast_to(risk_per_partner(contact[sex], exposed), people.shape))
        return np.concatenate(parts, axis=None)

    def radius(self, growth: float) -> float:
        exposures = {sex: one.exposure(growth) for sex, one in self.sexes.items()}

        def generation(k: Array) -> Array:
            incidence = {sex: force * self.at_rest[sex] for sex, force in self.forces(k).items()}
            return self.renew(incidence, self.contact_at_rest, exposures)

        # Two generations, since with two sexes the eigenvalues of one come in pairs ±R.
        return math.sqrt(spectral_radius(lambda k: generation(generation(k)), self.size))

    def settled(self, k: Array) -> dict[str, tuple[Array, Array]]:
        forces = self.forces(k)
        return {sex: one.settle(forces[sex]) for sex, one in self.sexes.items() if one.settle}

    def respond(self, k: Array) -> Array:
        states = self.settled(k)
        contact = self.contacts(self.activities({sex: S + I for sex, (S, I) in states.items()}))
        incidence = {sex: force * states[sex][0] for sex, force in self.forces(k).items()}
        return self.renew(incidence, contact, self.exposures)

    def describe(self, k: Array) -> dict[str, Array]:
        states = self.settled(k)
        endemic: dict[str, Array] = {}
        for sex, cells in states.items():
            S, I = (x.sum(axis=1) for x in cells)
            values = {"S": S, "I": I, "prevalence": quotient(I, S + I)}
            endemic |= {named(name, sex): x for name, x in values.items()}
        activity = self.activities({sex: S + I for sex, (S, I) in states.items()})
        if "M" in activity:
            endemic["activity_ratio"] = np.array(activity["M"].sum() / activity["F"].sum())
        else:
            (f,) = activity.values()
            endemic["k"] = np.array(k @ f.ravel() / f.sum())
        return endemic


def analyse(sexes: Mapping[str, Steady], contacts: Contacts, slowest: float | None) -> Thresholds:
    """`slowest` is the least rate at which the infected leave, or None to find no growth rate."""
    with np.errstate(over="ignore", invalid="ignore"):
        renewal = _Renewal(sexes, contacts)
        R0 = renewal.radius(0)
        growth = None if slowest is None else growth_root(renewal.radius, R0, 0.0 - slowest)
    found = Thresholds(R0, growth, error=_ROUNDING)
    if math.isinf(R0):
        return replace(found, R0=None, notes=("R0 is infinite: the infected are never removed.",))
    if R0 <= 1:
        return replace(found, notes=("R0 is at most 1, so no endemic state was sought.",))
    if not all(one.settle for one in sexes.values()):
        return replace(found, notes=("Without deaths and recruitment there is no endemic state.",))
    # The mixing of a class is known only to the rounding of the total, over the class's share.
    activity = np.concatenate(list(renewal.activities(renewal.at_rest).values()), axis=None)
    try:
        k, error = fixed_point(renewal.respond, np.minimum(1e3 * activity / activity.max(), 1))
    except InputError as failure:
        return replace(found, failure=f"No endemic state was found. {failure}")
    return replace(found, endemic=renewal.describe(k), error=max(error, _ROUNDING))


def converged(ladder: Iterable[Thresholds]) -> Thresholds:
    """The first of ever finer results that agrees with the one before, or else the last."""
    results = iter(ladder)
    best = next(results)
    if best.error is None:
        return best
    for finer in results:
        gap = threshold_gap(best, finer)
        best = replace(finer, error=max(finer.error or 0, gap))
        if gap <= _AGREEMENT:
            break
    return best


def threshold_gap(rough: Thresholds, fine: Thresholds) -> float:
    """The largest relative difference in what both results give."""
    pairs: list[tuple[object, object]] = [(rough.R0, fine.R0)]
    if rough.endemic and fine.endemic:
        pairs += [(rough.endemic[name], x) for name, x in fine.endemic.items()]
    arrays = [np.array(pair, dtype=float) for pair in pairs if not any(x is None for x in pair)]
    gaps = [float(quotient(np.ptp(x, axis=0).max(), x.max())) for x in arrays]
    if rough.growth_rate is not None and fine.growth_rate is not None:
        # At the threshold the growth rate is zero, and has no relative error.
        gaps.append(abs(rough.growth_rate - fine.growth_rate) / max(abs(fine.growth_rate), 1e-4))
    return max(gaps, default=0)


def lifetime(exit_rate: Array) -> Array:
    """1/rate, and infinity where nobody leaves."""
    return np.where(exit_rate > 0, quotient(1, exit_rate), np.inf)


def product(weight: Array, possibly_infinite: Array) -> Array:
    """A product in which zero times infinity is zero."""
    return weight * np.where(weight == 0, 0, possibly_infinite)

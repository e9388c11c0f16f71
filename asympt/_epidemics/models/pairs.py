"""Age-structured models that follow pairs: (33)-(47) of Castillo-Chavez and Busenberg (1990).

Single men n_x(a), single women n_y(a′) and pairs w_xy(a, a′), where x and y are S or I:

    (∂t + ∂a) n_x        = -Σ_y ∫ J_xy da′ - μ_x n_x + Σ_y ∫ (μ_y + σ) w_xy da′,  and women alike
    (∂t + ∂a + ∂a′) w_xy = J_xy - (μ_x + μ_y + σ) w_xy + infection within the pair

J is the flow of partnerships among singles, and pairs bear uninfected singles of age 0. The model
with infection is reconstructed: the paper's terms for transmission are illegible in our copy.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from asympt._epidemics.cells import Axis, cell_means, cell_totals
from asympt._epidemics.contacts import Mixing, read_mixing
from asympt._epidemics.dynamics import Change, Dynamics, Model, State, Thresholds
from asympt._epidemics.rate import Rate
from asympt._epidemics.spec import Spec
from asympt._support.types import Array
from asympt.mixing import two_sex

_BIRTHS = {"M": "sons", "F": "daughters"}
_TRANSMISSION = ("to_male", "to_female")
_INFECTED_KEYS = ("infected_partners", "infected_death")


@dataclass(frozen=True)
class _Rates:
    """`partners` and `death` have a rate for each sex and status; `within` is by key of [pairs]."""

    statuses: str
    partners: dict[str, list[Rate]]
    death: dict[str, list[Rate]]
    within: dict[str, Rate]
    mixing: Mixing

    def single(self, sex: str, x: int) -> str:
        return f"single_{sex}" if self.statuses == "S" else f"{self.statuses[x]}_{sex}"

    def pair(self, x: int, y: int) -> str:
        return "pairs" if self.statuses == "S" else f"pairs_{self.statuses[x]}{self.statuses[y]}"


def read_demography(spec: Spec) -> Model:
    return _read(spec, "S", "Pair demography")


def read_infection(spec: Spec) -> Model:
    return _read(spec, "SI", "Pairs with infection (reconstructed equations)")


def _read(spec: Spec, statuses: str, title: str) -> Model:
    infection = "I" in statuses
    sexes = spec.sexes(("partners", "death", *(_INFECTED_KEYS if infection else ())))
    keys = ("separation", *_BIRTHS.values(), *(_TRANSMISSION if infection else ()))
    pairs = spec.section("pairs", keys)

    def by_status(key: str) -> dict[str, list[Rate]]:
        return {
            sex: [
                one.rate(f"infected_{key}" if x == "I" and f"infected_{key}" in one else key, ["a"])
                for x in statuses
            ]
            for sex, one in sexes.items()
        }

    index = range(len(statuses))
    classes = dict.fromkeys(("class", "infected") if infection else ("class",), np.array(index))
    rates = _Rates(
        statuses,
        by_status("partners"),
        by_status("death"),
        {key: pairs.rate(key, ["a_m", "a_f"]) for key in keys},
        read_mixing(spec, dict.fromkeys(sexes, classes)),
    )
    members = {rates.single(sex, x): {sex: statuses[x]} for sex in sexes for x in index}
    for x, y in itertools.product(index, index):
        members[rates.pair(x, y)] = {"M": statuses[x], "F": statuses[y]}
    start = spec.section("initial", members)
    densities = {
        name: start.rate(
            name, ["a_m", "a_f"] if len(who) == 2 else ["a"], default=0, is_density=True
        )
        for name, who in members.items()
    }
    max_age = spec.limit("max_age")

    def build(step: float | None) -> Dynamics:
        axis = Axis.spanning(max_age, step)
        single, paired = {"a": "age"}, {"a_m": "male_age", "a_f": "female_age"}
        ages = {name: paired if len(who) == 2 else single for name, who in members.items()}
        initial = {
            name: cell_totals(density, {}, *({variable: axis} for variable in ages[name]))
            for name, density in densities.items()
        }
        axes = {name: dict.fromkeys(labels.values(), axis) for name, labels in ages.items()}
        return Dynamics(initial, axes, _Dynamics(rates, axis), len(index) ** 2 * axis.cells**2)

    return Model(title, members, max_age or 0, build, lambda: _growth(rates))


class _Dynamics:
    def __init__(self, rates: _Rates, axis: Axis) -> None:
        def stacked(by_sex: dict[str, list[Rate]]) -> dict[str, Array]:
            ones = np.ones(axis.cells)
            return {
                sex: np.array([cell_means(rate, {"a": axis}) * ones for rate in by_status])
                for sex, by_status in by_sex.items()
            }

        self.rates, self.contacts = rates, rates.mixing.on(axis.points())
        self.partners, self.death = stacked(rates.partners), stacked(rates.death)
        grid = ({"a_m": axis}, {"a_f": axis})
        self.within = {key: cell_means(rate, *grid) for key, rate in rates.within.items()}
        self.kinds = list(itertools.product(range(len(rates.statuses)), repeat=2))
        self.ending = {
            (x, y): self.death["M"][x][:, None] + self.death["F"][y] + self.within["separation"]
            for x, y in self.kinds
        }
        spreading = max(
            (self.within[k].max() for k in _TRANSMISSION if k in self.within), default=0
        )
        self.fastest_in_pairs = max(x.max() for x in self.ending.values()) + spreading

    def __call__(self, state: State) -> Change:
        names, death, within = self.rates, self.death, self.within
        statuses = range(len(names.statuses))
        singles = {s: np.concatenate([state[names.single(s, x)] for x in statuses]) for s in "MF"}
        activity = {sex: self.partners[sex] * singles[sex] for sex in "MF"}
        shape = activity["M"].shape
        contact = np.broadcast_to(self.contacts(activity)["M"], shape + shape)
        change = {sex: -death[sex] * singles[sex] for sex in "MF"}
        dying, entering = -change["M"].sum() - change["F"].sum(), 0.0
        pairing = {sex: np.zeros(shape) for sex in "MF"}
        rates = {}
        for x, y in self.kinds:
            w, meeting = state[names.pair(x, y)][0], contact[x, :, y, :] * activity["F"][y]
            pairing["M"][x] += meeting.sum(axis=1)
            pairing["F"][y] += np.einsum("i,ij->j", activity["M"][x], contact[x, :, y, :])
            rates[names.pair(x, y)] = activity["M"][x][:, None] * meeting - self.ending[x, y] * w
            widowers, widows, parting = (
                w @ death["F"][y],
                death["M"][x] @ w,
                within["separation"] * w,
            )
            change["M"][x] += widowers + parting.sum(axis=1)
            change["F"][y] += widows + parting.sum(axis=0)
            dying += widowers.sum() + widows.sum()
            for sex, key in _BIRTHS.items():
                born = np.einsum("ij,ij", within[key], w)
                change[sex][0, 0] += born
                entering += born
        for key, discordant in zip(_TRANSMISSION, ("pairs_SI", "pairs_IS"), strict=True):
            if key in within:
                infected = within[key] * state[discordant][0]
                rates[discordant] -= infected
                rates["pairs_II"] += infected
        fastest = self.fastest_in_pairs
        for sex in "MF":
            change[sex] -= pairing[sex] * activity[sex]
            rates |= {names.single(sex, x): change[sex][x] for x in statuses}
            fastest = max(fastest, (pairing[sex] * self.partners[sex] + death[sex]).max())
        return Change(rates, entering, dying, fastest)


def _growth(rates: _Rates) -> Thresholds:
    """The rate s at which the uninfected population grows, when no rate depends on age.

    With u = λ/(s + μ) - 1 singles of a sex for each pair, H(C u_m, D u_f) = s + μ_m + μ_f + σ.
    """
    wishes, deaths = ([by_sex[x][0] for x in "MF"] for by_sex in (rates.partners, rates.death))
    births, parting = [rates.within[_BIRTHS[x]] for x in "MF"], rates.within["separation"]
    if any(rate.uses for rate in (*wishes, *deaths, *births, parting)):
        return Thresholds(notes=("The growth rate is found only where no rate depends on age.",))
    C, mu, lam = (np.array([rate({}) for rate in group]) for group in (wishes, deaths, births))
    ending = mu.sum() + float(parting({}))
    lowest, highest = -mu.min(), (lam - mu).min()

    def singles(s: float) -> Array:
        return np.maximum(lam / (s + mu) - 1, 0)

    def excess(s: float) -> float:
        men, women = C * singles(s)
        # Unbalanced, the sex in surplus goes short.
        mean = rates.mixing.balance.replace("none", "minimum")
        return two_sex.balance([men], [women], mean=mean)[0][0] - s - ending

    start = lowest + 1e-13 * (highest - lowest)
    if not (start > lowest and excess(start) > 0):
        return Thresholds(notes=("Pairs die out, so the population has no steady growth.",))
    s = float(brentq(excess, start, highest, xtol=1e-16, rtol=1e-15))
    men, women = singles(s)
    note = "The growth rate is that of the population, without infection."
    return Thresholds(None, s, None, (float(men), float(women)), error=1e-12, notes=(note,))

"""The two-sex SIS model for gonorrhea: (1)-(6) of Castillo-Chavez and Busenberg (1990).

    dS/dt = Λ - B - μS + γI,     dI/dt = B - (γ + μ) I,     B_i = c_i S_i Σ_j β_j p_ij I_j/T_j

β belongs to the partner who infects.
"""

from dataclasses import dataclass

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
from asympt._epidemics.models.people import NO_STEADY_STATE, START_KEYS, Groups, read_groups
from asympt._epidemics.renewal import Steady, analyse, lifetime, product
from asympt._epidemics.spec import Spec, SpecTable
from asympt._support.types import Array
from asympt.mixing._arrays import quotient

_KEYS = ("risk", "partners", "recruitment", "death", "recovery", "infectivity", *START_KEYS)


@dataclass(frozen=True)
class _Sex:
    groups: Groups
    recovery: Array
    infectivity: Array

    @classmethod
    def read(cls, section: SpecTable) -> "_Sex":
        groups = read_groups(section)
        rates = (
            section.by_class("recovery", groups.classes),
            section.by_class("infectivity", groups.classes, highest=1),
        )
        return cls(groups, *rates)

    @property
    def exit(self) -> Array:
        return self.recovery + self.groups.death


def read(spec: Spec) -> Model:
    sexes = {sex: _Sex.read(section) for sex, section in spec.sexes(_KEYS).items()}
    mixing = read_mixing(spec, {sex: one.groups.classes for sex, one in sexes.items()})
    return Model(
        "Two-sex SIS model for gonorrhea",
        single_members("SI"),
        span=0,
        build=lambda _: _system(sexes, mixing),
        thresholds=lambda: _thresholds(sexes, mixing),
        risk={sex: one.groups.classes["r"] for sex, one in sexes.items()},
    )


def _system(sexes: dict[str, _Sex], mixing: Mixing) -> Dynamics:
    contacts = mixing.on()
    entering = sum(one.groups.recruitment.sum() for one in sexes.values())

    def change(state: State) -> Change:
        sizes = {sex: state[f"S_{sex}"] + state[f"I_{sex}"] for sex in sexes}
        contact = contacts(
            {x: (one.groups.partners * sizes[x])[:, None] for x, one in sexes.items()}
        )
        rates, dying, fastest = {}, 0.0, 0.0
        for sex, one in sexes.items():
            groups, other = one.groups, sexes[PARTNER[sex]]
            S, I = state[f"S_{sex}"], state[f"I_{sex}"]
            exposed = other.infectivity * other.groups.partners * state[f"I_{PARTNER[sex]}"]
            k = risk_per_partner(contact[sex], exposed[None, None, :, None])[:, 0]
            force = groups.partners * k
            rates[f"S_{sex}"] = groups.recruitment - (force + groups.death) * S + one.recovery * I
            rates[f"I_{sex}"] = force * S - one.exit * I
            dying += float(groups.death @ sizes[sex])
            fastest = max(fastest, (force + one.exit).max())
        return Change(rates, entering, dying, fastest)

    initial: State = {}
    for sex, one in sexes.items():
        initial |= {f"S_{sex}": one.groups.susceptible, f"I_{sex}": one.groups.infected}
    return Dynamics(initial, {}, change, contacts.work)


def _thresholds(sexes: dict[str, _Sex], mixing: Mixing) -> Thresholds:
    def steady(one: _Sex, other: _Sex, size: Array) -> Steady:
        def settle(force: Array) -> tuple[Array, Array]:
            infected = size * quotient(force, force + one.exit[:, None])
            return size - infected, infected

        def exposure(growth: float, incidence: Array) -> Array:
            spent = product(other.infectivity * incidence[:, 0], lifetime(other.exit + growth))
            return spent[None, None, :, None]

        return Steady(
            one.groups.partners[:, None], size, lambda x: lambda b: exposure(x, b), settle
        )

    states = {}
    for sex, one in sexes.items():
        if (size := one.groups.disease_free) is None:
            return Thresholds(notes=(NO_STEADY_STATE,))
        states[sex] = steady(one, sexes[PARTNER[sex]], size[:, None])
    return analyse(states, mixing.on(), min(one.exit.min() for one in sexes.values()))

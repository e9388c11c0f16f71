"""The two-sex S-I-A model with infection age: (1)-(4) of Kirschner (1996).

∂t S = Λ - (μ + λ) S
(∂t + ∂τ) I = -(γ(τ) + μ) I,      I(τ = 0) = λ S
(∂t + ∂τ̂) A = -(δ(τ̂) + μ) A,      A(τ̂ = 0) = ∫ γ I dτ
λ_i(r) = r_i(r) Σ_s ρ_i(r, s) ∫ β_i(r, τ) I_j(s, τ)/N_j(s) dτ,      N = S + ∫ I dτ
"""

from dataclasses import replace

import numpy as np

from asympt._epidemics.cells import Axis, cell_means, cell_totals, require_size
from asympt._epidemics.contacts import Mixing, exposure, read_mixing, risk_per_partner
from asympt._epidemics.dynamics import PARTNER, Change, Dynamics, Model, State, single_members
from asympt._epidemics.models import scenario_classes
from asympt._epidemics.models.sia_rates import KEYS, Sex
from asympt._epidemics.models.sia_steady import thresholds
from asympt._epidemics.spec import Spec, SpecTable
from asympt._support.errors import InputError
from asympt._support.types import Array


def read(spec: Spec) -> Model:
    sections = spec.sexes(KEYS)
    if "scenario" not in spec.tables:
        if "classes" in spec.tables:
            raise InputError(
                "classes divides a scenario's range of risk, but there is no scenario."
            )
        return _model(spec, sections)
    filled = scenario_classes.fill(spec, sections)
    model = _model(filled.spec, filled.sections)
    coarser = _model(filled.spec, filled.merged) if filled.merged else None
    return replace(model, coarser=coarser, notes=filled.notes)


def _model(spec: Spec, sections: dict[str, SpecTable]) -> Model:
    sexes = {sex: Sex.read(section) for sex, section in sections.items()}
    mixing = read_mixing(spec, {sex: one.groups.classes for sex, one in sexes.items()})
    longest = spec.limit("max_infection_age")
    spread = any(one.infection_age for one in sexes.values())
    # Those who outlast these spans are too few to matter, and share the last cell.
    few = spec.rtol / 1000
    infection_span = diagnosis_span = 0.0
    if any("tau" in rate.uses for x in sexes.values() for rate in (x.beta, x.progression)):
        reach = min(spec.end, longest or spec.end)
        infection_span = max(one.horizon(one.progression, few, reach) for one in sexes.values())
    if spread and longest:
        infection_span = longest
    if any("tau" in one.aids_death.uses for one in sexes.values()):
        reach = min(spec.end, longest or spec.end)
        diagnosis_span = max(one.horizon(one.aids_death, few, reach) for one in sexes.values())

    def build(step: float | None) -> Dynamics:
        axes = Axis.spanning(infection_span, step), Axis.spanning(diagnosis_span, step)
        return _system(sexes, mixing, *axes)

    return Model(
        "Two-sex S-I-A model with infection age",
        single_members("SIA"),
        span=max(infection_span, diagnosis_span),
        build=build,
        thresholds=lambda: thresholds(sexes, mixing, longest),
        risk={sex: one.groups.classes["r"] for sex, one in sexes.items()},
    )


def _initial(one: Sex, infection: Axis, diagnosis: Axis) -> tuple[Array, Array, Array]:
    groups = one.groups
    require_size(len(groups.partners), max(infection.cells, diagnosis.cells))
    shape = np.eye(1, infection.cells)
    if one.infection_age:
        shape = cell_totals(one.infection_age, groups.classes, {"tau": infection})
        if not shape.any(axis=1).all():
            raise InputError(f"{one.infection_age.name} is zero at every age.")
    I = groups.infected[:, None] * shape / shape.sum(axis=1, keepdims=True)
    return groups.susceptible, I, np.zeros((len(I), diagnosis.cells))


def _system(sexes: dict[str, Sex], mixing: Mixing, infection: Axis, diagnosis: Axis) -> Dynamics:
    contacts = mixing.on()
    entering = sum(one.groups.recruitment.sum() for one in sexes.values())
    beta, gamma, exit_I, exit_A = {}, {}, {}, {}
    initial: State = {}
    axes: dict[str, dict[str, Axis]] = {}
    for sex, one in sexes.items():
        classes, death = one.groups.classes, one.groups.death[:, None]
        beta[sex] = cell_means(one.beta, classes, {}, {}, {}, {"tau": infection})
        gamma[sex] = cell_means(one.progression, classes, {"tau": infection})
        exit_I[sex] = gamma[sex] + death
        exit_A[sex] = cell_means(one.aids_death, classes, {"tau": diagnosis}) + death
        cells = _initial(one, infection, diagnosis)
        initial |= {f"{status}_{sex}": x for status, x in zip("SIA", cells, strict=True)}
        axes |= {f"I_{sex}": {"infection_age": infection}, f"A_{sex}": {"diagnosis_age": diagnosis}}
    fastest_exit = max(x.max() for x in (*exit_I.values(), *exit_A.values()))

    def change(state: State) -> Change:
        active = {sex: state[f"S_{sex}"] + state[f"I_{sex}"].sum(axis=1) for sex in sexes}
        partners = {sex: one.groups.partners for sex, one in sexes.items()}
        contact = contacts({sex: (partners[sex] * active[sex])[:, None] for sex in sexes})
        rates: State = {}
        dying, fastest = 0.0, fastest_exit
        for sex, one in sexes.items():
            S, I, A = (state[f"{status}_{sex}"] for status in "SIA")
            other, death = PARTNER[sex], one.groups.death
            exposed = exposure(beta[sex], state[f"I_{other}"][:, None]) * partners[other][:, None]
            force = partners[sex] * risk_per_partner(contact[sex], exposed)[:, 0]
            dI, dA = -exit_I[sex] * I, -exit_A[sex] * A
            dying += death @ active[sex] - dA.sum()
            dI[:, 0] += force * S
            dA[:, 0] += (gamma[sex] * I).sum(axis=1)
            dS = one.groups.recruitment - (force + death) * S
            rates |= {f"S_{sex}": dS, f"I_{sex}": dI, f"A_{sex}": dA}
            fastest = max(fastest, (force + death).max())
        return Change(rates, entering, dying, fastest)

    return Dynamics(initial, axes, change, contacts.work)

"""One sex, with risk, age and infection age: (26)-(29) of Busenberg and Castillo-Chavez (1990).

(∂t + ∂a) S      = Λ(r, a) - B - μ(a) S,                    B = C(r, a) k(r, a) S
(∂t + ∂a + ∂τ) I = -(μ(a) + ξ(a, τ) + γ(a, τ)) I,           I(τ = 0) = B
(∂t + ∂a + ∂τ) A = γ I - (μ(a) + η(a, τ)) A,                A(τ = 0) = 0
k(r, a) = Σ_r′ ∬ β(r, a, τ, r′, a′) ρ(r, a, r′, a′) I(r′, a′, τ)/T(r′, a′) dτ da′
"""

import numpy as np

from asympt._epidemics.cells import Axis, cell_means, cell_totals, require_size, suffixed
from asympt._epidemics.contacts import Mixing, exposure, read_mixing, risk_per_partner
from asympt._epidemics.dynamics import ONE_SEX, Change, Dynamics, Model, State, single_members
from asympt._epidemics.models.people import start_by_age
from asympt._epidemics.models.risk_age_rates import People
from asympt._epidemics.models.risk_age_steady import thresholds
from asympt._epidemics.spec import Spec


def read(spec: Spec) -> Model:
    people = People.read(spec)
    mixing = read_mixing(spec, {ONE_SEX: people.classes})
    # Those who outlast this span are too few to matter, and share the last cell.
    infection_span = 0.0
    reach = min(spec.end, spec.limit("max_infection_age") or spec.end)
    if "tau" in people.aids_death.uses:
        stages = (people.exits, (people.death, people.aids_death))
        horizons = (people.horizon(rates, spec.rtol / 100, reach) for rates in stages)
        infection_span = min(sum(horizons), reach)
    elif any("tau" in rate.uses for rate in (people.beta, *people.exits)):
        infection_span = people.horizon(people.exits, spec.rtol / 100, reach)

    def build(step: float | None) -> Dynamics:
        axes = Axis.spanning(people.max_age, step), Axis.spanning(infection_span, step)
        return _system(people, mixing, *axes)

    return Model(
        "One-sex model with risk, age and infection age",
        single_members("SIA", (ONE_SEX,)),
        span=min(people.max_age, 2 * infection_span or people.max_age),
        build=build,
        thresholds=lambda: thresholds(people, mixing),
        risk={ONE_SEX: people.classes["r"]},
    )


def _system(people: People, mixing: Mixing, age: Axis, infection: Axis) -> Dynamics:
    classes, contacts = people.classes, mixing.on(age.points())
    grid = (classes, {"a": age}, {"tau": infection})
    require_size(len(classes["r"]), age.cells, infection.cells)
    partners, death = (cell_means(rate, *grid[:2]) for rate in (people.partners, people.death))
    recruitment = cell_totals(people.recruitment, *grid[:2])
    xi, gamma, eta = (cell_means(x, *grid) for x in (*people.exits[1:], people.aids_death))
    beta = cell_means(people.beta, *grid[:2], suffixed(classes, "_p"), {"a_p": age}, grid[2])
    exit_I, exit_A = death[..., None] + xi + gamma, death[..., None] + eta
    fastest_exit = max(exit_I.max(), exit_A.max())
    # A needs its infection age only if η depends on it.
    since = infection if "tau" in people.aids_death.uses else Axis()

    def change(state: State) -> Change:
        S, I, A = (state[status] for status in "SIA")
        contact = contacts({ONE_SEX: partners * (S + I.sum(axis=2))})[ONE_SEX]
        force = partners * risk_per_partner(contact, exposure(beta, I) * partners)
        dI, dA, diagnosed = -exit_I * I, -exit_A * A, gamma * I
        if since.cells == 1:
            diagnosed = diagnosed.sum(axis=2, keepdims=True)
        dying = (death * S).sum() - dI.sum() - dA.sum() - diagnosed.sum()
        dI[..., 0] += force * S
        rates = {"S": recruitment - (force + death) * S, "I": dI, "A": dA + diagnosed}
        return Change(rates, recruitment.sum(), dying, max(fastest_exit, (force + death).max()))

    S, infected = start_by_age(people.section, classes, age, people.death, recruitment)
    I = infected[..., None] * np.eye(1, infection.cells)
    axes = {"S": {"age": age}, "I": {"age": age, "infection_age": infection}}
    axes["A"] = {"age": age, "infection_age": since}
    initial = {"S": S, "I": I, "A": np.zeros((*S.shape, since.cells))}
    return Dynamics(initial, axes, change, contacts.work + beta.size)

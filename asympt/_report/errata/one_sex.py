"""Corrections to Busenberg and Castillo-Chavez (1990), in the numbering of the preprint."""

from typing import Any

import numpy as np

from asympt._epidemics.panels import Panels
from asympt._report.errata.mixing_cases import ONE_SCAN, Paper
from asympt._report.errata.row import PAPERS, Erratum, zero_or
from asympt._support.types import Array
from asympt.mixing import check, one_sex

_row = Paper(PAPERS["busenberg1990"], ONE_SCAN).row


def rows() -> list[Erratum]:
    return [*_structured_cases(), *_representation(), *_model()]


def _formula_15(f: Array, phi: Array) -> Array:
    """ρ as printed, whether or not φ is admissible."""
    share = f / f.sum()
    rest = 1 - phi @ share
    return share * (np.outer(rest, rest) / (share @ rest) + phi)


def _structured_cases() -> list[Erratum]:
    f = np.array([[300.0, 200.0], [100.0, 250.0]])
    by_risk = one_sex.from_preference(f.sum(axis=1), [[1.0, 0.2], [0.2, 0.8]])
    case_I = one_sex.proportionate_in_age(f, by_risk)
    by_age = one_sex.from_preference(f.sum(axis=0), np.diag([0.5, 1]))
    case_II = one_sex.proportionate_in_risk(f, by_age)
    chance = one_sex.proportionate(f.ravel())
    own_age = abs(case_I[::2] - case_I[1::2]).max()
    broken = len(check(f.ravel(), chance).violations)
    return [
        _row(
            "§3",
            "cases I with IV, and II with V",
            "they cannot hold together",
            "axiom (iii) makes each pair the same family",
            "For activities (300, 200; 100, 250) by risk and age, take a case I matrix whose "
            "shares differ from proportionate mixing by up to {distance:.3g}. It "
            + zero_or(
                own_age,
                "does not depend on one's own age, so it is case IV too.",
                "depends on one's own age.",
            ),
            kind="derivation",
            changes_result=True,
            distance=abs(case_I - chance).max(),
            own_age=own_age,
        ),
        _row(
            "§3",
            "the label of the last force of infection",
            "II + V",
            "II + IV",
            "II + V is all of case II, which need not be proportionate. For activities (300, 200; "
            "100, 250) by risk and age, its shares can differ from that by {distance:.3g}.",
            distance=abs(case_II - chance).max(),
        ),
        _row(
            "Table Ib",
            "the condition for case III",
            "every class has the same activity",
            "there is no condition",
            f"Proportionate mixing {zero_or(broken, 'meets every axiom', 'breaks an axiom')} "
            "for activities that differ by a factor of {spread:.3g}.",
            kind="derivation",
            changes_result=True,
            broken=broken,
            spread=f.max() / f.min(),
        ),
    ]


def _representation() -> list[Erratum]:
    even, f = np.ones(2), np.array([500.0, 300.0, 200.0])
    apart = np.array([[0.0, 1.0], [1.0, 0.0]])
    psi = one_sex.to_ratio(
        f, one_sex.from_preference(f, [[0.8, 0.2, 0], [0.2, 1, 0.4], [0, 0.4, 2]])
    )
    sums = (f[:, None] / f.sum() * psi).sum(axis=1)
    # Two classes of one risk, a year apart, under a kernel that is even in risk alone.
    lopsided = _formula_15(even, 0.2 * np.exp(np.subtract.outer([0, 1], [0, 1])))
    return [
        _row(
            "Theorem 4.4",
            "the range of φ",
            "any real φ",
            "φ ≥ 0, as in Corollary 4.7",
            "Activities (1, 1) and φ = (0, −3; −3, 0) meet the hypotheses, but then each class "
            "makes the share {share:.4g} of its partnerships with the other.",
            kind="derivation",
            changes_result=True,
            share=_formula_15(even, -3 * apart)[0, 1],
        ),
        _row(
            "Theorem 4.4",
            "the second hypothesis",
            "illegible",
            "V > 0, where V is the denominator of (15), as the proof uses it; at V = 0 the "
            "first term of (15) has the limit 0",
            "For activities (1, 1) and φ = (0, 2; 2, 0), V = {V:.3g}, and in the limit each "
            "class makes {share:.0%} of its partnerships with the other.",
            kind="scan damage",
            V=1 - (2 * apart).mean(),
            share=one_sex.from_preference(even, 2 * apart)[0, 1],
        ),
        _row(
            "Theorem 4.4",
            "the converse",
            "φ is ψ less a constant ε, which ψ need exceed only somewhere",
            "ε must not exceed ψ anywhere, if φ is to be non-negative; a zero diagonal then "
            "needs V = 0",
            "For ρ = (0, 1; 1, 0) and ε = 1 the least entry of φ is {printed:.3g}; with ε the "
            "minimum of ψ it is {derived:.3g}.",
            kind="derivation",
            printed=(one_sex.to_ratio(even, apart) - 1).min(),
            derived=one_sex.to_preference(even, apart).min(),
        ),
        _row(
            "Corollary 4.5",
            "evenness",
            "φ(r, a) = φ(−r, a)",
            "φ(r, a) = φ(−r, −a)",
            "With φ = 0.2 exp(a) and two equal classes a year apart, the shares that they make "
            "with each other differ by {gap:.3g}, against axiom (iii).",
            gap=abs(lopsided - lopsided.T).max(),
        ),
        _row(
            "(25)",
            "the factor before the bracket",
            "the proportionate share at r",
            "the proportionate share at r′, as in (15)",
            "For activities (500, 300, 200) and a preference for like partners, the rows sum to "
            "between {least:.4g} and {most:.4g}, not to 1.",
            least=sums.min(),
            most=sums.max(),
        ),
    ]


def _model() -> list[Erratum]:
    """Effects for C = c exp(-za), Λ = Λ_r g exp(-ga) and β = β₀ exp(-κτ), the example risk-age."""
    c, inflow = np.array([[1.0], [6.0]]), np.array([[80.0], [20.0]])
    g, mu, gamma, xi, z, kappa, beta = 0.25, 0.03, 0.08, 0.02, 0.02, 0.2, 0.3
    panels = Panels(np.append(0, np.geomspace(1, 1024, 21)), 12)
    C, recruitment = c * np.exp(-z * panels.nodes), inflow * g * np.exp(-g * panels.nodes)
    steady = panels.survivors(np.array([mu]), recruitment)

    def R0(people: Array, removal: float = gamma + xi) -> Any:
        return beta / (z + kappa + mu + removal) * (C**2 * people).sum() / (C * people).sum()

    doubled = R0(panels.survivors(np.array([mu]), 2 * recruitment)) / R0(steady)
    no_ageing = recruitment / mu * panels.weights
    return [
        _row(
            "(1), (2), (26), (29)",
            "the meaning of B",
            "(1) defines B for each susceptible, and the others use it as the incidence",
            "(2), (26) and (29) need S B",
            "In the example risk-age the two readings differ by the density of susceptibles, which "
            "reaches {factor:.4g}.",
            scans="",
            factor=(steady / panels.weights).max(),
        ),
        _row(
            "(29)",
            "the boundary conditions",
            "none for A at τ = 0",
            "A = 0 at τ = 0",
            "A takes no part in mixing, so S, I and R0 are not affected. In the example risk-age, "
            "R0 is {R0:.5g}.",
            kind="omission",
            R0=R0(steady),
        ),
        _row(
            "(31), (35)",
            "the steady states",
            "d/dt",
            "d/da, as (32) and (38) assume",
            "Read as printed, nobody ages, and R0 in the example risk-age is {printed:.5g}, not "
            "{derived:.5g}.",
            printed=R0(no_ageing),
            derived=R0(steady),
        ),
        _row(
            "(36) onward",
            "the death rate from disease",
            "ε, which is not defined",
            "ξ, as in (27)",
            "Leaving it out would raise R0 in the example risk-age from {derived:.5g} to "
            "{without:.5g}.",
            derived=R0(steady),
            without=R0(steady, gamma),
        ),
        _row(
            "(41) to (44)",
            "the endemic equation and R0",
            "partly illegible",
            "rederived from (33) to (39), with the age at infection as the variable",
            "R0 is {R0:.5g} in the example risk-age.",
            kind="scan damage",
            R0=R0(steady),
        ),
        _row(
            "after (44)",
            "recruitment and R0",
            "a uniform rise in recruitment raises R0",
            "it cancels, as long as C does not depend on the size of the population",
            "Doubling recruitment in the example risk-age "
            + zero_or(doubled - 1, "leaves R0 as it was.", "multiplies R0 by {factor:.6g}."),
            kind="derivation",
            changes_result=True,
            factor=doubled,
        ),
    ]

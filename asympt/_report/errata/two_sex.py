"""Corrections to Castillo-Chavez and Busenberg (1990), in the numbering of the preprint."""

import numpy as np

from asympt._report.errata.mixing_cases import ONE_SCAN, Paper, example_values, thresholds
from asympt._report.errata.row import PAPERS, Erratum, zero_or
from asympt.mixing import two_sex

_row = Paper(PAPERS["castillo-chavez1990"], ONE_SCAN).row

_M, _W = np.array([600.0, 400.0]), np.array([500.0, 300.0, 200.0])
_PHI = np.array([[0.9, 0.3, 0.1], [0.2, 0.5, 1.5]])
_CASE = "men's activities (600, 400) and women's (500, 300, 200)"


def rows() -> list[Erratum]:
    return [*_gonorrhea(), *_representation(), *_pairs(), *_without_pairs()]


def _gonorrhea() -> list[Erratum]:
    example = example_values("gonorrhea")
    c, b = (np.array(example[sex]["partners"]) for sex in ("male", "female"))
    men, women = (np.array(example[sex]["population"]) for sex in ("male", "female"))
    return [
        _row(
            "(5)",
            "the prevalence among partners",
            "the infected women of group j over all women of group i",
            "over all women of group j",
            "At the start of the example gonorrhea, a term is wrong by a factor of up to "
            "{factor:.4g}.",
            factor=women.max() / women.min(),
        ),
        _row(
            "(6)",
            "the women's incidence",
            "the rate c_j, and a sum to N",
            "the rate b_j, and a sum to L",
            "In the example gonorrhea, the incidence in the first group of women would be "
            "{factor:.4g} times the right one.",
            factor=c[0] / b[0],
        ),
        _row(
            "(12)",
            "balance over time",
            "constant partner rates, with groups of changing size",
            "such rates keep (12) only from special starts, so they must be rescaled",
            "At the start of the example gonorrhea, men wish for {men:.5g} partnerships and "
            "women for {women:.5g}.",
            kind="remark",
            men=c @ men,
            women=b @ women,
        ),
    ]


def _representation() -> list[Erratum]:
    p_bar, q_bar = _W / _W.sum(), _M / _M.sum()
    R = 1 - _PHI @ p_bar
    V = q_bar @ R
    # (18) and (19) when the women have no preference, so that their R is 1.
    p, q = p_bar * (R[:, None] + _PHI), q_bar * R / V
    flow_gap = abs(_M[:, None] * p - np.outer(q, _W)).max()
    fitting = two_sex.female_preference(_M, _W, _PHI, 0.5)
    p_fitting, q_fitting = two_sex.from_preference(_M, _W, _PHI, phi_female=fitting)
    fitting_gap = abs(_M[:, None] * p_fitting - q_fitting.T * _W).max()
    psi = two_sex.to_ratio(_M, _W, p_fitting)
    return [
        _row(
            "(15), (17)",
            "the outer weights",
            "the men's sum is weighted by the women's shares, and the women's by the men's",
            "each by its own sex's shares, so that the conditions say V_m > 0 and V_f > 0",
            f"For {_CASE}, the printed weights sum to {{printed:.3g}} over the men's groups, "
            "not {derived:.3g}, and (17) asks for a third share of men that does not exist.",
            printed=p_bar[: len(_M)].sum(),
            derived=q_bar.sum(),
        ),
        _row(
            "(22)",
            "the link between the sexes' preferences",
            "illegible",
            "φ_m − φ_f = R_m R_f (1/V_m − 1/V_f) for each pair of groups, from (21)",
            f"For {_CASE}, matrices that differ by up to {{difference:.3g}} and obey it "
            + zero_or(
                fitting_gap / _M.sum(), "conserve partnerships.", "lose {gap:.3g} partnerships."
            ),
            kind="scan damage",
            difference=abs(fitting.T - _PHI).max(),
            gap=fitting_gap,
        ),
        _row(
            "Theorem 2",
            "its hypotheses",
            "any two admissible preference matrices",
            "they must also satisfy (22), so that one sex's preferences fix the mixing",
            f"For {_CASE}, with preferences among the men alone, the sexes' counts of the "
            "partnerships between two groups differ by up to {gap:.4g}, against A3.",
            kind="omission",
            changes_result=True,
            gap=flow_gap,
        ),
        _row(
            "(23), (24)",
            "the semi-separable solutions",
            "new solutions, in which only one sex has preferences",
            "A2 holds only if they are Ross's solution; otherwise they are that solution at "
            "altered rates",
            f"For {_CASE}, the rows of p sum to {{first:.5g}} and {{second:.5g}}, not to 1.",
            kind="derivation",
            changes_result=True,
            first=R[0] / V,
            second=R[1] / V,
        ),
        _row(
            "before (25)",
            "the converse",
            "one set of indices for both sexes, and an ε that ψ need exceed only somewhere",
            "φ = ψ − min ψ, which is never negative",
            f"For {_CASE} and ε = 1, ψ − ε falls to {{printed:.3g}}; the least entry of the "
            "derived φ is {derived:.3g}.",
            kind="derivation",
            printed=(psi - 1).min(),
            derived=two_sex.to_preference(_M, _W, p_fitting).min(),
        ),
        _row(
            "(B2)",
            "the variable of integration",
            "p is integrated over the man's age a",
            "over the woman's age a′",
            f"With {_CASE} as groups of age, the printed sums run from {{least:.4g}} to "
            "{most:.4g}, not 1.",
            least=p_fitting.sum(axis=0).min(),
            most=p_fitting.sum(axis=0).max(),
        ),
    ]


def _pairs() -> list[Erratum]:
    example = example_values("pairs-infection")

    def growth(separation: float) -> float | None:
        return thresholds(
            example | {"pairs": example["pairs"] | {"separation": separation}}
        ).growth_rate

    q = two_sex.from_preference(_M, _M[::-1], _PHI[:, :2])[1]
    men, women = (
        example[sex]["partners"] * example["initial"][f"S_{sex[0].upper()}"]
        for sex in ("male", "female")
    )
    return [
        _row(
            "(35), (49), (51)",
            "the arguments of q",
            "q(a, a′)",
            "q(a′, a), the order of (B2), (B3) and (34)",
            "Exchanging them transposes q, which changes a share by {gap:.3g} for two groups of "
            "age with men's activities (600, 400) and women's (400, 600).",
            gap=abs(q - q.T).max(),
        ),
        _row(
            "(36), (37)",
            "births",
            "an integral over the woman's age alone",
            "over the ages of both partners",
            "As printed, births still depend on the man's age. With both integrals, the example "
            "pairs-infection grows at the rate {growth:.5g}.",
            growth=growth(example["pairs"]["separation"]),
        ),
        _row(
            "(38)",
            "the boundary condition for pairs",
            "w = 0 where both ages are 0",
            "w = 0 where either age is 0",
            "Every characteristic but the one through the corner enters by an edge, so the printed "
            "condition leaves the solution undetermined.",
            kind="omission",
        ),
        _row(
            "after (39)",
            "the limit of fast separation",
            "the McKendrick-von Foerster model",
            "that model without births, since pairs vanish as 1/σ, unless fertility grows with σ",
            "In the example pairs-infection, the growth rate falls from {slow:.4g} at σ = 0.2 to "
            "{fast:.4g} at σ = 10; with no births at all, that of women is {death:.3g}.",
            kind="derivation",
            changes_result=True,
            slow=growth(0.2),
            fast=growth(10),
            death=-example["female"]["death"],
        ),
        _row(
            "(41)",
            "the first term on the right",
            "no minus sign",
            "a minus sign, as in (40)",
            "Pairing would add single women: an error of {error:.4g} a year at the start of the "
            "example pairs-infection, without its infected.",
            error=2 * two_sex.balance([men], [women])[1][0],
        ),
        _row(
            "(42) to (47)",
            "pairs with infection",
            "illegible but for fragments, with no legible term for transmission",
            "reconstructed, with transmission within pairs and uninfected newborns",
            "The model pairs-infection is a reconstruction, and may differ from the authors' own.",
            kind="scan damage",
        ),
    ]


def _without_pairs() -> list[Erratum]:
    male = {"partners": 3, "births": 20, "death": 0.025, "infected_death": 0.12, "beta": 0.06}
    female = {"partners": 2, "births": 25, "death": 0.02, "infected_death": 0.1, "beta": 0.1}

    def R0(women: dict[str, float]) -> float | None:
        return thresholds({"model": "si", "male": male, "female": women}).R0

    return [
        _row(
            "(49)",
            "the death rate of susceptible women",
            "μ_m(a)",
            "μ_f(a′)",
            "With μ_m = 0.025 and μ_f = 0.02, the steady number of women is {factor:.3g} times "
            "the right one, and R0 in an SI model without age is {printed:.5g}, not "
            "{derived:.5g}.",
            factor=female["death"] / male["death"],
            printed=R0(female | {"death": male["death"]}),
            derived=R0(female),
        ),
        _row(
            "(48) to (51)",
            "the boundary conditions",
            "none",
            "a constant inflow of susceptibles at age 0, and no infected there",
            "With no inflow the population dies out. With it, an SI model without age has "
            "R0 = {R0:.5g}.",
            kind="omission",
            R0=R0(female),
        ),
    ]

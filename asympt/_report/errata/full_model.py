"""Corrections to the full model and the mixing rule of Kirschner (1996), in §2."""

import numpy as np

from asympt._report.errata.mixing_cases import Paper, example_thresholds, example_values
from asympt._report.errata.row import PAPERS, Erratum


def rows() -> list[Erratum]:
    row = Paper(PAPERS["kirschner1996"], "Both scans agree.").row
    sia = example_values("sia")
    risk, beta = np.array(sia["both"]["partners"]), (sia["male"]["beta"], sia["female"]["beta"])
    men, women = (np.array(sia[sex]["population"]) for sex in ("male", "female"))
    endemic = example_thresholds("sia").endemic
    assert endemic is not None
    # Class 1 spreads its partnerships over both classes; class 2 keeps what is left for itself.
    f, acceptance = np.array([3.0, 1.0]), np.array([1.0, 3.0])
    asked = f[0] * acceptance[1] / (acceptance @ f)
    return [
        row(
            "(1)",
            "recruitment",
            "So − μS, which makes So an inflow",
            "μ(So − S), as in (20) of Kirschner and Morgan (1998), since So is defined as the "
            "population before AIDS",
            "Read as printed, the steady population is {factor:.4g} times So in the example sia.",
            factor=1 / sia["both"]["death"],
        ),
        row(
            "after (4)",
            "the index of K_j",
            "j is the sex of the person who is infected",
            "j is the sex of the partner, as in (4) and in the formula of Table 1",
            "Following the words would exchange the sexes' β: a factor of {factor:.4g} in the "
            "women's incidence in the example sia.",
            factor=beta[0] / beta[1],
        ),
        row(
            "§2.1",
            "the balance law",
            "∫ r_M N_M = ∫ r_F N_M",
            "∫ r_M N_M = ∫ r_F N_F",
            "With r_F = r_M the printed law holds for any populations, balanced or not. With twice "
            "the women in the example sia, the ratio of its two sides is still {printed:.4g}, "
            "though the men offer {derived:.0%} of the women's partnerships.",
            printed=(risk @ men) / (risk @ men),
            derived=(risk @ men) / (risk @ (2 * women)),
        ),
        row(
            "(6)",
            "balance over time",
            "the partnerships of the two sexes are equal at all times",
            "fixed partner rates lose this balance, so they must be rescaled at every instant",
            "In the example sia the ratio of men's wishes to women's moves from {start:.4g} to "
            "{endemic:.5g} at the endemic state.",
            kind="remark",
            start=(risk @ men) / (risk @ women),
            endemic=float(endemic["activity_ratio"]),
        ),
        row(
            "§2.1",
            "the rule of Hyman and Stanley",
            "it satisfies (5) for an arbitrary acceptance",
            "(5b) is assured if the acceptance does not rise with the partner's risk, as with the "
            "paper's own kernel",
            "For activities (3, 1) and acceptances (1, 3; 1, 1), the second class makes the share "
            "{share:.4g} of its partnerships with itself.",
            kind="remark",
            share=1 - asked,
        ),
    ]

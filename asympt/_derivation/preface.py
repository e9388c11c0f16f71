"""What a derivation opens with: the paper, and the meaning of each symbol."""

import sympy as sp

from asympt._formula.symbols import R
from asympt._scenario.model import Scenario
from asympt._support.types import PLURAL, SEXES, opposite
from asympt._theory.algebra import is_longer, tidy
from asympt._theory.symbols import OFFERS, RATIO, A, B
from asympt._typeset.layout import Formula, Section

# A formula of more parts than this is easier to read in terms of others.
LONGEST = 250
_PAPER = (
    "D. E. Kirschner, “A diffusion model for AIDS in a closed, heterosexual population: examining "
    "rates of infection”, SIAM J. Appl. Math. 56 (1996). Equation numbers are the paper's."
)
_MODEL = (
    "{} choose partners in order of rising risk, from those still free. Who then pairs with whom "
    "is the exact mixing, and the using up of partners is depletion. Where they run out, a backlog "
    "of partnerships is taken from higher risks."
)


def width_and_offers(scenario: Scenario | None) -> dict[sp.Expr, sp.Expr]:
    """What b stands for, and in a scenario w_F and w_M."""
    if scenario is None:
        return {B: R + A}
    return {B: R + scenario.a} | {OFFERS[sex]: tidy(scenario.offers(sex)) for sex in SEXES}


def preface(scenario: Scenario | None) -> list[Section]:
    chooser = scenario.choosing_sex if scenario else "F"
    glossary = {
        "r": "a person's risk, in partners a year; ′ is d/dr",
        "F, M": "women and men; i stands for either",
        "V_i": "the fraction of sex i that is infected",
        "λ_i": "the rate at which the rest are infected, so that ∂V_i/∂t = λ_i (1 - V_i)",
        "β_i": "the chance that an infected partner infects a person of sex i",
        "r_i, N_i": "the rate at which a person takes partners, and the density of people",
        "w_i": "r_i N_i, the partnerships on offer, which the paper calls φ_i",
        "q": f"the {PLURAL[chooser]}'s offers over the {PLURAL[opposite(chooser)]}'s",
        "ε, a, b": "partners are accepted within a kernel of width εb about r; ε is small, and a "
        "is a constant",
    }
    known, ratio = width_and_offers(scenario), OFFERS[chooser] / OFFERS[opposite(chooser)]
    in_full = tidy(ratio.xreplace(known))
    known[RATIO] = ratio if is_longer(in_full, LONGEST) else in_full
    formulas = [Formula.plain(*pair) for pair in known.items()]
    return [
        Section("Source", intro=[_PAPER, _MODEL.format(PLURAL[chooser].capitalize())]),
        Section("Notation", formulas, glossary=glossary),
    ]

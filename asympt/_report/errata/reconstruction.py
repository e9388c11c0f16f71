"""Steps that lead to the printed C3, C4 and C5 of Kirschner (1996), whose derivation it omits."""

from dataclasses import dataclass

import sympy as sp

from asympt._formula.symbols import EPS, R
from asympt._integrals import gaussian_average
from asympt._report.errata.setting import general_C
from asympt._theory.symbols import BETA, INFECTED, OFFERS, PARTNER_RATE, RATIO, B, nth

CAVEAT = (
    "The paper omits the derivation of λ_M. These steps give its coefficients exactly, which is no "
    "evidence that they are the steps that the author took."
)
_SCALE = BETA["M"] * PARTNER_RATE["M"]


@dataclass(frozen=True)
class Reconstruction:
    """What is done, and its result: `name` = `result`."""

    text: str
    name: str
    result: sp.Expr


def reconstruction() -> list[Reconstruction]:
    y, t = sp.symbols("y t")
    h, V = sp.Function("h"), INFECTED["F"]
    width = B + y - R
    frozen = gaussian_average(h(y) * width / B, y, R, EPS * width, small=EPS).expansion
    frozen = sp.expand(frozen)
    doubled = frozen.subs(h(R).diff(R, 2), 2 * h(R).diff(R, 2))
    rate = sp.expand(doubled.subs(h(R), OFFERS["F"] * V).doit() * _SCALE / OFFERS["M"])
    C4, C5 = (sp.factor(rate.coeff(nth(V, m))) for m in (1, 2))
    taken = RATIO * sp.integrate(sp.exp(-(t**2) / 2), (t, 0, sp.oo)) / sp.sqrt(2 * sp.pi)
    C3 = sp.together(_SCALE * RATIO * taken / (1 - taken))
    differences = (
        mine - theirs for mine, theirs in zip((C3, C4, C5), general_C("printed")[3:], strict=True)
    )
    gap = sum(abs(sp.simplify(d.subs(RATIO, OFFERS["F"] / OFFERS["M"]))) for d in differences)
    return [
        Reconstruction(
            "1. Hold each woman's normalising integral at its value for the man's own risk r. Then "
            "λ_M = β r_M J/w_M, where J averages h = w_F V_F over the women.",
            "J",
            sp.collect(frozen, EPS),
        ),
        Reconstruction(
            "2. Leave out the ½ of Taylor's second term.", "J", sp.collect(doubled, EPS)
        ),
        Reconstruction("3. Read off the coefficient of V_F′.", "C4", C4),
        Reconstruction("4. Read off the coefficient of V_F″.", "C5", C5),
        Reconstruction(
            "5. As in (29), half of the kernel has passed over the men at r.", "g", taken
        ),
        Reconstruction(
            "6. Drop the ε² term in V_F, and multiply the leading β r_M q by g/(1 - g).", "C3", C3
        ),
        Reconstruction(
            "7. Check: add up how far these lie from (13d), (13e) and (13f).", "distance", gap
        ),
    ]

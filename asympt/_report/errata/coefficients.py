"""The errata of Kirschner (1996) in (8) and (13): the rates and their coefficients."""

import sympy as sp

from asympt._derivation import derive
from asympt._formula.symbols import EPS
from asympt._methods import printed
from asympt._report.errata.row import Erratum, zero_or
from asympt._report.errata.setting import BOTH_SCANS, PAPER, RISK, general_C, value
from asympt._scenario import scenario
from asympt._theory.symbols import BETA, INFECTED, OFFERS, PARTNER_RATE, RATIO, nth


def rows() -> list[Erratum]:
    paper, smooth = general_C("printed"), general_C("smooth")
    return [
        _missing_rate(smooth),
        _drift("(8a)", "printed-8a", smooth, is_used=False),
        _drift("(13b)", "printed", smooth, is_used=True),
        _leading_share(paper, smooth),
        _mens_coefficient("(13e)", 4, paper, smooth),
        _mens_coefficient("(13f)", 5, paper, smooth),
        _powers("(8b)", 4, printed.C4_8B, "(13e)"),
        _powers("The system displayed before (13)", 5, printed.C5_DISPLAYED, "(13f)"),
        _lost_divisor(),
        _pole(paper),
    ]


def _change_in_rate(C: tuple[sp.Expr, ...], index: int, replacement: sp.Expr) -> float:
    """How far λ moves, as a share of itself, when one of these coefficients is replaced."""
    first = index - index % 3
    V = INFECTED["F" if first else "M"]
    rate = sum(C[first + m] * nth(V, m) for m in range(3))
    return value((replacement - C[index]) * nth(V, index % 3) / rate)


def _missing_rate(smooth: tuple[sp.Expr, ...]) -> Erratum:
    # With a scenario, r_F stands for β r_F.
    factor = smooth[0] / printed.C0_8A / scenario(PAPER).beta_to_female
    low, high = (value(factor, r=r) for r in (scenario(PAPER).lo, scenario(PAPER).hi))
    return Erratum(
        "(8a)",
        printed.C0_8A,
        smooth[0],
        f"Read literally, λ_F is too small by the factor r_F, from {low:g} to {high:g} over the "
        "range. Appendix A and (13) have the factor, so the paper's results are not affected.",
        subject="the factor r_F, seen in the coefficient of V_M",
        scans=BOTH_SCANS,
        values={"least_factor": low, "greatest_factor": high},
    )


def _drift(where: str, method: str, smooth: tuple[sp.Expr, ...], *, is_used: bool) -> Erratum:
    C1 = general_C(method)[1]
    ratio, change = sp.simplify(C1 / smooth[1]), _change_in_rate(smooth, 1, C1)
    K1, derived_K1 = (value(derive(PAPER, method=name).K[1]) for name in (method, "smooth"))
    sign = "the wrong sign" if ratio < 0 else "the right sign"
    size = zero_or(
        float(abs(ratio) - 1), "the right size", f"is {float(abs(ratio)):.0%} of the right size"
    )
    used = "" if is_used else " The paper goes on from (13b), not from this."
    return Erratum(
        where,
        C1,
        smooth[1],
        f"The printed C1 has {sign} and {size}. At r = {RISK} it changes λ_F by "
        f"{change:+.1%}, and K1 is {K1:.3g} in place of {derived_K1:.3g}.{used}",
        kind="derivation",
        changes_result=is_used,
        subject="C1",
        scans="Both scans show this. In both, (27) of Appendix A still has the plus sign.",
        values={
            "ratio": float(ratio),
            "change_in_lambda": change,
            "K1": K1,
            "derived_K1": derived_K1,
        },
    )


def _leading_share(paper: tuple[sp.Expr, ...], smooth: tuple[sp.Expr, ...]) -> Erratum:
    derived = smooth[3].subs(EPS, 0)
    balanced, surplus = (value(paper[3] / derived, name) for name in (PAPER, "surplus"))
    agree = zero_or(balanced - 1, "agree", f"differ by {balanced - 1:.1%}")
    return Erratum(
        "(13d)",
        paper[3],
        derived,
        f"In the paper's runs, where q = 1, the two {agree}. At q = 1/2 the printed C3 is "
        f"{surplus:.1%} of the derived one, at any ε, so λ_M does not converge.",
        kind="derivation",
        changes_result=True,
        subject="C3 at leading order",
        scans="Both scans show this, in (8b) too. Both have lost the labels (13b) and (13d)–(13f).",
        values={"ratio_at_q_1": balanced, "ratio_at_q_half": surplus},
    )


def _mens_coefficient(
    where: str, index: int, paper: tuple[sp.Expr, ...], smooth: tuple[sp.Expr, ...]
) -> Erratum:
    was, now = value(paper[index]), value(smooth[index])
    change = _change_in_rate(smooth, index, paper[index])
    return Erratum(
        where,
        paper[index],
        sp.factor(smooth[index]),
        f"At r = {RISK}, C{index} is {was:.4g} in place of {now:.4g}, which changes λ_M by "
        f"{change:+.1%}.",
        kind="derivation",
        changes_result=True,
        subject=f"C{index}",
        scans=BOTH_SCANS,
        values={"printed": was, "derived": now, "change_in_lambda": change},
    )


def _powers(where: str, index: int, shown: sp.Expr, later: str) -> Erratum:
    """Where the paper disagrees with its own equation `later`, which has an entry too."""
    derived = sp.factor(general_C("smooth")[index])
    was, then, now = (value(x, r=2) for x in (shown, general_C("printed")[index], derived))
    return Erratum(
        where,
        shown,
        derived,
        f"The paper goes on from {later}, which has the right power, ε², though it differs from "
        f"the derived C{index} in another way. At r = 2, C{index} is {was:.4g} here, {then:.4g} "
        f"in {later} and {now:.4g} as derived.",
        subject=f"the power of ε in C{index}",
        scans=BOTH_SCANS,
        values={"printed": was, "later": then, "derived": now},
    )


def _lost_divisor() -> Erratum:
    return Erratum(
        "(8b)",
        "Illegible in the first scan, and r_M in the second.",
        "w_M, as in (13d). Neither scan shows it in the other two terms, which need it too.",
        "None: asympt takes λ_M from (13).",
        kind="scan damage",
        subject="the divisor of the first term",
        scans="The scans differ.",
    )


def _pole(paper: tuple[sp.Expr, ...]) -> Erratum:
    (pole,) = sp.solve(sp.denom(sp.together(paper[3])), RATIO)
    share = float((paper[3] / (BETA["M"] * PARTNER_RATE["M"])).subs(RATIO, printed.EXCLUDED_RATIO))
    return Erratum(
        "After (8b)",
        printed.EXCLUDED_RATIO * OFFERS["M"],
        pole * OFFERS["M"],
        f"C3 is infinite at q = {pole}, and negative above it. At the excluded q = "
        f"{printed.EXCLUDED_RATIO} it is {share:.4g} β r_M. The paper's runs have q = 1.",
        subject="the value of w_F to exclude",
        scans="Both scans have w_M ≠ 2 w_F.",
        values={"pole": float(pole), "share_at_excluded": share},
    )

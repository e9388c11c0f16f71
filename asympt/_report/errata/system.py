"""The errata of Kirschner (1996) in §4.1: the steady state and the regularised system."""

import sympy as sp

from asympt._derivation import derive
from asympt._formula.symbols import EPS, R
from asympt._methods import printed
from asympt._report.errata.row import Erratum, zero_or
from asympt._report.errata.setting import BOTH_SCANS, PAPER, RISK, value
from asympt._scenario import scenario
from asympt._support.orders import fit_order
from asympt._theory.regularise import regularised
from asympt._theory.steady_state import SteadyState, cauchy_euler
from asympt._theory.symbols import INFECTED, C
from asympt._typeset.notation import as_text

_UNEQUAL = "kirschner-morgan1998"


def rows() -> list[Erratum]:
    own = cauchy_euler(list(printed.STEADY_EQUATION), INFECTED["M"], "", simplify=True)
    return [
        _steady_drift(),
        _threshold(own),
        _steady_exponent(own),
        _last_term(),
        _left_sides(),
        _error_order(),
        _curvature(0, printed.K0_20),
        _curvature(3, printed.K3_20),
        _initial_curve(),
    ]


def _with_coefficients(formula: sp.Expr, name: str = PAPER) -> sp.Expr:
    """A formula in C0(r) to C5(r), with the printed ones of a scenario."""
    return formula.subs(dict(zip(C, derive(name, method="printed").C, strict=True))).doit()


def _steady_drift() -> Erratum:
    paper = derive(PAPER, method="printed")
    drift = sp.factor(paper.C[1] / paper.C[2])
    state = paper.steady_state["F"]
    assert state.exponent is not None and state.critical_eps is not None
    return Erratum(
        "§4.1.1",
        printed.DRIFT_STEADY,
        drift,
        f"With (13b) as printed, the steady state has the exponent {state.exponent} and the "
        f"frequency {as_text(state.frequency)}, and oscillates up to ε = "
        f"{as_text(state.critical_eps)}. Its amplitude falls with r, where the paper's grows.",
        subject="-w_M′/w_M for w_M = r⁻³",
        changes_result=True,
        scans=BOTH_SCANS,
        values={"exponent": float(state.exponent), "critical_eps": float(state.critical_eps)},
    )


def _threshold(own: SteadyState) -> Erratum:
    assert own.critical_eps is not None
    limit = float(own.critical_eps)
    return Erratum(
        "§4.1.1",
        "√5 = .71 in the first scan, and √.5 = .71 in the second.",
        f"{as_text(own.critical_eps)} = {limit:.4f}, from the paper's own equation.",
        "None: the paper is right.",
        kind="scan damage",
        subject="the ε at which oscillation stops",
        scans="The first scan has lost a decimal point.",
        values={"critical_eps": limit},
    )


def _steady_exponent(own: SteadyState) -> Erratum:
    paper = scenario(PAPER)
    smooth = derive(PAPER, method="smooth").steady_state["F"]
    assert own.frequency is not None and smooth.exponent is not None
    shown, derived = R**printed.STEADY_EXPONENT, R**own.exponent
    # Both are scaled to meet V = 1 at the upper end.
    ratio = float((shown / derived).subs(R, RISK) / (shown / derived).subs(R, paper.hi))
    shift = sp.simplify(printed.STEADY_FREQUENCY**2 - own.frequency**2)
    as_printed = zero_or(value(shift), "as printed", "not as printed")
    return Erratum(
        "§4.1.1",
        shown,
        derived,
        f"The paper's own equation gives {as_text(derived)}, with the frequency "
        f"{as_text(own.frequency)}, {as_printed}. With V = 1 at r = {paper.hi:g}, the printed "
        f"amplitude at r = {RISK} is {ratio:.0%} of this one. The re-derived C1 gives the exponent "
        f"{smooth.exponent} and the frequency {as_text(smooth.frequency)}.",
        subject="the amplitude of the steady state",
        changes_result=True,
        scans=BOTH_SCANS,
        values={
            "amplitude_ratio": ratio,
            "frequency_difference": value(shift),
            "smooth_exponent": float(smooth.exponent),
        },
    )


def _last_term() -> Erratum:
    K3, K4, _ = regularised()[3:]
    V = INFECTED["F"]
    derived = sp.factor(((K3 - C[3]) * V + (K4 - C[4]) * V.diff(R)) / C[5])
    excess = sp.expand(_with_coefficients(C[5] * (printed.LAST_TERM_18 - derived)))
    weight = value(excess.coeff(V.diff(R)))
    return Erratum(
        "(15), (18)",
        sp.factor(printed.LAST_TERM_18),
        derived,
        f"At r = {RISK} it adds {weight:.3g} (V_F′ - V_M′) to λ_M. (20) has the right sex, so the "
        "system that the paper solves is not affected.",
        subject="the last term of the men's equation",
        scans=BOTH_SCANS,
        values={"weight": weight},
    )


def _left_sides() -> Erratum:
    return Erratum(
        "(17), (18)",
        "V_trr in the first scan, and V_rr in the second.",
        "V_rr, as the second scan has it.",
        "None: the paper is right.",
        kind="scan damage",
        subject="the left-hand sides",
        scans="The scans differ.",
    )


def _error_order() -> Erratum:
    """What is left of the women's equation in (20), when U_t is taken from (14)."""
    U, V = INFECTED.values()
    rate = C[0] * V + C[1] * V.diff(R) + C[2] * V.diff(R, 2)
    K0, K1, K2 = regularised()[:3]
    replaced = K0 * V + K1 * V.diff(R) + K2 * ((1 - U) * rate + C[0] * U * V).diff(R, 2)
    left = sp.expand(_with_coefficients((1 - U) * (replaced - rate)))
    power = min(term.as_coeff_exponent(EPS)[1] for term in sp.Add.make_args(left))
    initial = scenario(PAPER).initial
    at_risk = left.subs({U: initial, V: initial}).doit().subs(R, RISK)
    steps = [0.04, 0.02, 0.01]
    sizes = [abs(float(at_risk.subs(EPS, step))) for step in steps]
    order = fit_order(steps, sizes, [0] * len(steps)).order
    assert order is not None
    return Erratum(
        "(19)",
        printed.ERROR_19,
        EPS**power,
        f"The printed bound is true, and the error is smaller still. At r = {RISK} it is "
        f"{sizes[-1]:.2g} at ε = {steps[-1]}, and its measured order is {order:.2f}.",
        kind="remark",
        subject="the order of the error in regularising",
        scans=BOTH_SCANS,
        values={"error": sizes[-1], "measured_order": order},
    )


def _curvature(index: int, shown: sp.Expr) -> Erratum:
    derived = regularised()[index]
    in_paper = value(_with_coefficients(shown - derived))
    differ = zero_or(in_paper, "agree", f"differ by {in_paper:.3g}")
    effect = f"The two {differ} in the paper's runs, where C{index} is linear in r."
    values = {"difference": in_paper}
    was, now = (value(_with_coefficients(K, _UNEQUAL), _UNEQUAL) for K in (shown, derived))
    if was != now:
        effect += f" In {_UNEQUAL} at r = {RISK}, K{index} is {was:.3g} in place of {now:.3g}."
        values |= {"printed": was, "derived": now}
    return Erratum(
        "After (20)",
        shown,
        derived,
        effect,
        subject=f"K{index}",
        scans=f"Both scans show this, and both have the factor C{index + 2} in (15).",
        values=values,
    )


def _initial_curve() -> Erratum:
    paper = scenario(PAPER)
    low, high = (value(paper.initial, r=r) for r in (paper.lo, paper.hi))
    return Erratum(
        "§4.1.3",
        ".5(Tanh(4/25(t, r) - 25) + 1)",
        paper.initial,
        f"The printed formula is garbled. This reading of it rises from {low:.2g} to {high:.5g} "
        "over the range, which nearly meets the boundary conditions, as the text says that it "
        "should.",
        kind="remark",
        subject="the initial curve",
        scans="The scans agree, so the fault may well be in the typesetting.",
        values={"at_lower_end": low, "at_upper_end": high},
    )

"""The errata of Kirschner (1996) in Appendix A: how many men are already taken, and where."""

import sympy as sp

from asympt._formula.symbols import EPS, Z
from asympt._methods import printed
from asympt._methods.layer.terms import layer_terms
from asympt._rates import rates
from asympt._report.errata.row import Erratum
from asympt._report.errata.setting import BOTH_SCANS, value
from asympt._support.orders import fit_order
from asympt._theory.symbols import RATIO, B, kappa

MAIN_FINDING = "Appendix A, (31)"
_SURPLUS_RISK = 20
_STEPS = (0.005, 0.0025, 0.00125)


def rows() -> list[Erratum]:
    u = sp.Symbol("u")
    tail = sp.integrate(sp.exp(-(u**2) / 2), (u, Z, sp.oo)) / sp.sqrt(2 * sp.pi)
    # The share taken at s = r + εbz, at the leading order of `layer`.
    taken = 1 - sp.exp(-layer_terms(None, 0).where[kappa(0)] * tail)
    return [_share_taken(taken.subs(Z, 0)), _slope(taken.diff(Z).subs(Z, 0) / (EPS * B))]


def _share_taken(derived: sp.Expr) -> Erratum:
    was, now = (value(share, "surplus") for share in (printed.TAKEN, derived))
    limits = [share.subs(RATIO, 1) for share in (printed.TAKEN, derived)]
    return Erratum(
        "Appendix A, after (30)",
        printed.TAKEN,
        derived,
        f"They agree as q → 0. At q = 1/2 the share is {now:.4f} and not {was:g}, and as q → 1 it "
        f"tends to {limits[1]} and not {limits[0]}. The derived value holds for q < 1.",
        kind="derivation",
        changes_result=True,
        subject="g(r, r), the share of men at r already taken",
        scans=BOTH_SCANS,
        values={"printed": was, "derived": now},
    )


def _slope(derived: sp.Expr) -> Erratum:
    exact = [rates("surplus", eps=eps, at=_SURPLUS_RISK, rtol=1e-9) for eps in _STEPS]
    orders = {}
    for method in ("printed", "layer"):
        errors = [
            abs(
                rates("surplus", method=method, eps=eps, at=_SURPLUS_RISK).lambda_F[0]
                / truth.lambda_F[0]
                - 1
            )
            for eps, truth in zip(_STEPS, exact, strict=True)
        ]
        fit = fit_order(_STEPS, errors, [truth.error_estimate for truth in exact])
        assert fit.order is not None
        orders[method] = fit.order
    slope = value(derived, "surplus", _SURPLUS_RISK)
    return Erratum(
        MAIN_FINDING,
        printed.TAKEN_SLOPE,
        derived,
        "The men just below a woman's risk have been chosen from, so her partners lie above her at "
        "first order in ε. With twice as many men as women (the scenario surplus), the slope at "
        f"r = {_SURPLUS_RISK} is {slope:.3g}. There, for ε from {_STEPS[0]} to "
        f"{_STEPS[-1]}, the printed λ_F approaches the exact one at order {orders['printed']:.2f}, "
        f"against the 3 claimed, and that of 'layer' at order {orders['layer']:.2f}.",
        kind="derivation",
        changes_result=True,
        subject="∂g/∂s at s = r, for q < 1",
        scans="Both scans show this. The paper itself warns, just after, that the ε in q(r, r) may "
        "be a sign of trouble.",
        values={"slope": slope, "printed_order": orders["printed"], "layer_order": orders["layer"]},
    )

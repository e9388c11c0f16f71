"""The equations of `front`, from those of `layer` with the depth κ left free.

The backlog B is what the women up to r have taken, less what the men up to r will have given:

    B′ = w_F - p w_M,    w_F = κ ∫ φ w_M(s) exp(-A) dz,    p = 1 - exp(-A) after the last woman.

`layer` solves the second for κ. Here both sides are expanded for any κ(r), which leaves the
derivative of B = σ w_M (M + σ (w_M′/w_M) G - σκ′ H - εJ). Its highest derivatives give M, G, H and
J, and all its other terms must then agree.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp

from asympt._formula.symbols import EPS, R
from asympt._support.types import Sex, opposite
from asympt._theory.derivatives import differentiate
from asympt._theory.layer_integral import LayerIntegral
from asympt._theory.layer_ring import GaussianRing
from asympt._theory.symbols import BETA, INFECTED, OFFERS, PARTNER_RATE, B, kappa, nth
from asympt._theory.terms import EquationGroup

KAPPA = sp.Symbol("kappa")
_ORDER = 2


@dataclass(frozen=True)
class LayerFunctions:
    """Of the depth `KAPPA`. The partners' offset from r has this mean and variance, in widths."""

    p: sp.Expr
    M: sp.Expr
    G: sp.Expr
    H: sp.Expr
    J: sp.Expr
    mean: sp.Expr
    variance: sp.Expr


def held(M: Any, G: Any, H: Any, J: Any, eps: Any, tilt: Any, deepening: Any) -> Any:
    """B/(σ w_M), where w_M changes by the share `tilt` across a width, and κ by `deepening`."""
    return M + tilt * G - deepening * H - eps * J


@cache
def layer_functions() -> LayerFunctions:
    ring, depth, w = GaussianRing(_ORDER), kappa(0), OFFERS["M"]
    # With κ free, there is no series for it.
    corrections = [generator for (n, _), generator in ring.kappas.items() if n]

    def terms(series: object) -> list[sp.Expr]:
        return ring.expressions(ring.without(series, *corrections))

    wanted = terms(ring.kappas[0, 0] * ring.average(ring.available()))
    left = [sp.exp(-depth) * term for term in terms(ring.left_over())]
    # B′/w_M, by powers of ε.
    growth = [
        sp.expand(a + b - int(n == 0)) for n, (a, b) in enumerate(zip(wanted, left, strict=True))
    ]
    M = growth[1].coeff(nth(w, 1)) * w / B
    G = growth[2].coeff(nth(w, 2)) * w / B**2
    H = -growth[2].coeff(nth(depth, 2)) / B**2
    J = -growth[2].subs(B, 0)
    M, G, H, J = *map(sp.expand, (M, G, H)), _elementary(J)

    width = EPS * B
    backlog = width * w * held(M, G, H, J, EPS, width * nth(w, 1) / w, width * nth(depth, 1))
    slope = sum(EPS**n * term for n, term in enumerate(growth))
    residual = _elementary(differentiate(sp.expand(backlog)) / w - slope)
    if residual != 0:
        raise ArithmeticError(f"The backlog's terms are no derivative: {residual} is left.")

    p, first, second = (
        ring.expression(ring.kappas[0, 0] * ring.average(ring.z**n)) for n in range(3)
    )
    found = (1 - left[0], M, G, H, J, first / p, sp.expand(second / p) - (first / p) ** 2)
    return LayerFunctions(*(each.xreplace({depth: KAPPA}) for each in found))


def front_equations() -> list[EquationGroup]:
    found, sigma = layer_functions(), EPS * B
    w_F, w_M, depth = OFFERS["F"], OFFERS["M"], sp.Function("kappa")(R)
    backlog, u, v, y, v_y = (sp.Function(name)(R) for name in ("B", "u", "v_F", "y", "v_M"))
    names = {name: sp.Function(name)(depth) for name in vars(found)}
    M, G, H, J = map(names.get, "MGHJ")
    stored = held(M, G, H, J, EPS, sigma * nth(w_M, 1) / w_M, sigma * nth(depth, 1))

    def rate(sex: Sex, share: sp.Expr, mean: sp.Expr, variance: sp.Expr) -> sp.Eq:
        V = INFECTED[opposite(sex)].func
        two_points = sum(V(mean + side * sp.sqrt(variance)) for side in (-1, 1)) / 2
        return sp.Eq(sp.Symbol(f"lambda_{sex}"), BETA[sex] * PARTNER_RATE[sex] * share * two_points)

    return [
        EquationGroup(
            "The layer of men already taken",
            "A partner has the risk r + εbz. φ(z) is the standard normal density, and Q(z) its "
            "upper tail. The share of men still free is about exp(-κQ), in a layer of depth κ. "
            "L_kl(κ) is LayerIntegral(k, l, κ) = ∫ φ^(k+1) Q^l exp(-κQ) dz. The layer takes the "
            "share p of the men, and holds M(κ) kernel widths of their partnerships. G, H and J "
            "correct that for the change across a width in w_M, in κ and in the width itself. The "
            "mean and variance are those of a woman's partners in a steady layer, in kernel "
            "widths.",
            {name: sp.Eq(sp.Function(name)(KAPPA), value) for name, value in vars(found).items()},
        ),
        EquationGroup(
            "The backlog, which sets the depth κ(r)",
            "The backlog B counts the partnerships already taken above r, less those still to be "
            "taken below it, and is 0 at the lowest risk.",
            {
                "backlog_equation": sp.Eq(nth(backlog, 1), w_F - names["p"] * w_M),
                "backlog": sp.Eq(backlog, sigma * w_M * stored),
            },
            [
                "The solver adds the boundary layer at the lowest risk and back-fill, in which "
                "women return to the men left over below. It finds both numerically."
            ],
        ),
        EquationGroup(
            "Rates of infection",
            "A woman's partners are centred on the u at which ∫ w_M from r to u is B/p, and a "
            "man's on the y with u(y) = r. Their variances, v_F and v_M, are the layer's.",
            {"lambda_F": rate("F", sp.S.One, u, v), "lambda_M": rate("M", names["p"], y, v_y)},
        ),
    ]


def _elementary(expression: sp.Expr) -> sp.Expr:
    """With L_0l = (-d/dκ)^l (1 - exp(-κ))/κ written out, so that equal terms cancel."""

    def closed(k: sp.Expr, l: sp.Expr, at: sp.Expr) -> sp.Expr:
        if k:
            return LayerIntegral(k, l, at)
        return ((-1) ** l * sp.diff((1 - sp.exp(-KAPPA)) / KAPPA, KAPPA, l)).subs(KAPPA, at)

    return sp.expand(expression.replace(LayerIntegral, closed))

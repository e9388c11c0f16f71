"""What Kirschner (1996), SIAM J. Appl. Math. 56, prints. No other module types in a formula.

The paper writes φ_i for w_i. Here b = r + a and q = w_F/w_M.
"""

import sympy as sp

from asympt._formula.symbols import EPS, R
from asympt._theory.method import RATIO_MARGIN, Claim, Method, RatioLimit
from asympt._theory.symbols import BETA, INFECTED, OFFERS, PARTNER_RATE, RATIO, B, C
from asympt._theory.terms import Terms

_W_F, _W_M = OFFERS["F"], OFFERS["M"]
_ZERO = sp.S.Zero

# The coefficient of V′ beside V″, in the women's equation.
DRIFT_13B = -_W_M.diff(R) / _W_M
DRIFT_8A = -2 * _W_M.diff(R) / _W_M

# The rest is for the errata. Here is C0 as (8a) has it, then C4 as (8b) has it, with the divisor
# w_M of (13e) supplied, and C5 as in the system displayed before (13).
C0_8A = BETA["F"]
C4_8B = BETA["M"] * PARTNER_RATE["M"] * EPS * B * (3 * _W_F + 2 * EPS * B * _W_F.diff(R)) / _W_M
C5_DISPLAYED = BETA["M"] * PARTNER_RATE["M"] * RATIO
# The q that the text after (8b) excludes, with w_M ≠ 2 w_F.
EXCLUDED_RATIO = sp.S.Half
# The last term of the men's equation in (15) and (18).
LAST_TERM_18 = -(2 * C[3].diff(R) * INFECTED["M"].diff(R) + C[3].diff(R, 2) * INFECTED["M"]) / C[3]
ERROR_19 = EPS**3
K0_20 = C[0] - C[0].diff(R, 2) / C[0]
K3_20 = C[3] - C[3].diff(R, 2) / C[3]
# §4.1.1: the coefficient of V′ for w_M = r⁻³, those of V, r V′ and r² V″, and the solution.
DRIFT_STEADY = -3 / R
STEADY_EQUATION = (sp.Integer(2), -3 * EPS**2, EPS**2)
STEADY_EXPONENT = sp.Integer(3)
STEADY_FREQUENCY = sp.sqrt(2 - 4 * EPS**2) / EPS
# Appendix A: the share of men at r who are already taken, and its slope in s, which is (31).
TAKEN = RATIO / 2
TAKEN_SLOPE = _ZERO


def printed_terms(drift: sp.Expr) -> Terms:
    """Equations (13a)–(13f), with the drift of (13b) or of (8a)."""
    return Terms(
        choosers=[
            [sp.S.One, _ZERO, _ZERO],
            [_ZERO, _ZERO, B**2 * drift / 2],
            [_ZERO, _ZERO, B**2 / 2],
        ],
        chosen=[
            [RATIO**2 / (2 - RATIO), _ZERO, _ZERO],
            [_ZERO, _ZERO, 3 * B * _W_F / _W_M + 2 * B**2 * _W_F.diff(R) / _W_M],
            [_ZERO, _ZERO, B**2 * RATIO],
        ],
    )


def printed_method(name: str, drift: sp.Expr, summary: str, in_short: str) -> Method:
    return Method(
        name,
        summary,
        holds="only as a record of the paper, which claims an error O(ε³) that the exact mixing "
        "does not bear out. C3 has a pole at {ratio} = 2, and is negative above it.",
        terms=lambda *_: printed_terms(drift),
        orders=range(2, 3),
        # Appendix A neglects O(ε³).
        claims=lambda *_: [Claim(name, 2, "exact", 3, checked=False)],
        in_short=in_short,
        gaussian_only=True,
        ignores_depletion=True,
        refused_ratio=RatioLimit(
            lambda q: abs(q - 2) <= RATIO_MARGIN,
            "has a pole at {ratio} = 2, which is so {place}.",
        ),
        doubtful_ratio=RatioLimit(
            lambda q: q > 2,
            "gives a negative rate where {ratio} > 2, past the pole of (13d).",
        ),
    )


METHOD = printed_method(
    "printed", DRIFT_13B, "Equations (13a)–(13f) of Kirschner (1996).", "is the paper's expansion"
)

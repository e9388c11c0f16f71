"""What Kirschner (1996), SIAM J. Appl. Math. 56, prints. No other module types in a formula.

The paper writes φ_i for w_i. Here b = r + a and q = w_F/w_M.
"""

import sympy as sp

from asympt._formula.symbols import R
from asympt._theory.symbols import OFFERS, RATIO, B
from asympt._theory.terms import Terms

_W_F, _W_M = OFFERS["F"], OFFERS["M"]
_ZERO = sp.S.Zero

# The coefficient of V′ beside V″, in the women's equation.
DRIFT_13B = -_W_M.diff(R) / _W_M
DRIFT_8A = -2 * _W_M.diff(R) / _W_M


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

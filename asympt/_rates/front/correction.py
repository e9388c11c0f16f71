"""The next order in ε of the relation between the backlog and the layer's depth.

Across a layer w_M, κ and σ all vary a little. With A = κQ + σκ′(zQ - φ) - εκφ,

    B/(σ w_M) = M(κ) + σ (w_M′/w_M) G(κ) - σκ′ H(κ) - εp.

Where a layer deepens into a front, whatever error B has is carried on for good, so these terms
decide where back-fill begins. They are evaluated on the solution that omits them.
"""

import numpy as np

from asympt._rates.front.cells import UNDERFLOW, Cells
from asympt._rates.front.profile import profile
from asympt._rates.front.wall import wall_weight
from asympt._support.types import Array


def next_order_shift(cells: Cells, eps: float, steady: Array) -> Array:
    """What those terms add to the shift μ, given M(κ) at the edges."""
    kappa = profile().depth_at(steady)
    G, H = profile().corrections(kappa)
    tilt, deepening = (
        _change_per_width(cells, values) for values in (np.log(cells.offers + UNDERFLOW), kappa)
    )
    # The wall layer's own shift already allows for its deepening.
    shift = eps * -np.expm1(-kappa) - tilt * G + (1 - wall_weight(cells.widths_up)) * deepening * H
    # A correction is trusted only while it is smaller than what it corrects.
    limit = np.minimum(steady, profile().deepest) / 2
    return shift.clip(-limit, limit)


def _change_per_width(cells: Cells, values: Array) -> Array:
    """σ d/dr, by a difference over half a width, which is all that a layer can resolve."""
    ends = (cells.edges + np.outer([-0.25, 0.25], cells.width)).clip(*cells.edges[[0, -1]])
    below, above = np.interp(ends, cells.edges, values)
    return np.asarray((above - below) * cells.width / np.maximum(ends[1] - ends[0], UNDERFLOW))

"""The next order in ε of the relation between the backlog and the layer's depth.

Across a layer w_M, κ and σ all vary a little. With A = κQ + σκ′(zQ - φ) - εκφ,

    B/(σ w_M) = M(κ) + σ (w_M′/w_M) G(κ) - σκ′ H(κ) - εp.

Where a layer deepens into a front, whatever error B has is carried on for good, so these terms
decide where back-fill begins. They are evaluated on the solution that omits them.
"""

import numpy as np

from asympt._methods.front.cells import UNDERFLOW, Cells
from asympt._methods.front.profile import profile
from asympt._methods.front.wall import Wall
from asympt._support.types import Array


def next_order_shift(cells: Cells, wall: Wall, eps: float, steady: Array) -> Array:
    """What those terms add to the shift μ, given M(κ) at the edges."""

    def lag(depth: Array) -> Array:
        return _change_per_width(cells, depth) * profile().corrections(depth)[1]

    kappa = profile().depth_at(steady)
    tilt = (
        _change_per_width(cells, np.log(cells.offers + UNDERFLOW)) * profile().corrections(kappa)[0]
    )
    # The wall layer's shift already allows for that layer's own deepening.
    shift = -eps * np.expm1(-kappa) - tilt + lag(kappa) - wall.weight * lag(wall.depth)
    # A correction is trusted only while it is smaller than what it corrects.
    limit = np.minimum(steady, profile().deepest) / 2
    return shift.clip(-limit, limit)


def _change_per_width(cells: Cells, values: Array) -> Array:
    """σ d/dr, by a difference over half a width, which is all that a layer can resolve."""
    ends = (cells.edges + np.outer([-0.25, 0.25], cells.width)).clip(*cells.edges[[0, -1]])
    below, above = np.interp(ends, cells.edges, values)
    return np.asarray((above - below) * cells.width / np.maximum(ends[1] - ends[0], UNDERFLOW))

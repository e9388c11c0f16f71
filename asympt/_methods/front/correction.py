"""The next order in ε of the relation between the backlog and the layer's depth.

Where a layer deepens into a front, whatever error B has is carried on for good, so these terms
decide where back-fill begins. They are evaluated on the solution that omits them.
"""

import numpy as np

from asympt._methods.front.cells import UNDERFLOW, Cells
from asympt._methods.front.equations import held
from asympt._methods.front.profile import profile
from asympt._methods.front.wall import Wall
from asympt._support.types import Array


def next_order_shift(cells: Cells, wall: Wall, eps: float, steady: Array) -> tuple[Array, Array]:
    """What those terms add to the shift μ, given M(κ) at the edges, and the size of the next."""
    kappa = profile().depth_at(steady)
    tilt = _change_per_width(cells, np.log(cells.offers + UNDERFLOW))
    G, H, J = profile().corrections(kappa)
    # The wall layer's shift already allows for that layer's own deepening.
    at_wall = _change_per_width(cells, wall.depth) * profile().corrections(wall.depth)[1]
    deepening = _change_per_width(cells, kappa)
    shift = -held(0, G, H, J, eps, tilt, deepening) - wall.weight * at_wall
    # A correction is trusted only while it is smaller than what it corrects.
    limit = np.minimum(steady, profile().deepest) / 2
    # Each order is smaller than the last by a share of the change across a width.
    size = np.abs(tilt) * G + np.abs(deepening * H - wall.weight * at_wall) + eps * J
    ratio = np.minimum(eps + np.abs(tilt) + np.abs(deepening) / (1 + kappa), 1)
    return shift.clip(-limit, limit), np.minimum(size * ratio * (0.25 + ratio), 2 * limit)


def _change_per_width(cells: Cells, values: Array) -> Array:
    """σ d/dr, by a difference over half a width, which is all that a layer can resolve."""
    ends = (cells.edges + np.outer([-0.25, 0.25], cells.width)).clip(*cells.edges[[0, -1]])
    below, above = np.interp(ends, cells.edges, values)
    return np.asarray((above - below) * cells.width / np.maximum(ends[1] - ends[0], UNDERFLOW))

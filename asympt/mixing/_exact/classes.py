"""The asymmetric rule on classes, for any matrix of acceptances."""

import numpy as np

from asympt._support.types import Array
from asympt.mixing._exact.drain import drain, taken_share
from asympt.mixing._exact.jit import jit


def deplete(chooser_activity: Array, offered_activity: Array, log_acceptance: Array) -> Array:
    """Partnerships between each class of choosers, taken in row order, and each offered class.

    The caller checks that the choosers' total does not exceed the other, and that
    `log_acceptance` is finite.
    """
    return _deplete(
        np.array(chooser_activity, dtype=float),
        np.array(offered_activity, dtype=float),
        np.array(log_acceptance, dtype=float, order="C"),
    )


@jit()
def _deplete(demand: Array, offers: Array, log_f: Array) -> Array:
    flows = np.zeros(log_f.shape)
    hazard = np.empty(len(offers))
    for i in range(len(demand)):
        if demand[i] == 0:
            continue
        if offers.sum() <= demand[i] * (1 + 1e-14):
            hazard.fill(np.inf)
        else:
            drain(offers, log_f[i], len(offers), demand[i], hazard)
        for j in range(len(offers)):
            flows[i, j] = offers[j] * taken_share(hazard[j])
            offers[j] *= np.exp(-hazard[j])
    return flows

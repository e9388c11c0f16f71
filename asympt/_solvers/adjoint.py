"""How much the answers depend on each part of an averaging model, by its adjoint in time.

With H = -log(1 - V) the model is H′ = L T V, where T takes V at the nodes to coefficients and L
takes those to λ. An answer's sensitivity ψ to H obeys -ψ′ = (1 - V) Tᵀ Lᵀ ψ, backwards from its own
time. It only steers refinement, so the midpoint rule on a few dozen steps is enough.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from asympt._support.types import Array, Indices

_GROUPS = 48
_STEPS = 40


def adjoint_times(last: float) -> Array:
    return last * np.union1d(np.linspace(0, 1, _STEPS + 1), 0.5 ** np.arange(1, 12))


def sensitivities(
    L: sparse.csr_array,
    T: sparse.csr_array,
    times: Array,
    V: Array,
    answers: Indices,
    errors: Array,
    defect: Callable[[Array], Array],
) -> tuple[Array, Array]:
    """Each group's error from each coefficient's `defect`, and the most from a relative one in λ.

    `V[time, point]` is the solution. The points `answers` have the signed `errors[time, answer]`,
    and each is followed from the time of its largest, in a group with its neighbours.
    """
    count, worst = len(answers), np.abs(errors).argmax(axis=0)
    group = np.arange(count) * min(_GROUPS, count) // count
    start = np.where(errors[worst, np.arange(count)] < 0, -1, 1) * (1 - V[worst, answers])
    psi = np.zeros((V.shape[1], group[-1] + 1))
    by_coefficient, by_rate = np.zeros((T.shape[0], psi.shape[1])), np.zeros(psi.shape)
    L_back, T_back = sparse.csr_array(L.T), sparse.csr_array(T.T)
    for k in range(worst.max(), 0, -1):
        psi[answers[worst == k], group[worst == k]] += start[worst == k]
        step, middle = times[k] - times[k - 1], (V[k] + V[k - 1]) / 2
        coefficients, free = T @ middle, (1 - middle)[:, None]
        halfway = psi + step / 2 * free * (T_back @ (L_back @ psi))
        felt = step * (L_back @ halfway)
        by_coefficient += felt * defect(coefficients)[:, None]
        by_rate += step * halfway * (L @ coefficients)[:, None]
        psi = (psi + free * (T_back @ felt)).clip(-1e12, 1e12)
    return np.abs(by_coefficient), np.abs(by_rate).max(axis=1)

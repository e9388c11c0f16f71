"""Whether local equations are well posed, with their coefficients frozen.

A ripple exp(ikx) grows at the largest real part of the eigenvalues of A(k) = Σₘ Aₘ (ik)ᵐ, where Aₘ
is the derivative of the right sides by the fields' m-th derivatives. They are ill-posed wherever
that rate has no bound as k → ∞.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp

from asympt._nonlocal.calculus import differentiate
from asympt._support.types import Array, Mask

# Where each coefficient stands: the number of derivatives, the equation, and the field.
Place = tuple[int, int, int]

# Times the reciprocal of the shortest length in the model.
_WAVENUMBERS = 10.0 ** np.arange(5, 0, -1)
_ROUNDING = 1e-12
# A rate that rises by this factor in a decade of k has no bound. √k gives 3.2.
_RISING = 2


def linearised(
    sides: Sequence[sp.Expr], jets: Mapping[sp.Symbol, tuple[int, int]]
) -> dict[Place, sp.Expr]:
    """`jets` gives the field and the number of derivatives that each symbol stands for."""
    found = {
        (m, i, j): differentiate(side, symbol)
        for i, side in enumerate(sides)
        for symbol, (j, m) in jets.items()
        if m or len(sides) > 1
    }
    return {place: value for place, value in found.items() if value != 0}


def ill_posed(values: Mapping[Place, Array], size: int, length: float, slack: float = 0) -> Mask:
    """At each point. A rate below `slack` times the largest rate of decay does not count."""
    points = max(map(np.size, values.values()), default=1)

    def growth(k: float) -> tuple[Array, Array]:
        A = np.zeros((points, size, size), dtype=complex)
        for (m, i, j), value in values.items():
            A[:, i, j] += np.nan_to_num(value, posinf=0, neginf=0) * 1j**m * k**m
        rates = (A[:, 0] if size == 1 else np.linalg.eigvals(A)).real
        noise = _ROUNDING * np.abs(A).max(axis=(1, 2)) * (size > 1)
        return rates.max(axis=1), noise + slack * np.abs(rates).max()

    ill, undecided = np.zeros(points, dtype=bool), np.ones(points, dtype=bool)
    rate, noise = growth(_WAVENUMBERS[0] / length)
    # Beside a field of higher order, a rate is lost in rounding at the highest wavenumbers.
    for k in _WAVENUMBERS[1:] / length:
        lower, lower_noise = growth(k)
        ill |= undecided & (rate > noise) & (rate > _RISING * lower)
        undecided &= np.abs(rate) <= noise
        if not undecided.any():
            break
        rate, noise = lower, lower_noise
    return ill


def ill_posed_where(coefficients: Mapping[Place, sp.Expr], size: int) -> list[sp.Expr] | None:
    """Formulas such that it is ill-posed wherever one is positive, if the highest terms tell."""
    derivatives = {place: value for place, value in coefficients.items() if place[0]}
    if all(i == j for _, i, j in derivatives):
        # No field's derivatives are in another's equation, so each stands alone.
        highest = {i: (m, value) for (m, i, _), value in sorted(derivatives.items()) if m % 2 == 0}
        return [(-1) ** (m // 2) * value for m, value in highest.values()]
    top = max(m for m, _, _ in derivatives)
    A = sp.Matrix(size, size, lambda i, j: derivatives.get((top, i, j), 0)) * (-1) ** (top // 2)
    if top % 2 == 0 and (A.is_lower or A.is_upper):
        return [value for value in A.diagonal() if value != 0] or None
    if size != 2:
        return None
    trace, determinant = A.trace(), A[0, 0] * A[1, 1] - A[0, 1] * A[1, 0]
    found = [4 * determinant - trace**2] if top % 2 else [trace, -determinant]
    return [value for value in found if value != 0] or None

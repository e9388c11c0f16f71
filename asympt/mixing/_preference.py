"""The representation by preferences, which is the same for one sex and for two."""

import numpy as np

from asympt._support.errors import InputError
from asympt._support.types import Array
from asympt.mixing._arrays import TOLERANCE, entry, largest, quotient, shares


def unspent(name: str, phi: Array, own: Array, other: Array, *, by_column: bool = False) -> Array:
    """R_i = 1 - Σ_j φ_ij × (j's share of `other`), which an active class needs to be ≥ 0."""
    terms = phi * shares(other)
    rest = np.where(own > 0, 1 - terms.sum(axis=1), 0)
    if rest.min() < -TOLERANCE:
        i = int(rest.argmin())
        j = int(terms[i].argmax())
        line, at = ("column", (j, i)) if by_column else ("row", (i, j))
        raise InputError(
            f"{name} is inadmissible: weighted by the partners' shares of activity, its {line} "
            f"{i + 1} averages {1 - rest[i]:.10g}, and may be at most 1. Its largest term is "
            f"{entry(name, at)} = {phi[i, j]:g}. Entries up to 1 suit every population."
        )
    return np.maximum(rest, 0)


def allocate(phi: Array, own: Array, other: Array, own_rest: Array, other_rest: Array) -> Array:
    """Each class fills the share φ gives it, and draws the rest from what the others have left."""
    left = other * other_rest
    # With nothing left (V = 0), `own_rest` is zero to rounding and any shares will do.
    spare = shares(left if left.any() else other)
    return (phi * shares(other) + np.outer(own_rest, spare)) * (own > 0)[:, None]


def ratio(matrix: Array, own: Array, other: Array) -> Array:
    """ψ, a mixing matrix over proportionate mixing."""
    return quotient(np.maximum(matrix, 0), shares(other)) * (own > 0)[:, None]


def canonical(psi: Array, own: Array, other: Array) -> Array:
    """φ = ψ - min ψ, the least being taken over active classes."""
    active = np.outer(own > 0, other > 0)
    return np.where(active, psi - psi.min(where=active, initial=psi.max()), 0)


def scale_by_ratio(psi: Array, own: Array, other: Array, line: str = "row") -> Array:
    """The mixing matrix that has this ψ, whose weighted rows must average 1."""
    matrix = psi * shares(other) * (own > 0)[:, None]
    sums = matrix.sum(axis=1)
    gap = abs(sums - 1) * (own > 0)
    if gap.max() > TOLERANCE:
        (i,) = largest(gap)
        raise InputError(
            f"psi is inadmissible: weighted by the partners' shares of activity, its {line} "
            f"{i + 1} averages {sums[i]:.10g}, and must average 1."
        )
    return matrix

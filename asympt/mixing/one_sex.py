"""Mixing within one sex, after Busenberg and Castillo-Chavez (1990), whose numbers are cited.

`activity` holds f_i, the partnerships that class i makes in unit time, and ρ̄ = f/Σf. Each rule
returns ρ, where ρ[i, j] is the share of i's partnerships made with j. An empty class has a row and
a column of zeros.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from asympt._support.checks import finite
from asympt._support.errors import InputError
from asympt._support.types import Array
from asympt.mixing import _arrays, _preference
from asympt.mixing._axioms import require_axioms

__all__ = [
    "combine",
    "from_preference",
    "from_ratio",
    "hyman_stanley",
    "neighbourhood",
    "neighbourhood_limit",
    "preferred",
    "proportionate",
    "proportionate_in_age",
    "proportionate_in_risk",
    "scaled_kernel",
    "to_preference",
    "to_ratio",
]

_MAX_SCALINGS = 20_000


def proportionate(activity: ArrayLike) -> Array:
    """ρ_ij = ρ̄_j, equation (3): the only solution of product form.

    Args:
        activity: Each class's partnerships in unit time.

    Example:
        >>> asympt.mixing.one_sex.proportionate([3, 1])
        array([[0.75, 0.25],
               [0.75, 0.25]])
    """
    f = _arrays.activities("activity", activity)
    return np.outer(f > 0, _arrays.shares(f))


def preferred(activity: ArrayLike, alpha: ArrayLike) -> Array:
    """Each class keeps the share α for itself, and mixes the rest in proportion: equation (4).

    Args:
        activity: Each class's partnerships in unit time.
        alpha: One number, or one for each class, between 0 and 1.

    Example:
        >>> asympt.mixing.one_sex.preferred([3, 1], 0.5)
        array([[0.875, 0.125],
               [0.375, 0.625]])
    """
    f = _arrays.activities("activity", activity)
    kept = _arrays.non_negative("alpha", alpha, f.shape)
    if kept.max() > 1:
        at = _arrays.largest(kept)
        raise InputError(f"{_arrays.entry('alpha', at)} is {kept[at]:g}, but may be at most 1.")
    rho = np.diag(kept) + np.outer(1 - kept, _arrays.shares((1 - kept) * f))
    return rho * (f > 0)[:, None]


def combine(activity: ArrayLike, matrices: Sequence[ArrayLike], weights: ArrayLike) -> Array:
    """A convex combination of mixing matrices.

    Args:
        activity: Each class's partnerships in unit time.
        matrices: Mixing matrices for these activities.
        weights: One for each matrix. They add up to 1.

    Example:
        >>> apart, together = [[0, 1], [1, 0]], [[1, 0], [0, 1]]
        >>> asympt.mixing.one_sex.combine([1, 1], [apart, together], [0.25, 0.75])
        array([[0.75, 0.25],
               [0.25, 0.75]])
    """
    f = _arrays.activities("activity", activity)
    parts = _arrays.convex_weights(weights, len(matrices))
    for number, rho in enumerate(matrices):
        require_axioms(f"matrices[{number}]", f, rho)
    return np.tensordot(parts, np.array(matrices, dtype=float), axes=1)


def from_ratio(activity: ArrayLike, psi: ArrayLike) -> Array:
    """ρ_ij = ρ̄_j ψ_ij, for a symmetric ψ ≥ 0 with Σ_j ρ̄_j ψ_ij = 1: Theorem 4.3.

    Args:
        activity: Each class's partnerships in unit time.
        psi: ψ, the ratio of each share to the proportionate one.

    Example:
        >>> asympt.mixing.one_sex.from_ratio([1, 1], [[1.5, 0.5], [0.5, 1.5]])
        array([[0.75, 0.25],
               [0.25, 0.75]])
    """
    f = _arrays.activities("activity", activity)
    return _preference.scale_by_ratio(_arrays.symmetric("psi", psi, len(f)), f, f)


def to_ratio(activity: ArrayLike, rho: ArrayLike) -> Array:
    """The one ψ that `from_ratio` turns into this ρ.

    Args:
        activity: Each class's partnerships in unit time.
        rho: A mixing matrix for these activities.

    Example:
        >>> asympt.mixing.one_sex.to_ratio([1, 1], [[0.75, 0.25], [0.25, 0.75]])
        array([[1.5, 0.5],
               [0.5, 1.5]])
    """
    f = _arrays.activities("activity", activity)
    require_axioms("rho", f, rho)
    psi = _preference.ratio(np.asarray(rho, dtype=float), f, f)
    # Of ψ_ij and ψ_ji, the one divided by the larger share carries less of ρ's rounding.
    by_larger = np.where(f[:, None] < f, psi, psi.T)
    return (by_larger + by_larger.T) / 2 * np.outer(f > 0, f > 0)


def scaled_kernel(activity: ArrayLike, kernel: ArrayLike) -> Array:
    """Theorem 4.3 with ψ_ij = d_i g_ij d_j, for a symmetric g > 0 and the d that makes it fit.

    Args:
        activity: Each class's partnerships in unit time.
        kernel: g, the affinity of each pair of classes.

    Example:
        >>> asympt.mixing.one_sex.scaled_kernel([1, 1], [[3, 1], [1, 3]])
        array([[0.75, 0.25],
               [0.25, 0.75]])
    """
    f = _arrays.activities("activity", activity)
    g = _arrays.symmetric("kernel", kernel, len(f))
    active = f > 0
    weighted = (_arrays.quotient(g, g.max()) * _arrays.shares(f))[np.ix_(active, active)]
    d = np.ones(len(weighted))
    with np.errstate(all="ignore"):
        for _ in range(_MAX_SCALINGS):
            sums = d * (weighted @ d)
            if not abs(sums - 1).max(initial=0) > 1e-14:
                break
            d /= np.sqrt(sums)
    if not np.all(abs(sums - 1) <= _arrays.TOLERANCE):
        i, j = np.flatnonzero(active)[list(_arrays.largest(-weighted))]
        raise InputError(
            f"No scaling of kernel was found: {_arrays.entry('kernel', (i, j))} is {g[i, j]:g}, "
            "so some class cannot find enough partners. Make every entry positive."
        )
    rho = np.zeros(g.shape)
    rho[np.ix_(active, active)] = d[:, None] * weighted * d
    return rho


def from_preference(activity: ArrayLike, phi: ArrayLike) -> Array:
    """ρ_ij = ρ̄_j (R_i R_j/V + φ_ij), for a symmetric φ ≥ 0: Theorem 4.4.

    R_i = 1 - Σ_j ρ̄_j φ_ij must not be negative, which entries up to 1 ensure, and V = Σ ρ̄_i R_i.

    Args:
        activity: Each class's partnerships in unit time.
        phi: φ, the preference of each class for each other.

    Example:
        >>> asympt.mixing.one_sex.from_preference([1, 1], [[1, 0], [0, 1]])
        array([[0.75, 0.25],
               [0.25, 0.75]])
    """
    f = _arrays.activities("activity", activity)
    preference = _arrays.symmetric("phi", phi, len(f))
    rest = _preference.unspent("phi", preference, f, f)
    return _preference.allocate(preference, f, f, rest, rest)


def to_preference(activity: ArrayLike, rho: ArrayLike) -> Array:
    """φ = ψ - min ψ, one of the many φ that `from_preference` turns into this ρ.

    Args:
        activity: Each class's partnerships in unit time.
        rho: A mixing matrix for these activities.

    Example:
        >>> asympt.mixing.one_sex.to_preference([1, 1], [[0.75, 0.25], [0.25, 0.75]])
        array([[1., 0.],
               [0., 1.]])
    """
    f = _arrays.activities("activity", activity)
    return _preference.canonical(to_ratio(f, rho), f, f)


def neighbourhood(activity: ArrayLike, kernel: ArrayLike, alpha: float) -> Array:
    """Theorem 4.4 with φ = α g, where g_ij = g(x_i - x_j) is even and ≥ 0: Corollary 4.5.

    Args:
        activity: Each class's partnerships in unit time.
        kernel: g, a symmetric matrix with no negative entry.
        alpha: α, from 0 to `neighbourhood_limit`.

    Example:
        >>> asympt.mixing.one_sex.neighbourhood([1, 1], [[1, 0], [0, 1]], 0.4)
        array([[0.6, 0.4],
               [0.4, 0.6]])
    """
    strength, limit = finite("alpha", alpha), neighbourhood_limit(activity, kernel)
    if not 0 <= strength <= limit * (1 + _arrays.TOLERANCE):
        raise InputError(
            f"alpha is {strength:g}, but must lie between 0 and {limit:.10g} "
            "for this kernel and these activities."
        )
    return from_preference(activity, strength * np.asarray(kernel, dtype=float))


def neighbourhood_limit(activity: ArrayLike, kernel: ArrayLike) -> float:
    """The largest α that `neighbourhood` admits, 1/max_i Σ_j ρ̄_j g_ij.

    Args:
        activity: Each class's partnerships in unit time.
        kernel: g, a symmetric matrix with no negative entry.

    Example:
        >>> asympt.mixing.one_sex.neighbourhood_limit([1, 1], [[1, 0], [0, 1]])
        2.0
    """
    f = _arrays.activities("activity", activity)
    means = _arrays.symmetric("kernel", kernel, len(f)) @ _arrays.shares(f)
    highest = float(means.max(where=f > 0, initial=0))
    return 1 / highest if highest else np.inf


def hyman_stanley(activity: ArrayLike, acceptance: ArrayLike) -> Array:
    """Classes choose in the order given, of rising risk, from their own class and those above.

    Class i spreads what lower classes have left of it over j ≥ i in proportion to a_ij f_j
    (Kirschner 1996, §2.1). This always works if a_ij does not rise with j; otherwise a class may
    be asked for more than it has, which is refused.

    Args:
        activity: Each class's partnerships in unit time.
        acceptance: a_ij, how willingly class i takes a partner of class j.

    Example:
        >>> asympt.mixing.one_sex.hyman_stanley([1, 1], [[1, 0.25], [0.25, 1]])
        array([[0.8, 0.2],
               [0.2, 0.8]])
    """
    f = _arrays.activities("activity", activity)
    a = _arrays.non_negative("acceptance", acceptance, (len(f), len(f)))
    share = _arrays.shares(f)
    rho = np.zeros(a.shape)
    for i in np.flatnonzero(share).tolist():
        left = 1 - rho[i, :i].sum()
        if left < -_arrays.TOLERANCE:
            k = int(rho[i, :i].argmax())
            raise InputError(
                f"acceptance is inadmissible: lower classes ask for {1 - left:.10g} times what "
                f"class {i + 1} offers, so {_arrays.entry('rho', (i, i))} would be negative. "
                f"Lower {_arrays.entry('acceptance', (k, i))}, which is {a[k, i]:g}."
            )
        pool = a[i, i:] @ share[i:]
        if pool > 0:
            chosen = max(left, 0) * a[i, i:] * (share[i:] > 0)
            rho[i, i:] = chosen * share[i:] / pool
            rho[i:, i] = chosen * share[i] / pool
        elif left > _arrays.TOLERANCE:
            raise InputError(
                f"Class {i + 1} accepts nobody: {_arrays.entry('acceptance', (i, i))} is "
                f"{a[i, i]:g}, but must be positive."
            )
    return rho


def proportionate_in_age(activity: ArrayLike, rho_risk: ArrayLike) -> Array:
    """Cases I and IV of Table I: partners are chosen by risk, and their age is left to chance.

    The classes of the result are those of the table, with age varying fastest.

    Args:
        activity: A table of partnerships in unit time, with a row for each risk and a column for
            each age.
        rho_risk: A mixing matrix for the row totals.

    Example:
        >>> asympt.mixing.one_sex.proportionate_in_age([[3, 1], [1, 1]], [[1, 0], [0, 1]])[0]
        array([0.75, 0.25, 0.  , 0.  ])
    """
    f = _arrays.activities("activity", activity, dimensions=2)
    return _spread(f, "rho_risk", rho_risk).reshape(f.size, f.size)


def proportionate_in_risk(activity: ArrayLike, rho_age: ArrayLike) -> Array:
    """Cases II and V: partners are chosen by age. Classes are as in `proportionate_in_age`.

    Args:
        activity: A table of partnerships in unit time, with a row for each risk and a column for
            each age.
        rho_age: A mixing matrix for the column totals.

    Example:
        >>> asympt.mixing.one_sex.proportionate_in_risk([[3, 1], [1, 1]], [[1, 0], [0, 1]])[0]
        array([0.75, 0.  , 0.25, 0.  ])
    """
    f = _arrays.activities("activity", activity, dimensions=2)
    return _spread(f.T, "rho_age", rho_age).transpose(1, 0, 3, 2).reshape(f.size, f.size)


def _spread(f: Array, name: str, marginal: ArrayLike) -> Array:
    totals = f.sum(axis=1)
    require_axioms(name, totals, marginal)
    within = _arrays.quotient(f, totals[:, None])
    return np.einsum("ia,ij,jb->iajb", f > 0, np.asarray(marginal, dtype=float), within)

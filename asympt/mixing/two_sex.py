"""Mixing between two sexes, after Castillo-Chavez and Busenberg (1990), whose numbers are cited.

`male_activity` holds M_i for L classes of men, and `female_activity` W_j for N classes of women;
q̄ = M/ΣM and p̄ = W/ΣW. Each rule returns (p, q): p[i, j] is the share of i's partnerships made with
j, and q[j, i] the share of j's made with i. A matrix argument has a row for each class of men.
The totals must be equal, which `balance` arranges.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from asympt._support.arguments import typed_options
from asympt._support.checks import choice, positive
from asympt._support.errors import InputError
from asympt._support.types import Array
from asympt.mixing import _arrays, _preference
from asympt.mixing._axioms import imbalance, require_axioms

__all__ = [
    "asymmetric",
    "balance",
    "combine",
    "female_preference",
    "from_preference",
    "from_ratio",
    "ross",
    "semi_separable_activity",
    "to_preference",
    "to_ratio",
]

_MEANS: dict[str, Callable[[float, float], float]] = {
    "harmonic": lambda men, women: men / (men / 2 + women / 2) * women,
    "geometric": lambda men, women: men**0.5 * women**0.5,
    "minimum": min,
}
# Stands for log 0, so that a class is taken only when every accepted one is used up.
_LOG_GAP = 1e4


def balance(
    male_activity: ArrayLike, female_activity: ArrayLike, *, mean: str = "harmonic"
) -> tuple[Array, Array]:
    """Scale each sex's wished activities to a common total, a mean of the two.

    Args:
        male_activity: The partnerships in unit time of each class of men.
        female_activity: The same for women.
        mean: "harmonic" (no rate more than doubles), "geometric" or "minimum".

    Example:
        >>> asympt.mixing.two_sex.balance([20, 10], [30, 30])
        (array([26.66666667, 13.33333333]), array([20., 20.]))
    """
    M, W = _activities(male_activity, female_activity)
    average = _MEANS[choice("mean", mean, _MEANS)]
    total = average(float(M.sum()), float(W.sum())) if M.any() and W.any() else 0.0
    return _arrays.shares(M) * total, _arrays.shares(W) * total


def ross(male_activity: ArrayLike, female_activity: ArrayLike) -> tuple[Array, Array]:
    """p_ij = p̄_j and q_ji = q̄_i, equations (10) and (11): the only solution of product form.

    Args:
        male_activity: The partnerships in unit time of each class of men.
        female_activity: The same for women.

    Example:
        >>> p, q = asympt.mixing.two_sex.ross([2, 2], [3, 1])
        >>> p
        array([[0.75, 0.25],
               [0.75, 0.25]])
    """
    M, W = _balanced(male_activity, female_activity)
    return np.outer(M > 0, _arrays.shares(W)), np.outer(W > 0, _arrays.shares(M))


def from_preference(
    male_activity: ArrayLike,
    female_activity: ArrayLike,
    phi: ArrayLike,
    *,
    phi_female: ArrayLike | None = None,
) -> tuple[Array, Array]:
    """p_ij = p̄_j ψ_ij and q_ji = q̄_i ψ_ij with ψ_ij = R_i S_j/V + φ_ij: (18) and (19).

    φ ≥ 0 must leave R_i = 1 - Σ_j p̄_j φ_ij and S_j = 1 - Σ_i q̄_i φ_ij non-negative, which entries
    up to 1 ensure; V = Σ q̄_i R_i. The women's own N × L matrix is φ transposed, unless
    `phi_female` gives another, which must then satisfy (22): see `female_preference`.

    Args:
        male_activity: The partnerships in unit time of each class of men.
        female_activity: The same for women.
        phi: φ, the men's preferences, with a row for each class of men.
        phi_female: The women's, if they are not its transpose.

    Example:
        >>> p, q = asympt.mixing.two_sex.from_preference([1, 1], [1, 1], [[1, 0], [0, 1]])
        >>> p
        array([[0.75, 0.25],
               [0.25, 0.75]])
    """
    M, W = _balanced(male_activity, female_activity)
    men = _arrays.non_negative("phi", phi, (len(M), len(W)))
    R = _preference.unspent("phi", men, M, W)
    if phi_female is None:
        women, S = men.T, _preference.unspent("phi", men.T, W, M, by_column=True)
    else:
        women = _arrays.non_negative("phi_female", phi_female, (len(W), len(M)))
        S = _preference.unspent("phi_female", women, W, M)
    mixing = _preference.allocate(men, M, W, R, S), _preference.allocate(women, W, M, S, R)
    if phi_female is not None:
        require_axioms("phi_female does not fit phi by equation (22), so (p, q)", (M, W), mixing)
    return mixing


def female_preference(
    male_activity: ArrayLike, female_activity: ArrayLike, phi: ArrayLike, theta: float
) -> Array:
    """The women's N × L matrix φ_ij + (1 - θ) R_i S_j/V: these are all that fit φ by (22).

    The mixing does not depend on θ > 0, so one sex's preferences determine it.

    Args:
        male_activity: The partnerships in unit time of each class of men.
        female_activity: The same for women.
        phi: φ, the men's preferences, with a row for each class of men.
        theta: θ > 0. At 1 the result is φ transposed.

    Example:
        >>> asympt.mixing.two_sex.female_preference([1, 1], [1, 1], [[1, 0], [0, 1]], 0.5)
        array([[1.25, 0.25],
               [0.25, 1.25]])
    """
    M, W = _balanced(male_activity, female_activity)
    theta = positive("theta", theta)
    psi = _preference.ratio(from_preference(M, W, phi)[0], M, W)
    women = (theta * np.asarray(phi, dtype=float) + (1 - theta) * psi) * np.outer(M > 0, W > 0)
    rounded = np.where(abs(women) < 1e-14, 0, women)
    return _arrays.non_negative(f"At theta = {theta:g}, phi_female", rounded.T)


def to_preference(male_activity: ArrayLike, female_activity: ArrayLike, p: ArrayLike) -> Array:
    """φ = ψ - min ψ, one of the many φ that `from_preference` turns into this p.

    Args:
        male_activity: The partnerships in unit time of each class of men.
        female_activity: The same for women.
        p: The men's mixing matrix.

    Example:
        >>> asympt.mixing.two_sex.to_preference([1, 1], [1, 1], [[0.75, 0.25], [0.25, 0.75]])
        array([[1., 0.],
               [0., 1.]])
    """
    M, W = _balanced(male_activity, female_activity)
    return _preference.canonical(to_ratio(M, W, p), M, W)


def from_ratio(
    male_activity: ArrayLike, female_activity: ArrayLike, psi: ArrayLike
) -> tuple[Array, Array]:
    """p_ij = p̄_j ψ_ij and q_ji = q̄_i ψ_ij, for ψ ≥ 0 whose weighted rows and columns average 1.

    Args:
        male_activity: The partnerships in unit time of each class of men.
        female_activity: The same for women.
        psi: ψ, the ratio of each share to that of `ross`.

    Example:
        >>> p, q = asympt.mixing.two_sex.from_ratio([1, 1], [1, 1], [[1.5, 0.5], [0.5, 1.5]])
        >>> p
        array([[0.75, 0.25],
               [0.25, 0.75]])
    """
    M, W = _balanced(male_activity, female_activity)
    ratio = _arrays.non_negative("psi", psi, (len(M), len(W)))
    p = _preference.scale_by_ratio(ratio, M, W)
    return p, _preference.scale_by_ratio(ratio.T, W, M, "column")


def to_ratio(male_activity: ArrayLike, female_activity: ArrayLike, p: ArrayLike) -> Array:
    """The one ψ that `from_ratio` turns into this p; axiom A3 fixes q.

    Args:
        male_activity: The partnerships in unit time of each class of men.
        female_activity: The same for women.
        p: The men's mixing matrix.

    Example:
        >>> asympt.mixing.two_sex.to_ratio([1, 1], [1, 1], [[0.75, 0.25], [0.25, 0.75]])
        array([[1.5, 0.5],
               [0.5, 1.5]])
    """
    M, W = _balanced(male_activity, female_activity)
    men = _arrays.real("p", p, (len(M), len(W)))
    q = _arrays.quotient(men.T * M, W[:, None])
    require_axioms("p, with the q that it implies,", (M, W), (men, q))
    return _preference.ratio(men, M, W)


def combine(
    male_activity: ArrayLike,
    female_activity: ArrayLike,
    mixings: Sequence[tuple[ArrayLike, ArrayLike]],
    weights: ArrayLike,
) -> tuple[Array, Array]:
    """A convex combination of mixings.

    Args:
        male_activity: The partnerships in unit time of each class of men.
        female_activity: The same for women.
        mixings: Pairs (p, q) for these activities.
        weights: One for each pair. They add up to 1.

    Example:
        >>> chance = asympt.mixing.two_sex.ross([1, 1], [1, 1])
        >>> alike = [[[1, 0], [0, 1]]] * 2
        >>> asympt.mixing.two_sex.combine([1, 1], [1, 1], [chance, alike], [0.5, 0.5])[0]
        array([[0.75, 0.25],
               [0.25, 0.75]])
    """
    M, W = _balanced(male_activity, female_activity)
    parts = _arrays.convex_weights(weights, len(mixings))
    for number, mixing in enumerate(mixings):
        require_axioms(f"mixings[{number}]", (M, W), mixing)
    p, q = (np.array(side, dtype=float) for side in zip(*mixings, strict=True))
    return np.tensordot(parts, p, axes=1), np.tensordot(parts, q, axes=1)


def semi_separable_activity(
    male_activity: ArrayLike, female_activity: ArrayLike, phi: ArrayLike
) -> Array:
    """M_i R_i/V: the men's activities at which `ross` gives the flows of equation (23).

    That "semi-separable" pair is a change of rates, not a new mixing. For (24), exchange the sexes.

    Args:
        male_activity: The partnerships in unit time of each class of men.
        female_activity: The same for women.
        phi: φ, the men's preferences, with a row for each class of men.

    Example:
        >>> asympt.mixing.two_sex.semi_separable_activity([3, 3], [3, 3], [[1, 0], [0, 0]])
        array([2., 4.])
    """
    M, W = _balanced(male_activity, female_activity)
    R = _preference.unspent("phi", _arrays.non_negative("phi", phi, (len(M), len(W))), M, W)
    if M.any() and R.max() <= _arrays.TOLERANCE:
        raise InputError("Equation (23) needs V > 0, but every weighted row of phi averages 1.")
    return _arrays.shares(M * R) * M.sum()


@typed_options
def asymmetric(
    male_activity: ArrayLike,
    female_activity: ArrayLike,
    acceptance: ArrayLike,
    *,
    chooser: str = "female",
    log: bool = False,
) -> tuple[Array, Array]:
    """One sex chooses, class by class in the order given, from the partnerships still on offer.

    This is (5)-(7) of Kirschner and Morgan (1998), exact for classes. The sex that is chosen may be
    in surplus: its rows then sum to the share of its wish that is filled.

    Args:
        male_activity: The partnerships in unit time of each class of men.
        female_activity: The same for women.
        acceptance: Entry [i, j] weighs a pairing of men i and women j in the chooser's eyes. A
            class given 0 is taken only as a last resort.
        chooser: "female" or "male".
        log: Whether `acceptance` holds logarithms, which a narrow kernel needs.

    Example:
        >>> p, q = asympt.mixing.two_sex.asymmetric([1, 3], [2, 2], [[1, 0], [0, 1]])
        >>> q.round(3)
        array([[0.5, 0.5],
               [0. , 1. ]])
    """
    from asympt.mixing._exact.classes import deplete

    M, W = _activities(male_activity, female_activity)
    women_choose = choice("chooser", chooser, ("female", "male")) == "female"
    shape = (len(M), len(W))
    if log:
        log_f = _arrays.real("acceptance", acceptance, shape, minus_infinity=True)
        accepted = np.isfinite(log_f)
        log_f = np.where(accepted, log_f, 2 * log_f.min(where=accepted, initial=0) - _LOG_GAP)
    else:
        f = _arrays.non_negative("acceptance", acceptance, shape)
        log_f = np.log(f, out=np.full(shape, -_LOG_GAP), where=f > 0)
    wanted, offered = (W, M) if women_choose else (M, W)
    if wanted.sum() > offered.sum() * (1 + _arrays.TOLERANCE):
        raise InputError(
            f"The choosers ({chooser}) want {wanted.sum():.10g} partnerships, but only "
            f"{offered.sum():.10g} are on offer. Balance the totals, or let the other sex choose."
        )
    flows = deplete(W, M, log_f.T).T if women_choose else deplete(M, W, log_f)
    p, q = _arrays.quotient(flows, M[:, None]), _arrays.quotient(flows.T, W[:, None])
    balanced = not any(imbalance(M, W))
    return (
        _topped_up(p, M, W) if balanced or not women_choose else p,
        _topped_up(q, W, M) if balanced or women_choose else q,
    )


def _topped_up(matrix: Array, own: Array, other: Array) -> Array:
    """Fill what a class lacks because the totals are rounded, which a tiny class would notice."""
    lacking = np.maximum(1 - matrix.sum(axis=1), 0) * (own > 0)
    return matrix + np.outer(lacking * (lacking > 1e-13), _arrays.shares(other))


def _activities(male: ArrayLike, female: ArrayLike) -> tuple[Array, Array]:
    return _arrays.activities("male_activity", male), _arrays.activities("female_activity", female)


def _balanced(male: ArrayLike, female: ArrayLike) -> tuple[Array, Array]:
    M, W = _activities(male, female)
    for violation in imbalance(M, W):
        raise InputError(f"{violation.message} Balance them first.")
    return M, W

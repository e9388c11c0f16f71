"""The axioms: (i)-(iv) of Busenberg and Castillo-Chavez (1990), and A1-A4 for two sexes."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from asympt._support.arguments import typed_options
from asympt._support.checks import within
from asympt._support.errors import InputError
from asympt._support.table import Table, Tabulated
from asympt._support.types import Array
from asympt.mixing._arrays import TOLERANCE, activities, entry, largest, real


@dataclass(frozen=True)
class Violation:
    """The worst breach of one `axiom` by one matrix, which `message` puts in words.

    `where` indexes the entry, or the row, from 0, and `count` says how many break the axiom.
    `amount` is a share, except for (iii), A3 and balance, where it is a number of partnerships.
    """

    axiom: str
    where: tuple[int, ...]
    amount: float
    count: int
    message: str


@dataclass(frozen=True, repr=False)
class AxiomCheck(Tabulated):
    """What `check` found: its `violations`. It is true if every axiom holds."""

    violations: tuple[Violation, ...]

    @property
    def ok(self) -> bool:
        """Whether every axiom holds."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        rows = [asdict(found) | {"where": list(found.where)} for found in self.violations]
        return {"ok": self.ok, "violations": rows}

    def _tables(self) -> list[Table]:
        if self.ok:
            return [Table("", ["result"], [["Every axiom holds."]])]
        rows = [(v.axiom, v.amount, v.count, v.message) for v in self.violations]
        return [Table("Broken axioms", ["axiom", "by", "places", "worst place"], rows)]


@typed_options
def check(activity: Any, mixing: Any, *, tolerance: float = TOLERANCE) -> AxiomCheck:
    """Say which axioms a mixing matrix breaks, where, and by how much.

    Args:
        activity: Each class's partnerships in unit time, or for two sexes the pair (male, female).
        mixing: The matrix ρ, or for two sexes the pair (p, q).
        tolerance: How far each share may be off.

    Returns:
        An `AxiomCheck`, which is true if every axiom holds.

    Example:
        >>> found = asympt.mixing.check([30, 10], [[0.5, 0.5], [0.5, 0.5]])
        >>> bool(found), found.violations[0].axiom
        (False, 'iii')
    """
    tolerance = within("tolerance", tolerance, 0, 1)
    if _is_pair_of_lists(activity):
        return AxiomCheck(tuple(_two_sexes(activity, mixing, tolerance)))
    f = activities("activity", activity)
    rho = real("rho", mixing, (len(f), len(f)))
    found = [
        *_one_side("rho", rho, f, f, ("i", "ii", "iv"), tolerance),
        *_reciprocity("iii", ("rho", "rho"), (rho, rho), (f, f), tolerance),
    ]
    return AxiomCheck(tuple(sorted(found, key=lambda violation: violation.axiom)))


def require_axioms(name: str, activity: Any, mixing: Any) -> None:
    for found in check(activity, mixing).violations:
        raise InputError(f"{name} breaks axiom '{found.axiom}': {found.message}")


def imbalance(male: Array, female: Array, tolerance: float = TOLERANCE) -> Iterator[Violation]:
    """The balance condition, (12) of Castillo-Chavez and Busenberg (1990)."""
    men, women = float(male.sum()), float(female.sum())
    if abs(men - women) > tolerance * max(men, women):
        message = (
            f"Men offer {men:.10g} partnerships and women {women:.10g}, "
            "but the axioms can hold only if the totals are equal."
        )
        yield Violation("balance", (), abs(men - women), 1, message)


def _is_pair_of_lists(activity: Any) -> bool:
    try:
        return len(activity) == 2 and len(activity[0]) > 0
    except (TypeError, LookupError):
        return False


def _two_sexes(activity: Any, mixing: Any, tolerance: float) -> list[Violation]:
    male = activities("male_activity", activity[0])
    female = activities("female_activity", activity[1])
    try:
        p, q = mixing
    except (TypeError, ValueError):
        raise InputError("The mixing of two sexes is a pair of matrices, (p, q).") from None
    p, q = real("p", p, (len(male), len(female))), real("q", q, (len(female), len(male)))
    found = [
        *_one_side("p", p, male, female, ("A1", "A2", "A4"), tolerance),
        *_one_side("q", q, female, male, ("A1", "A2", "A4"), tolerance),
        *_reciprocity("A3", ("p", "q"), (p, q), (male, female), tolerance),
    ]
    found.sort(key=lambda violation: violation.axiom)
    return [*imbalance(male, female, tolerance), *found]


def _one_side(
    name: str, matrix: Array, own: Array, other: Array, axioms: tuple[str, ...], tolerance: float
) -> Iterator[Violation]:
    sign, total, support = axioms
    sums = matrix.sum(axis=1)
    empty = ~np.outer(own > 0, other > 0)

    def value(at: tuple[int, ...]) -> str:
        return f"{entry(name, at)} is {matrix[at]:.10g}"

    def row_sum(at: tuple[int, ...]) -> str:
        return f"{name}[{at[0]}] (row {at[0] + 1}) sums to {sums[at]:.10g}, not 1."

    yield from _worst(sign, -matrix, tolerance, lambda at: f"{value(at)}, which is negative.")
    yield from _worst(total, abs(sums - 1) * (own > 0), tolerance, row_sum)
    yield from _worst(
        support, abs(matrix) * empty, tolerance, lambda at: f"{value(at)}, in an empty class."
    )


def _reciprocity(
    axiom: str,
    names: tuple[str, str],
    matrices: tuple[Array, Array],
    activity: tuple[Array, Array],
    tolerance: float,
) -> Iterator[Violation]:
    there, back = activity[0][:, None] * matrices[0], matrices[1].T * activity[1]
    gap = abs(there - back)

    def describe(at: tuple[int, ...]) -> str:
        return (
            f"{entry(names[0], at)} makes {there[at]:.10g} partnerships, "
            f"but {names[1]}[{at[1]}, {at[0]}] makes {back[at]:.10g}."
        )

    once = np.triu(gap) if names[0] == names[1] else gap
    yield from _worst(axiom, once, tolerance * np.maximum.outer(*activity), describe)


def _worst(
    axiom: str, amounts: Array, allowed: Any, describe: Callable[[tuple[int, ...]], str]
) -> Iterator[Violation]:
    broken = amounts > allowed
    if broken.any():
        at = largest(amounts * broken)
        yield Violation(axiom, at, float(amounts[at]), int(broken.sum()), describe(at))

"""The rules that a [mixing] table may name, each a call of `asympt.mixing`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from asympt._epidemics.rate import Point, Rate
from asympt._epidemics.spec import SpecTable
from asympt._support.checks import choice
from asympt._support.errors import InputError
from asympt._support.types import Array
from asympt.mixing import one_sex, two_sex
from asympt.mixing._axioms import require_axioms

# From the activities of the rows and of the columns, to p or ρ.
Matrix = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Rule:
    """`prepare` takes the attributes of the classes; `uses` says which of them matter."""

    uses: tuple[str, ...]
    prepare: Callable[[Point], Matrix]
    # Whether it tells classes apart, unless `by` says otherwise, though no formula names them.
    by_class: bool = False


@dataclass(frozen=True)
class Reader:
    """A [mixing] table, with the variables and matrix shape that its model allows."""

    section: SpecTable
    variables: tuple[str, ...]
    classes: Mapping[str, int]

    def matrix(self, key: str) -> Rate:
        return self.section.rate(key, self.variables, classes=self.classes)


def _full(values: Array, at: Point) -> Array:
    return np.broadcast_to(values, np.broadcast_shapes(*(x.shape for x in at.values())))


def _require_rising(at: Point, risk: str, rule: str) -> None:
    if risk in at and (np.diff(at[risk].ravel()) < 0).any():
        raise InputError(f"The {rule} rule needs the classes in order of rising risk.")


def _with_matrix(key: str, build: Callable[[Array, Array, Array], Array]) -> Callable[..., Rule]:
    def read(reader: Reader) -> Rule:
        rate = reader.matrix(key)

        def prepare(at: Point) -> Matrix:
            values = _full(rate(at), at)
            return lambda rows, columns: build(rows, columns, values)

        return Rule(rate.uses, prepare)

    return read


def _ross(_: Reader) -> Rule:
    return Rule((), lambda _: lambda men, women: two_sex.ross(men, women)[0])


def _proportionate(_: Reader) -> Rule:
    return Rule((), lambda _: lambda f, _: one_sex.proportionate(f))


def _asymmetric(reader: Reader) -> Rule:
    acceptance = reader.matrix("acceptance")
    chooser = choice("chooser", reader.section.entry("chooser", "female")[1], ("female", "male"))

    def prepare(at: Point) -> Matrix:
        _require_rising(at, f"r_{chooser[0]}", "asymmetric")
        logs = _full(acceptance.log(at), at)
        accepted = np.isfinite(logs)
        # A class that is not accepted is taken only as a last resort.
        logs = np.where(accepted, logs, logs.min(where=accepted, initial=0) - 1e4)
        return lambda men, women: two_sex.asymmetric(men, women, logs, chooser=chooser, log=True)[0]

    return Rule(acceptance.uses, prepare)


def _preferred(reader: Reader) -> Rule:
    own = {"class": reader.classes["class"]}
    alpha = reader.section.rate("alpha", ("r", "a"), classes=own, highest=1)

    def prepare(at: Point) -> Matrix:
        kept = _full(alpha(at), at)[:, 0]
        return lambda f, _: one_sex.preferred(f, kept)

    return Rule(alpha.uses, prepare, by_class=True)


def _neighbourhood(reader: Reader) -> Rule:
    alpha = reader.section.number("alpha")
    return _with_matrix("kernel", lambda f, _, g: one_sex.neighbourhood(f, g, alpha))(reader)


def _hyman_stanley(reader: Reader) -> Rule:
    rule = _with_matrix("acceptance", lambda f, _, a: one_sex.hyman_stanley(f, a))(reader)

    def prepare(at: Point) -> Matrix:
        _require_rising(at, "r", "Hyman-Stanley")
        return rule.prepare(at)

    return Rule(rule.uses, prepare)


def own_rule(function: Callable[..., Any], *, two_sexes: bool) -> Rule:
    """A user's function of the activities, held to the axioms each time that it is called."""

    def matrix(rows: Array, columns: Array) -> Array:
        mixing = function(rows.copy(), columns.copy()) if two_sexes else function(rows.copy())
        require_axioms("The rule's result", (rows, columns) if two_sexes else rows, mixing)
        return np.maximum(np.asarray(mixing[0] if two_sexes else mixing, dtype=float), 0)

    return Rule((), lambda _: matrix, by_class=True)


# Each rule's keys, and its reader.
Catalogue = Mapping[str, tuple[tuple[str, ...], Callable[[Reader], Rule]]]
TWO_SEX_RULES: Catalogue = {
    "proportionate": ((), _ross),
    "ross": ((), _ross),
    "preference": (("phi",), _with_matrix("phi", lambda *x: two_sex.from_preference(*x)[0])),
    "asymmetric": (("acceptance", "chooser"), _asymmetric),
}
ONE_SEX_RULES: Catalogue = {
    "proportionate": ((), _proportionate),
    "preferred": (("alpha",), _preferred),
    "preference": (("phi",), _with_matrix("phi", lambda f, _, x: one_sex.from_preference(f, x))),
    "neighbourhood": (("kernel", "alpha"), _neighbourhood),
    "scaled-kernel": (
        ("kernel",),
        _with_matrix("kernel", lambda f, _, g: one_sex.scaled_kernel(f, g)),
    ),
    "hyman-stanley": (("acceptance",), _hyman_stanley),
}

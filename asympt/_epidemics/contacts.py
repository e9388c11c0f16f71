"""From activities to the risk of infection, under any rule.

People are sorted by class and by age. A rule sees one of the two, or both, and mixes the other in
proportion: cases I and II of Busenberg and Castillo-Chavez (1990). Its outcome is the contact
array [class, age, partner's class, partner's age]: partnerships over the product of the two wished
activities, with length 1 wherever the rule is blind.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from asympt._epidemics import rules
from asympt._epidemics.cells import require_size, spread, suffixed
from asympt._epidemics.dynamics import ONE_SEX
from asympt._epidemics.rate import is_list
from asympt._epidemics.spec import AGES, Spec
from asympt._support.checks import choice
from asympt._support.errors import InputError
from asympt._support.types import Array
from asympt.mixing import two_sex
from asympt.mixing._arrays import convex_weights, quotient

BALANCES = ("harmonic", "geometric", "minimum", "none")
_SUFFIXES = {"M": "_m", "F": "_f"}
_RULE_KEYS = ("rule", "weight", "by", "phi", "alpha", "kernel", "acceptance", "chooser")
_SEEN = {"class": (True, False), "age": (False, True), "both": (True, True)}
# A smaller share of the activity counts as an empty class, so that dividing by it is safe.
_NEGLIGIBLE = 1e-100

Classes = Mapping[str, Mapping[str, Array]]


@dataclass(frozen=True)
class Mixing:
    """A convex combination of rules, each with whether it sees class and whether it sees age."""

    parts: tuple[tuple[float, rules.Rule, tuple[bool, bool]], ...]
    classes: Classes
    balance: str

    @property
    def sees_age(self) -> bool:
        return any(seen[1] for _, _, seen in self.parts)

    @property
    def sees_age_and_class(self) -> bool:
        return any(all(seen) for _, _, seen in self.parts)

    def on(self, ages: Array | None = None) -> "Contacts":
        return Contacts(self, np.zeros(1) if ages is None else ages)


def read_mixing(spec: Spec, classes: Classes) -> Mixing:
    """`classes` holds each sex's attributes: "class", and "r" or "infected"."""
    given = spec.tables.get("mixing", "proportionate")
    tables = given if is_list(given) else [given]
    read = [_read_rule(spec, table, classes) for table in tables]
    weights = convex_weights([weight for weight, _, _ in read], len(read))
    parts = tuple((w, rule, seen) for w, (_, rule, seen) in zip(weights, read, strict=True))
    return Mixing(
        parts, classes, choice("balance", spec.tables.get("balance", "harmonic"), BALANCES)
    )


def _sides(classes: Classes) -> list[tuple[str, str]]:
    """The sex of the rows and of the columns, and the suffix of their variables."""
    return [(ONE_SEX, ""), (ONE_SEX, "_p")] if ONE_SEX in classes else list(_SUFFIXES.items())


def _read_rule(
    spec: Spec, given: Any, classes: Classes
) -> tuple[float, rules.Rule, tuple[bool, bool]]:
    table = given if isinstance(given, Mapping) else {"rule": given}
    name = spec.section("mixing", _RULE_KEYS, table).entry("rule")[1]
    two_sexes = ONE_SEX not in classes
    if callable(name):
        section = spec.section("mixing", _RULE_KEYS[:3], table)
        rule = rules.own_rule(name, two_sexes=two_sexes)
    else:
        known = rules.TWO_SEX_RULES if two_sexes else rules.ONE_SEX_RULES
        name = str(name).strip().lower().replace("_", "-")
        if name not in known and name in {**rules.ONE_SEX_RULES, **rules.TWO_SEX_RULES}:
            kind = "two sexes" if two_sexes else "one sex"
            raise InputError(f"The {name} rule does not fit {kind}. Use {', '.join(known)}.")
        keys, read = known[choice("mixing rule", name, known)]
        section = spec.section("mixing", (*_RULE_KEYS[:3], *keys), table)
        sides = _sides(classes)
        variables = [x + end for sex, end in sides for x in (*classes[sex], "a") if x != "class"]
        shape = {"class" + end: len(classes[sex]["class"]) for sex, end in sides}
        rule = read(rules.Reader(section, tuple(variables), shape))
    needed = (not set(rule.uses) <= set(AGES), not set(rule.uses).isdisjoint(AGES))
    seen = (needed[0] or rule.by_class, needed[1])
    if "by" in section:
        by = choice("[mixing] by", section.entry("by")[1], _SEEN)
        seen = _SEEN[by]
        if any(need and not sees for need, sees in zip(needed, seen, strict=True)):
            raise InputError(f"[mixing] by = '{by}' hides something that the rule depends on.")
    return section.number("weight", 1), rule, seen


class Contacts:
    """A mixing on given ages. Call it with each sex's wished activities [class, age]."""

    def __init__(self, mixing: Mixing, ages: Array) -> None:
        self._mixing = mixing
        self._parts = []
        self._last: tuple[Array, dict[str, Array]] | None = None
        self.work = 0
        for weight, rule, seen in mixing.parts:
            sides = [
                suffixed(_flattened(mixing.classes[sex], ages, seen), suffix)
                for sex, suffix in _sides(mixing.classes)
            ]
            lengths = [len(next(iter(side.values()))) for side in sides]
            require_size(*lengths)
            self.work += 5 * math.prod(lengths)
            blind = tuple(axis for axis in (0, 1) if not seen[axis])
            self._parts.append((weight, rule.prepare(spread(*sides)), blind))

    def __call__(self, activities: Mapping[str, Array]) -> dict[str, Array]:
        """The contact array of each sex, with its own classes first."""
        rows, columns = (_cleaned(activities[sex]) for sex, _ in _sides(self._mixing.classes))
        key = np.concatenate([rows.ravel(), columns.ravel()])
        # Infection alone moves people between compartments without changing the activities.
        if self._last is None or not (abs(key - self._last[0]) <= 1e-13 * key).all():
            contact = self._contact(rows, columns)
            both = {"M": contact, "F": contact.transpose(2, 3, 0, 1)}
            self._last = key, {ONE_SEX: contact} if ONE_SEX in activities else both
        return self._last[1]

    def _contact(self, rows: Array, columns: Array) -> Array:
        if not (rows.any() and columns.any()):
            return np.zeros((1, 1, 1, 1))
        totals = np.array([rows.sum(), columns.sum()])
        realised = totals
        if ONE_SEX not in self._mixing.classes and self._mixing.balance != "none":
            realised = np.ravel(two_sex.balance(totals[:1], totals[1:], mean=self._mixing.balance))
        scale = realised / totals
        contact = np.zeros((1, 1, 1, 1))
        for weight, matrix, blind in self._parts:
            own, other = (x.sum(axis=blind, keepdims=True) for x in (rows, columns))
            try:
                shares = matrix(scale[0] * own.ravel(), scale[1] * other.ravel())
            except InputError as error:
                cells = " Rows and columns count cells of age." if own.shape[1] > 1 else ""
                raise InputError(f"[mixing] {error}{cells}") from None
            part = shares * quotient(weight * scale[0], other.ravel())
            contact = contact + part.reshape(*own.shape, *other.shape)
        return contact


def _flattened(
    classes: Mapping[str, Array], ages: Array, seen: tuple[bool, bool]
) -> dict[str, Array]:
    """The attributes of the classes that a rule sees, with age varying fastest."""
    count = len(classes["class"]) if seen[0] else 1
    ages = ages if seen[1] else ages[:1]
    by_class = {name: np.repeat(x[:count], len(ages)) for name, x in classes.items()}
    return by_class | {"a": np.tile(ages, count)}


def _cleaned(activity: Array) -> Array:
    return np.where(activity > _NEGLIGIBLE * max(activity.max(), _NEGLIGIBLE), activity, 0)


def exposure(beta: Array, infectious: Array) -> Array:
    """Σ_τ β[class, age, class′, age′, τ] × the activity of the infected [class′, age′, τ]."""
    if beta.shape[-1] == 1:
        return beta[..., 0] * infectious.sum(axis=-1)
    if beta.shape[2:4] == (1, 1):
        return np.tensordot(beta[:, :, 0, 0], infectious, axes=(2, 2))
    return np.einsum("ijklt,klt->ijkl", beta, infectious)


def risk_per_partner(contact: Array, exposed: Array) -> Array:
    """k[class, age], the chance of infection for each partnership wished for."""
    return np.einsum("ijkl,ijkl->ij", contact, exposed)

"""The tables of a model file, read into checked values."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from asympt._epidemics import rate as rates
from asympt._epidemics.rate import Evaluator, Rate, is_list
from asympt._scenario.keys import check_keys
from asympt._scenario.values import constant
from asympt._support.checks import positive
from asympt._support.errors import InputError
from asympt._support.frames import as_list, is_series, plain_columns
from asympt._support.types import Array

SEX_TABLES = {"M": "male", "F": "female"}
AGES = ("a", "a_p", "a_m", "a_f")
VARIABLES = (*AGES, "tau", "r", "r_p", "r_m", "r_f", "infected_m", "infected_f")
MAX_CLASSES = 2000


@dataclass(frozen=True)
class Spec:
    """A model's tables, with what every one of them needs."""

    tables: Mapping[str, Any]
    parameters: Mapping[str, sp.Expr]
    folder: Path
    end: float
    rtol: float

    def limit(self, key: str) -> float | None:
        """max_age or max_infection_age."""
        if key not in self.tables:
            return None
        return positive(key, float(constant(self.tables[key], what=key, symbols=self.parameters)))

    def section(self, name: str, known: Collection[str], table: Any = None) -> "SpecTable":
        where = f"[{name}]"
        checked = check_keys(self.tables.get(name, {}) if table is None else table, known, where)
        if checked and all(isinstance(x, Mapping) or is_series(x) for x in checked.values()):
            checked = plain_columns(checked, where)
        checked = {
            key: x if isinstance(x, np.ndarray) else as_list(x) for key, x in checked.items()
        }
        return SpecTable(self, where, {key: (f"{where} {key}", x) for key, x in checked.items()})

    def sexes(self, known: Collection[str]) -> dict[str, "SpecTable"]:
        """[male] and [female], each falling back on [both]."""
        shared = self.section("both", known).entries
        own = {sex: self.section(name, known) for sex, name in SEX_TABLES.items()}
        return {sex: SpecTable(self, s.where, {**shared, **s.entries}) for sex, s in own.items()}


@dataclass(frozen=True)
class SpecTable:
    """One table. Each entry is the name that messages call it by, and its value."""

    spec: Spec
    where: str
    entries: Mapping[str, tuple[str, Any]] = field(default_factory=dict)

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def entry(self, key: str, default: Any = None) -> tuple[str, Any]:
        if key in self.entries:
            return self.entries[key]
        if default is None:
            raise InputError(f"{self.where} needs the key '{key}'.")
        return f"{self.where} {key}", default

    def rate(
        self,
        key: str,
        variables: Sequence[str] = (),
        *,
        classes: Mapping[str, int] | None = None,
        default: Any = None,
        highest: float = math.inf,
        is_density: bool = False,
    ) -> Rate:
        """`classes` names the indices of a list or a matrix, and gives their lengths."""
        name, value = self.entry(key, default)
        expression = None
        if is_list(value):
            uses, function = self._listed(name, value, variables, classes or {})
        elif callable(value) and not isinstance(value, sp.Expr):
            uses, function = rates.from_function(name, value, variables)
        else:
            expression = rates.read_formula(name, value, variables, self.spec.parameters)
            uses, function = rates.from_expression(expression)
        max_age, max_tau = self.spec.limit("max_age"), self.spec.limit("max_infection_age")
        if max_age is None and set(uses) & set(AGES):
            raise InputError(f"{name} depends on age, so give max_age at the top of the file.")
        caps = dict.fromkeys(AGES, max_age) if max_age else {}
        caps |= {"tau": max_tau} if max_tau else {}
        return Rate(name, uses, function, caps, is_density, highest, expression)

    def number(self, key: str, default: float | None = None) -> float:
        return float(self.rate(key, default=default)({}))

    def classes(self, *keys: str) -> dict[str, Array]:
        """The classes' numbers and risks r, from the first of these keys that the table has."""
        key = next((key for key in keys if key in self), keys[-1])
        lengths = [len(x) for _, x in (self.entry(key), *self.entries.values()) if is_list(x)]
        count = lengths[0] if lengths else 1
        if not 1 <= count <= MAX_CLASSES:
            raise InputError(f"{self.where} has {count} classes, but takes 1 to {MAX_CLASSES}.")
        index: Any = np.arange(count)
        risk = self.rate(key, classes={"class": count})({"class": index})
        return {"class": index, "r": risk + np.zeros(count)}

    def by_class(self, key: str, classes: Mapping[str, Array], **options: Any) -> Array:
        """One number for each class."""
        count = len(classes["class"])
        return self.rate(key, ["r"], classes={"class": count}, **options)(classes) + np.zeros(count)

    def _listed(
        self, name: str, value: Any, variables: Sequence[str], classes: Mapping[str, int]
    ) -> Evaluator:
        if not classes:
            raise InputError(f"{name} takes one number or formula, not a list.")
        (index, count), *others = classes.items()
        if not others and len(value) != count:
            raise InputError(f"{name} has {len(value)} entries, but there are {count} classes.")
        if others or all(isinstance(x, Real) and not isinstance(x, bool) for x in value):
            return rates.from_numbers(name, value, classes)
        parts = [
            SpecTable(self.spec, name, {"": (f"{name}, entry {number + 1}", item)}).rate(
                "", variables
            )
            for number, item in enumerate(value)
        ]
        return rates.from_parts(index, [(part.uses, part.function) for part in parts])

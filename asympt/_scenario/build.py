"""From the tables of a scenario file to a `Scenario`; docs/scenarios.md gives the format."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import sympy as sp

from asympt._formula.by_name import users_symbols
from asympt._formula.symbols import R, Z
from asympt._formula.tokens import plain_name
from asympt._scenario.keys import check_format, check_keys, folded
from asympt._scenario.model import Scenario
from asympt._scenario.population import Densities
from asympt._scenario.tables.prevalence import steps
from asympt._scenario.tables.survey import Survey, read_survey
from asympt._scenario.values import constant, formula, read_parameters
from asympt._scenario.writing import Spelling, plain
from asympt._support.checks import choice, positive
from asympt._support.errors import InputError
from asympt._support.frames import as_list, as_mapping, is_pandas

_DENSITY_KEYS = ("range", "female", "male", "partners_female", "partners_male")
_TABLE_KEYS = ("open_class_mean", "sheet")
_KEYS = {
    "population": (*_DENSITY_KEYS, "table", *_TABLE_KEYS, "balance", "chooser"),
    "acceptance": ("eps", "a", "kernel"),
    "infection": ("beta_to_female", "beta_to_male", "initial"),
}
_HOME = {key: section for section, keys in _KEYS.items() for key in keys}
_DEFAULTS = {
    "partners_female": "r",
    "partners_male": "r",
    "balance": "none",
    "chooser": "female",
    "kernel": "exp(-z**2/2)",
    "beta_to_female": 0.001,
    "beta_to_male": 0.001,
    "initial": "(1 + tanh(4/25*(r - 25)))/2",
}
_EXAMPLES = {"range": "[1, 50]", "female": '"r**-4"', "male": '"r**-4"', "eps": "0.1", "a": "1"}


def build(tables: Mapping[str, Any], name: str, folder: Path) -> Scenario:
    """Read every entry. Whether the formulas make sense over the range is `validate`'s job."""
    check_format(tables)
    sections = _section(tables, None)
    for section in ("population", "acceptance"):
        if section not in sections:
            raise InputError(
                f"[{section}] is missing. 'asympt scenario surplus' shows a full file."
            )
    given = {
        key: value
        for section in _KEYS
        for key, value in _section(sections.get(section, {}), section).items()
    }
    parameters = as_mapping(sections.get("parameters", {}))
    entries = _Entries(_DEFAULTS | given, read_parameters(parameters, reserved=("r", "z")))
    a = entries.constant("a")
    entries.names.setdefault("a", a)
    survey = _survey(given, entries, folder)
    from_table = survey and steps(survey.people)
    return Scenario(
        name=name,
        population=survey.people if survey else _densities(entries),
        eps=positive("eps", entries.number("eps")),
        a=a,
        kernel=entries.formula("kernel", Z),
        beta_to_female=entries.constant("beta_to_female"),
        beta_to_male=entries.constant("beta_to_male"),
        initial=entries.formula("initial", R) if from_table is None else from_table,
        balance=entries.word("balance", "none", "harmonic"),
        chooser=entries.word("chooser", "female", "male"),
        _survey=survey,
        _symbols=users_symbols(tables),
        _spelling=Spelling(
            tuple((plain_name(str(key)), plain(value)) for key, value in parameters.items()),
            tuple(entries.read),
        ),
    )


def _section(table: Any, section: str | None) -> dict[str, Any]:
    """One table with its keys checked; None stands for the top of the file."""
    known = _KEYS[section] if section else ("format", "parameters", *_KEYS)
    for key in table if isinstance(table, Mapping) else ():
        if _HOME.get(folded(key), section) != section:
            raise InputError(f"The key '{key}' belongs under [{_HOME[folded(key)]}].")
    return check_keys(table, known, f"[{section}]" if section else "the scenario")


class _Entries:
    """Reads values by key, and remembers how each was typed."""

    def __init__(self, values: dict[str, Any], names: dict[str, sp.Expr]) -> None:
        self.values = values
        self.names = names
        self.read: list[tuple[str, Any, Any]] = []

    def raw(self, key: str) -> Any:
        if key not in self.values:
            raise InputError(f"[{_HOME[key]}] needs the key {key}, as in {key} = {_EXAMPLES[key]}.")
        return self.values[key]

    def keep(self, key: str, value: Any) -> Any:
        self.read.append((key, value, plain(self.raw(key))))
        return value

    def formula(self, key: str, variable: sp.Symbol) -> sp.Expr:
        symbols = {variable.name: variable, **self.names}
        return self.keep(key, formula(self.raw(key), what=key, symbols=symbols))

    def constant(self, key: str) -> sp.Expr:
        return self.keep(key, constant(self.raw(key), what=key, symbols=self.names))

    def number(self, key: str) -> float:
        return self.keep(key, float(self.constant(key)))

    def word(self, key: str, *known: str) -> Any:
        value = self.raw(key)
        return choice(key, folded(value) if folded(value) in known else value, known)


def _densities(entries: _Entries) -> Densities:
    ends = as_list(entries.raw("range"))
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"range must be two numbers, as in [1, 50], not {ends!r:.60}.")
    entries.values["lo"], entries.values["hi"] = ends
    lo = float(constant(ends[0], what="range's lower end", symbols=entries.names))
    hi = math.inf
    if formula(ends[1], what="range", symbols=entries.names) != sp.oo:
        hi = float(constant(ends[1], what="range's upper end", symbols=entries.names))
    if not hi - lo > 1e-9 * abs(lo):
        raise InputError(f"range must rise from its lower end, but it is [{lo:g}, {hi:g}].")
    formulas = (entries.formula(key, R) for key in _DENSITY_KEYS[1:])
    return Densities(entries.keep("lo", lo), entries.keep("hi", hi), *formulas)


def _survey(given: Mapping[str, Any], entries: _Entries, folder: Path) -> Survey | None:
    if "table" not in given:
        if stray := [key for key in _TABLE_KEYS if key in given]:
            raise InputError(f"{stray[0]} goes with table, which is missing.")
        return None
    if clashes := [key for key in _DENSITY_KEYS if key in given]:
        raise InputError(f"table gives the whole population, so remove {', '.join(clashes)}.")
    table = given["table"]
    if isinstance(table, str | os.PathLike):
        # A path typed on Windows opens everywhere.
        table = folder / os.fspath(table).replace("\\", "/")
    elif not isinstance(table, Mapping | list) and not is_pandas(table):
        raise InputError(
            f'table must be a file\'s name, such as "survey.csv", or columns, not {table!r:.60}.'
        )
    is_named = folded(given.get("initial")) == "prevalence" and "prevalence" not in entries.names
    survey = read_survey(
        table,
        open_class_mean=entries.number("open_class_mean") if "open_class_mean" in given else None,
        sheet=str(given["sheet"]) if "sheet" in given else None,
        with_prevalence=is_named or "initial" not in given,
    )
    if is_named and survey.people.prevalence is None:
        raise InputError("initial names the table's prevalence, but it has none that can be used.")
    return survey

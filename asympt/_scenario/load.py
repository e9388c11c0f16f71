"""A scenario from a built-in name, a TOML file or a mapping; docs/scenarios.md has the format."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from asympt._formula.symbols import R, Z
from asympt._scenario.keys import check_keys
from asympt._scenario.model import Densities, Scenario
from asympt._scenario.toml_file import read_toml
from asympt._scenario.values import constant, formula
from asympt._support.errors import InputError

BUILT_IN = ("kirschner1996", "surplus", "kirschner-morgan1998")
ScenarioLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Scenario


def scenario(source: ScenarioLike) -> Scenario:
    """Load a scenario: a built-in name, a TOML file, or a mapping of the same shape."""
    if isinstance(source, Scenario):
        return source
    if isinstance(source, Mapping):
        return _build(source, "scenario")
    if source in BUILT_IN:
        return _built_in(str(source))
    return _build(read_toml(source), Path(source).stem)


@cache
def _built_in(name: str) -> Scenario:
    return _build(read_toml(Path(__file__).with_name("built_in") / f"{name}.toml"), name)


def _build(tables: Mapping[str, Any], name: str) -> Scenario:
    check_keys(tables, ("population", "acceptance", "infection"), "the scenario")
    people, accept = tables["population"], tables["acceptance"]
    infection = tables.get("infection", {})
    if "table" in people:
        raise InputError("Tables cannot be read yet.")

    def in_r(table: Mapping[str, Any], key: str, default: Any = None) -> sp.Expr:
        return formula(table.get(key, default), what=key, symbols={"r": R})

    lo, hi = map(float, people["range"])
    keys = ("female", "male", "partners_female", "partners_male")
    return Scenario(
        name,
        Densities(lo, hi, *(in_r(people, key, "r") for key in keys)),
        float(accept["eps"]),
        constant(accept["a"], what="a", symbols={}),
        formula(accept.get("kernel", "exp(-z**2/2)"), what="kernel", symbols={"z": Z}),
        in_r(infection, "beta_to_female", 0.001),
        in_r(infection, "beta_to_male", 0.001),
        in_r(infection, "initial", "(1 + tanh(4/25*(r - 25)))/2"),
        people.get("balance", "none"),
        people.get("chooser", "female"),
    )

"""From a method's name to its record, its derivation and its values."""

from importlib import import_module

import numpy as np

from asympt._methods import APPROXIMATIONS, EXPANSIONS, METHODS
from asympt._methods.expansion import expansion_values
from asympt._scenario import Scenario, ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._support.checks import choice
from asympt._support.errors import InputError, NotFinite
from asympt._support.types import Array
from asympt._theory.compiled import CompiledMethod, compiled
from asympt._theory.method import Method, Values
from asympt._theory.system import System, system_of


def method_named(name: str) -> Method:
    module = choice("method", name, METHODS).replace("-", "_")
    return import_module(f"asympt._methods.{module}").METHOD


def derived_system(scenario: Scenario | None, name: str, order: int) -> System:
    if name in METHODS and name not in EXPANSIONS:
        raise InputError(
            f"'{name}' is computed numerically and has no coefficients; 'asympt rates' "
            f"evaluates it. Choose from {', '.join(APPROXIMATIONS)}."
        )
    return system_of(scenario, method_named(choice("method", name, EXPANSIONS)), order)


def compile_method(scenario: ScenarioLike, name: str, order: int) -> CompiledMethod:
    return compiled(derived_system(load_scenario(scenario), name, order))


def method_values(scenario: Scenario, r: Array, name: str, order: int, rtol: float) -> Values:
    """The results of any method, with no warning about the tolerance."""
    method = method_named(name)
    if method.evaluate:
        method.require_kernel(scenario)
        values = method.evaluate(scenario, r, rtol)
    else:
        values = expansion_values(scenario, r, method, order)
    for own in values.by_sex.values():
        finite = np.isfinite([own.rate, own.mean_partner, own.matched]).all(axis=0)
        if not finite.all():
            raise NotFinite(f"'{name}' is not finite at r = {r[~finite][0]:g}.")
    return values

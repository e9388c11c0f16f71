"""Derive, verify and compile Laplace-type asymptotic expansions.

The public interface is the names in ``__all__``; modules with a leading underscore are private.
Names load on first use, so that ``import asympt`` does not wait for SymPy.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOME = {
    "AccuracyWarning": "_support.errors",
    "InputError": "_support.errors",
    "Scenario": "_scenario",
    "scenario": "_scenario",
    "fit": "_scenario.fitting",
    "expand": "_laplace",
    "Expansion": "_laplace",
    "gaussian_average": "_laplace",
    "derive": "_theory",
    "Derivation": "_theory",
    "LayerIntegral": "_theory",
    "rates": "_rates",
    "Rates": "_rates",
    "monotone_iteration": "_rates.iteration",
    "solve": "_models",
    "Solution": "_models",
    "simulate": "_epidemics",
    "Simulation": "_epidemics",
    "codegen": "_codegen",
    "verify": "_verify",
    "Verification": "_verify",
    "verify_formula": "_verify.formula",
    "regimes": "_verify.regimes",
    "Regimes": "_verify.regimes",
    "errata": "_report.errata",
    "reproduce": "_report.reproduce",
}

__all__ = [*_HOME, "mixing"]


def __getattr__(name: str) -> Any:
    if name == "mixing":
        return import_module("asympt.mixing")
    if name in _HOME:
        return getattr(import_module(f"asympt.{_HOME[name]}"), name)
    raise AttributeError(f"module 'asympt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)

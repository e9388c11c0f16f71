"""Derive, verify and compile asymptotic expansions.

Integrals and sums: `expand`, `gaussian_average` and `verify_formula`.
Nonlocal models: `model`, and then `derive`, `solve` and `verify`.
Kirschner's 1996 model of HIV: `scenario` or `fit`, and then `rates`, `regimes`, `derive`, `solve`
and `verify`; also `errata`, `reproduce` and `monotone_iteration`.
Full epidemic models: `simulate` and `mixing`. Code for any expansion: `codegen`.

The public interface is the names in ``__all__``, and each has its own `help`. They load on first
use, so that ``import asympt`` does not wait for SymPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from asympt import mixing
    from asympt._codegen import codegen
    from asympt._codegen.result import GeneratedCode
    from asympt._derivation import Derivation, derive
    from asympt._epidemics import Simulation, simulate
    from asympt._integrals import Expansion, expand, gaussian_average
    from asympt._integrals.check.convergence import Convergence
    from asympt._nonlocal.limit.result import LocalLimit
    from asympt._nonlocal.model import NonlocalModel
    from asympt._nonlocal.reading import model
    from asympt._nonlocal.solver.solution import ModelSolution
    from asympt._rates import Rates, rates
    from asympt._rates.iteration import MonotoneIteration, monotone_iteration
    from asympt._report.errata.api import Errata, errata
    from asympt._report.reproduce import Reproduction, reproduce
    from asympt._scenario import Scenario, scenario
    from asympt._scenario.fit_result import Fit
    from asympt._scenario.fitting import fit
    from asympt._solvers import Solution, solve
    from asympt._support.errors import AccuracyWarning, InputError
    from asympt._theory.layer_integral import LayerIntegral
    from asympt._verify import Verification, verify
    from asympt._verify.formula import verify_formula
    from asympt._verify.models.result import ModelVerification
    from asympt._verify.regimes import Regimes, regimes

__all__ = [
    "AccuracyWarning",
    "Convergence",
    "Derivation",
    "Errata",
    "Expansion",
    "Fit",
    "GeneratedCode",
    "InputError",
    "LayerIntegral",
    "LocalLimit",
    "ModelSolution",
    "ModelVerification",
    "MonotoneIteration",
    "NonlocalModel",
    "Rates",
    "Regimes",
    "Reproduction",
    "Scenario",
    "Simulation",
    "Solution",
    "Verification",
    "codegen",
    "derive",
    "errata",
    "expand",
    "fit",
    "gaussian_average",
    "mixing",
    "model",
    "monotone_iteration",
    "rates",
    "regimes",
    "reproduce",
    "scenario",
    "simulate",
    "solve",
    "verify",
    "verify_formula",
]

_NAMES_IN = {
    "_codegen": ["codegen"],
    "_codegen.result": ["GeneratedCode"],
    "_epidemics": ["Simulation", "simulate"],
    "_integrals": ["Expansion", "expand", "gaussian_average"],
    "_integrals.check.convergence": ["Convergence"],
    "_nonlocal.limit.result": ["LocalLimit"],
    "_nonlocal.model": ["NonlocalModel"],
    "_nonlocal.reading": ["model"],
    "_nonlocal.solver.solution": ["ModelSolution"],
    "_solvers": ["Solution", "solve"],
    "_rates": ["Rates", "rates"],
    "_rates.iteration": ["MonotoneIteration", "monotone_iteration"],
    "_report.errata.api": ["Errata", "errata"],
    "_report.reproduce": ["Reproduction", "reproduce"],
    "_scenario": ["Scenario", "scenario"],
    "_scenario.fit_result": ["Fit"],
    "_scenario.fitting": ["fit"],
    "_support.errors": ["AccuracyWarning", "InputError"],
    "_derivation": ["Derivation", "derive"],
    "_theory.layer_integral": ["LayerIntegral"],
    "_verify": ["Verification", "verify"],
    "_verify.formula": ["verify_formula"],
    "_verify.models.result": ["ModelVerification"],
    "_verify.regimes": ["Regimes", "regimes"],
}


def __getattr__(name: str) -> Any:
    if name == "mixing":
        return import_module("asympt.mixing")
    for module, names in _NAMES_IN.items():
        if name in names:
            return getattr(import_module(f"asympt.{module}"), name)
    raise AttributeError(f"module 'asympt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)

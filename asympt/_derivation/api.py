"""`asympt.derive`."""

from contextlib import ExitStack
from typing import Any, overload

import numpy as np

from asympt._derivation.equations import EquationDerivation
from asympt._derivation.result import Derivation
from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._methods import APPROXIMATIONS, REFERENCES
from asympt._methods.advice import Advisor, across_range
from asympt._methods.lookup import derived_system, method_named
from asympt._nonlocal.limit.result import LocalLimit, local_limit
from asympt._nonlocal.model import NonlocalModel
from asympt._nonlocal.reading import is_model
from asympt._nonlocal.reading import model as load_model
from asympt._scenario import Scenario, ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._scenario.numeric import require_densities
from asympt._support.arguments import typed_options
from asympt._support.checks import choice
from asympt._support.errors import InputError
from asympt._theory.system import System


@overload
def derive(scenario: NonlocalModel, *, order: int = 2) -> LocalLimit: ...
@overload
def derive(
    scenario: ScenarioLike | None = None, *, method: str = "smooth", order: int = 2
) -> Derivation: ...
@typed_options
def derive(
    scenario: Any = None, *, method: str = "smooth", order: int = 2
) -> Derivation | LocalLimit:
    """Derive λ_F and λ_M through ε^order, with C0–C5, K0–K5 and the steady state.

    `method` is "printed" or "printed-8a" (Kirschner 1996, at order 2), "smooth" (Laplace's method
    with no depletion), "layer" (with depletion, for q < 1) or "front" (for any q, which has
    `equations` in place of coefficients). With no scenario the result is for undefined functions;
    with one, only r and ε stay symbolic. See docs/derive.md.

    Given a nonlocal model in place of a scenario, it returns the `LocalLimit` through ε^order.
    """
    if is_model(scenario):
        if method not in ("smooth", "local"):
            raise InputError(
                f"The method '{method}' is for scenarios. A model has one local limit."
            )
        return local_limit(load_model(scenario), order)
    loaded = None if scenario is None else load_scenario(scenario)
    record = method_named(
        method if method in REFERENCES else choice("method", method, APPROXIMATIONS)
    )
    with ExitStack() as stack:
        if loaded is not None:
            require_densities(loaded, f"'{method}'")
            advisor = Advisor(loaded, record, across_range(loaded, 100, widths=5), "code")
            stack.enter_context(advisor.on_refusal())
        if record.equations:
            if loaded is not None:
                record.require_kernel(loaded)
            return EquationDerivation(loaded, method, 2)
        system = derived_system(loaded, method, order)
        if loaded is not None:
            _require_somewhere(loaded, system)
    return Derivation(loaded, method, system.order)


def _require_somewhere(scenario: Scenario, system: System) -> None:
    assert system.given is not None
    span = min(scenario.hi - scenario.lo, 1e4)
    risks = scenario.lo + np.expm1(np.linspace(0, np.log1p(span), 1002)[1:-1])
    q = vectorised(system.given.ratio, R)(risks)
    if not system.method.admits(q).any():
        place = "or more over the whole range" if system.given.ratio.has(R) else "at every r"
        raise system.method.refusal(system.chooser, float(np.fmin.reduce(q)), place)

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
    """Expand the infection rates of Kirschner (1996), or a nonlocal model, in the kernel's width.

    For a scenario it derives λ_F and λ_M, their coefficients C0–C5, the coefficients K0–K5 of the
    paper's regularised system (20), and the steady state.

    Args:
        scenario: A scenario or a nonlocal model, as `scenario` and `model` take them. With a
            scenario, only r and ε stay symbolic. With neither, the result is for undefined
            functions.
        method: "printed" or "printed-8a" (the paper's own, at order 2), "smooth" (Laplace's method
            with nobody used up), "layer" (with partners used up, where those chosen are in surplus)
            or "front" (surplus or not; it has `equations` in place of coefficients).
        order: Keep powers through ε^order.

    Returns:
        A `Derivation`, or for a nonlocal model its `LocalLimit`.

    Example:
        >>> asympt.derive("kirschner1996", method="printed").K[2]
        eps**2*(r + 1)**2/2
        >>> asympt.derive("fisher", order=2).claimed_order
        4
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

"""`asympt.solve`: check the request, run the model, and say what is doubtful in the answer."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, overload

import numpy as np

from asympt._methods import APPROXIMATIONS, EXPANSIONS, UNIFORM
from asympt._methods.advice import Advisor
from asympt._methods.distance import DEFAULT_WITHIN, ModelCheck, reference_tolerance
from asympt._methods.front.solution import covers
from asympt._methods.front.validity import in_surplus
from asympt._methods.lookup import method_named
from asympt._nonlocal.model import NonlocalModel
from asympt._nonlocal.reading import is_model
from asympt._nonlocal.reading import model as load_model
from asympt._nonlocal.solver.api import solve_model
from asympt._nonlocal.solver.solution import ModelSolution
from asympt._scenario import ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._scenario.model import Scenario
from asympt._scenario.numeric import risks
from asympt._scenario.population import Classes
from asympt._solvers.closure import solve_closure
from asympt._solvers.coefficients import Coefficients
from asympt._solvers.cross_diffusion import solve_cross_diffusion
from asympt._solvers.exact import solve_exact
from asympt._solvers.paper_scheme import PAPER_DT, solve_by_paper_scheme
from asympt._solvers.regularised import solve_regularised
from asympt._solvers.request import Request, Run
from asympt._solvers.solution import Solution
from asympt._solvers.uniform_grid import PAPER_DR
from asympt._solvers.validity import about_run
from asympt._support import checks
from asympt._support.arguments import typed_options
from asympt._support.checks import choice, finite_list, positive
from asympt._support.errors import InputError, muted, warn
from asympt._support.files import PathLike
from asympt._support.types import Array, Progress

METHODS = (*APPROXIMATIONS, "exact")
DEFAULT_METHOD = {
    "regularised": "printed",
    "exact": "exact",
    "closure": "layer",
    "cross-diffusion": "printed",
}
# The first of each model's schemes is its default.
SCHEMES = {
    "regularised": ("adaptive", "paper"),
    "exact": ("adaptive",),
    "closure": ("adaptive",),
    "cross-diffusion": ("uniform",),
}
PAPER_TIMES = tuple(range(0, 1801, 200))
DEFAULT_TOL = 1e-6
# The front is tabulated, with a kink at each entry, and is itself further than this from exact.
FRONT_TOL = 1e-4
TOL_RANGE = (1e-11, 0.1)
EPS_RANGE = (1e-4, 10)
LATEST_TIME = 1e9
MAX_TIMES = 2000
MAX_RISKS = 5000
DEFAULT_RISKS = 99
DRAWN_RISKS, DRAWN_TOL = 250, 1e-3
# With no upper end, the default risks run this far above the lower one.
DEFAULT_SPAN = 49


@overload
def solve(scenario: NonlocalModel, **options: Any) -> ModelSolution: ...
@overload
def solve(scenario: ScenarioLike, **options: Any) -> Solution: ...
@typed_options  # type: ignore[misc]
def solve(
    scenario: Any,
    *,
    model: str = "regularised",
    method: str | None = None,
    order: int = 2,
    eps: float | None = None,
    times: Iterable[float] | float | None = None,
    at: Iterable[float] | float | None = None,
    tol: float | None = None,
    scheme: str | None = None,
    dr: float | None = None,
    dt: float | None = None,
    out: PathLike | None = None,
    check: bool = False,
    within: float = DEFAULT_WITHIN,
    progress: Progress | None = None,
) -> Solution | ModelSolution:
    """Solve V_t = λ(1 - V) for the fractions of women and men infected, or a nonlocal model.

    Args:
        scenario: A scenario or a nonlocal model, as `scenario` and `model` take them.
        model: Where λ comes from: "regularised" is Kirschner (1996), (20); "cross-diffusion" is its
            (14), which is ill-posed; "exact" is the exact mixing; "closure" is a well-posed local
            model. For a nonlocal model it is "nonlocal" (the default), "local" or "closure".
        method: The coefficients, as in `derive`; "printed" by default. The closure takes "layer" if
            every risk is in surplus, and "front" if not.
        order: Keep powers through ε^order.
        eps: The kernel's width ε, if not the scenario's.
        times: In years; 0, 200, ..., 1800 by default, or a nonlocal model's own.
        at: The risks or positions; by default about 100 across the range, or a table's classes.
        tol: The grid and time steps adapt until the absolute error at `at` is this: by default
            1e-6, or 1e-4 with the method "front". It is the solver's error, not the model's.
        scheme: "paper" solves the regularised model in the paper's fixed steps.
        dr: The step in r for that scheme and for cross-diffusion; 0.1 by default.
        dt: The step in t for that scheme; 0.5 by default.
        out: A folder for the data and a figure.
        check: Also solve the exact or nonlocal model, and measure the distance from it.
        within: The distance that `check` allows.
        progress: Called with a description, the steps done and their total.

    Returns:
        A `Solution`, or for a nonlocal model a `ModelSolution`.

    Example:
        >>> run = asympt.solve("surplus", model="exact", times=200, at=[10, 20], tol=1e-4)
        >>> run.V_F.round(2)
        array([[0.04, 0.85]])
    """
    if is_model(scenario):
        for name, value in {"method": method, "scheme": scheme, "dr": dr, "dt": dt}.items():
            if value is not None:
                raise InputError(f"{name} is for scenarios. A model takes model, order and tol.")
        return solve_model(
            load_model(scenario),
            kind="nonlocal" if model == "regularised" else model,
            order=order,
            eps=eps,
            times=times,
            at=at,
            tol=tol,
            out=out,
            within=within if check else None,
            progress=progress,
        )
    model = choice("model", model, DEFAULT_METHOD)
    scheme = _scheme(model, scheme, dr, dt)
    loaded = load_scenario(scenario)
    loaded = loaded.with_eps(None if eps is None else checks.within("eps", eps, *EPS_RANGE))
    method = _method(loaded, model, method)
    exact_tol = reference_tolerance(within, model == "exact") if check else None
    t, r = _times(times), _risks(loaded, at)
    distinct_times, positions = np.unique(t, return_inverse=True)
    usual_tol = FRONT_TOL if method in UNIFORM else DEFAULT_TOL
    target = usual_tol if tol is None else checks.within("tol", tol, *TOL_RANGE)
    request = Request(loaded, distinct_times, r, target, progress)
    # The ends count only if they were asked for.
    inside = request.clear_of_ends(r)
    judged = r if at is not None or not inside.any() else r[inside]
    advisor = Advisor(loaded, method_named(method), judged, "solve")
    with advisor.on_refusal():
        run = _run(request, model, method, order, scheme, dr, dt)
    # Fixed steps answer to a tolerance only if one is given.
    for doubt in about_run(run, target if scheme == "adaptive" or tol is not None else math.inf):
        warn(doubt)
    errors, notes = (
        (None, [])
        if model == "exact"
        else advisor.assess(2 if method in UNIFORM else min(order, 2))
    )
    warned = len(notes)
    if errors:
        worst = min(float(np.max(list(errors.values()))), 1)
        notes.append(
            f"At t = 0 the error of '{method}' in λ is estimated at up to {100 * worst:.3g}%."
        )
    same = {"model": model, "method": method, "order": order, "scheme": scheme, "dr": dr, "dt": dt}

    reached = positions < run.V.shape[1]
    solution = Solution(
        scenario=loaded.name,
        model=model,
        method=None if model == "exact" else method,
        order=int(order) if method in EXPANSIONS else None,
        scheme=scheme,
        eps=loaded.eps,
        t=t[reached],
        r=r,
        V_F=run.V[0, positions[reached]],
        V_M=run.V[1, positions[reached]],
        error_estimate=float(run.error),
        nodes=run.nodes,
        growth_rate=run.growth_rate,
        blow_up_time=run.blow_up_time,
        balancing=loaded.balancing,
        notes=(*notes, *loaded.notes),
        _was_warned=warned,
        _whole=partial(_across_range, loaded, t, r.max(), same),
    )
    if exact_tol is not None:
        exact = solve_exact(replace(request, tol=exact_tol))
        women, men = np.abs(run.V - exact.V[:, : run.V.shape[1]])[:, positions[reached]]
        found = ModelCheck(women, men, float(run.error + exact.error), within, "distance of V")
        solution = replace(solution, check=found)
    if out is not None:
        solution._save(out)
    return solution


def _run(
    request: Request,
    model: str,
    method: str,
    order: int,
    scheme: str,
    dr: float | None,
    dt: float | None,
) -> Run:
    dr = PAPER_DR if dr is None else positive("dr", dr)
    dt = PAPER_DT if dt is None else positive("dt", dt)
    if model == "exact":
        return solve_exact(request)
    if model == "closure":
        return solve_closure(request, method, order)
    coefficients = Coefficients(request.scenario, method, order)
    if model == "cross-diffusion":
        return solve_cross_diffusion(request, coefficients, dr)
    if scheme == "paper":
        return solve_by_paper_scheme(request, coefficients, dr, dt)
    return solve_regularised(request, coefficients)


@muted()
def _across_range(scenario: Scenario, t: Array, highest: float, same: dict[str, Any]) -> Solution:
    """To the width of a drawn line, at risks that crowd towards the lower end."""
    r = _risks(scenario, None)
    if not isinstance(scenario.population, Classes):
        r = r[0] + (max(r[-1], highest) - r[0]) * np.linspace(0, 1, DRAWN_RISKS) ** 1.5
    at = None if isinstance(scenario.population, Classes) else r.clip(max=scenario.hi)
    return solve(scenario, times=t, at=at, tol=DRAWN_TOL, **same)


def _scheme(model: str, scheme: str | None, dr: float | None, dt: float | None) -> str:
    known = SCHEMES[model]
    scheme = known[0] if scheme is None else choice(f"scheme for '{model}':", scheme, known)
    if dr is not None and scheme == "adaptive":
        raise InputError("dr is for the scheme 'paper' and the model 'cross-diffusion'; use tol.")
    if dt is not None and scheme != "paper":
        raise InputError("dt is for the scheme 'paper'; the others choose their own time steps.")
    return scheme


def _usual_method(scenario: Scenario, model: str) -> str:
    if model == "closure" and covers(scenario) and not in_surplus(scenario):
        return "front"
    return DEFAULT_METHOD[model]


def _method(scenario: Scenario, model: str, method: str | None) -> str:
    method = _usual_method(scenario, model) if method is None else choice("method", method, METHODS)
    if model == "exact" and method != "exact":
        raise InputError(
            f"The model 'exact' uses no expansion, so leave out the method '{method}'."
        )
    if model != "exact" and method == "exact":
        raise InputError(f"The model '{model}' needs an expansion. Did you mean the model 'exact'?")
    if method in UNIFORM and not (model == "closure" and method_named(method).partners):
        instead = "closure" if method_named(method).partners else "exact"
        raise InputError(
            f"'{method}' has no coefficients for '{model}'. Use the model '{instead}'."
        )
    if model != "exact" and isinstance(scenario.population, Classes):
        raise InputError(
            f"The model '{model}' needs smooth densities, but this scenario has a table. "
            "Use the model 'exact', or fit densities to the table with 'asympt fit'."
        )
    if model == "regularised" and (scenario.beta_to_female * scenario.beta_to_male).is_zero:
        raise InputError("The regularised system divides by C0 and C3, so it needs both β > 0.")
    return method


def _times(times: Iterable[float] | float | None) -> Array:
    values = finite_list("times", PAPER_TIMES if times is None else times)
    if len(values) > MAX_TIMES:
        raise InputError(f"times has {len(values)} values; the limit is {MAX_TIMES}.")
    return np.array([checks.within("times", t, 0, LATEST_TIME) for t in values])


def _risks(scenario: Scenario, at: Iterable[float] | float | None) -> Array:
    if at is None and not isinstance(scenario.population, Classes):
        lo, hi = scenario.lo, scenario.hi
        return np.linspace(lo, hi if math.isfinite(hi) else lo + DEFAULT_SPAN, DEFAULT_RISKS)
    r = risks(scenario, at)
    if len(r) > MAX_RISKS and at is not None:
        raise InputError(f"at has {len(r)} risks; the limit is {MAX_RISKS}.")
    return r

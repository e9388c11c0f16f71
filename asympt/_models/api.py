"""`asympt.solve`: check the request, run the model, and say what is doubtful in the answer."""

import math
from collections.abc import Iterable

import numpy as np

from asympt._models.closure import moments_of_expansion, solve_closure
from asympt._models.coefficients import Coefficients
from asympt._models.cross_diffusion import solve_cross_diffusion
from asympt._models.exact import solve_exact
from asympt._models.paper_scheme import PAPER_DT, solve_by_paper_scheme
from asympt._models.problem import Problem, Run
from asympt._models.regularised import solve_regularised
from asympt._models.solution import Solution
from asympt._models.uniform_grid import PAPER_DR
from asympt._rates.setting import risks
from asympt._scenario import ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._scenario.model import Scenario
from asympt._scenario.population import Classes
from asympt._support.checks import choice, finite_list, positive, within
from asympt._support.errors import InputError, warn
from asympt._support.files import PathLike
from asympt._support.types import Array, Progress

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
TOL_RANGE = (1e-11, 0.1)
EPS_RANGE = (1e-4, 10)
LATEST_TIME = 1e9
MAX_TIMES = 2000
MAX_RISKS = 5000
DEFAULT_RISKS = 99
# With no upper end, the default risks run this far above the lower one.
DEFAULT_SPAN = 49


def solve(
    scenario: ScenarioLike,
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
    progress: Progress | None = None,
) -> Solution:
    """Solve V_t = λ(1 - V) for the fractions of women and men infected.

    The `model` gives λ: "regularised" is Kirschner (1996), (20); "cross-diffusion" is its (14),
    which is ill-posed; "exact" is the exact mixing; "closure" is a well-posed local model.
    `method` and `order` choose the coefficients: "printed" by default, and "layer" for the closure.

    `times` are 0, 200, ..., 1800 by default, and `at` is 99 risks across the range, or a table's
    classes. The grid and time steps adapt until the absolute error there is `tol`, 1e-6 by default.
    `scheme="paper"` solves the regularised model in the paper's fixed steps, `dr` = 0.1 and
    `dt` = 0.5; cross-diffusion takes `dr` too. `out` is a folder for the data and a figure.
    """
    model = choice("model", model, DEFAULT_METHOD)
    scheme = _scheme(model, scheme, dr, dt)
    loaded = load_scenario(scenario)
    loaded = loaded.with_eps(None if eps is None else within("eps", eps, *EPS_RANGE))
    method = _method(loaded, model, method)
    t, r = _times(times), _risks(loaded, at)
    distinct_times, positions = np.unique(t, return_inverse=True)
    target = within("tol", DEFAULT_TOL if tol is None else tol, *TOL_RANGE)
    problem = Problem(loaded, distinct_times, r, target, progress)
    dr = PAPER_DR if dr is None else positive("dr", dr)
    dt = PAPER_DT if dt is None else positive("dt", dt)

    if model == "exact":
        run = solve_exact(problem)
    else:
        coefficients = Coefficients(loaded, method, order)
        if model == "closure":
            run = solve_closure(problem, moments_of_expansion(coefficients))
        elif model == "cross-diffusion":
            run = solve_cross_diffusion(problem, coefficients, dr)
        elif scheme == "paper":
            run = solve_by_paper_scheme(problem, coefficients, dr, dt)
        else:
            run = solve_regularised(problem, coefficients)
    # Fixed steps answer to a tolerance only if one is given.
    for doubt in _doubts(run, target if scheme == "adaptive" or tol is not None else math.inf):
        warn(doubt)

    reached = positions < run.V.shape[1]
    solution = Solution(
        scenario=loaded.name,
        model=model,
        method=None if model == "exact" else method,
        order=None if model == "exact" else int(order),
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
    )
    if out is not None:
        solution._save(out)
    return solution


def _scheme(model: str, scheme: str | None, dr: float | None, dt: float | None) -> str:
    known = SCHEMES[model]
    scheme = known[0] if scheme is None else choice(f"scheme for '{model}':", scheme, known)
    if dr is not None and scheme == "adaptive":
        raise InputError("dr is for the scheme 'paper' and the model 'cross-diffusion'; use tol.")
    if dt is not None and scheme != "paper":
        raise InputError("dt is for the scheme 'paper'; the others choose their own time steps.")
    return scheme


def _method(scenario: Scenario, model: str, method: str | None) -> str:
    method = DEFAULT_METHOD[model] if method is None else method
    if model == "exact" and method != "exact":
        raise InputError(
            f"The model 'exact' uses no expansion, so leave out the method '{method}'."
        )
    if model != "exact" and method == "exact":
        raise InputError(f"The model '{model}' needs an expansion. Did you mean the model 'exact'?")
    if model != "exact" and isinstance(scenario.population, Classes):
        raise InputError(
            f"The model '{model}' needs smooth densities, but this scenario has a table. "
            "Use the model 'exact', or fit densities to the table with 'asympt fit'."
        )
    return method


def _times(times: Iterable[float] | float | None) -> Array:
    values = finite_list("times", PAPER_TIMES if times is None else times)
    if len(values) > MAX_TIMES:
        raise InputError(f"times has {len(values)} values; the limit is {MAX_TIMES}.")
    return np.array([within("times", t, 0, LATEST_TIME) for t in values])


def _risks(scenario: Scenario, at: Iterable[float] | float | None) -> Array:
    if at is None and not isinstance(scenario.population, Classes):
        lo, hi = scenario.lo, scenario.hi
        return np.linspace(lo, hi if math.isfinite(hi) else lo + DEFAULT_SPAN, DEFAULT_RISKS)
    r = risks(scenario, at)
    if len(r) > MAX_RISKS and at is not None:
        raise InputError(f"at has {len(r)} risks; the limit is {MAX_RISKS}.")
    return r


def _doubts(run: Run, tol: float) -> Iterable[str]:
    if run.growth_rate is not None:
        yield (
            "The cross-diffusion system is ill-posed: on this grid its fastest ripple grows at the "
            f"rate {run.growth_rate:.3g}, and on a grid twice as fine four times as fast."
        )
    if run.blow_up_time is not None:
        yield f"The solution blew up at t = {run.blow_up_time:.3g}; later times are left out."
    if run.lowest < -max(DEFAULT_TOL, min(10 * tol, 1e-3) if tol < math.inf else 0):
        yield f"The fraction infected leaves [0, 1] in this model: it falls to {run.lowest:.3g}."
    if run.error > tol:
        yield f"The estimated error is {run.error:.1e}, which misses the tolerance {tol:g}."

"""`asympt.regimes`."""

import math
from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._methods import EXPANSIONS
from asympt._methods.front.solution import covers, is_balanced
from asympt._methods.lookup import method_named
from asympt._scenario import Scenario, ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._scenario.numeric import risks
from asympt._scenario.population import Classes
from asympt._support.arguments import typed_options
from asympt._support.checks import whole, within
from asympt._support.errors import InputError, warn
from asympt._support.sweep import sweep
from asympt._support.types import SEXES, Array, Progress
from asympt._verify.regimes.errors import compare, reference
from asympt._verify.regimes.flows import IGNORED_TAIL, evenly_spread, exact_flows, highest_risk
from asympt._verify.regimes.result import Regimes

_POINTS, _MOST_POINTS = 40, 2000
_SWEPT = 5
# The sweep halves ε down to here, where the exact solution is still quick, and then doubles it.
_QUICK_EPS = 0.01
_SMALLEST_EPS, _LARGEST_EPS = 1e-4, 10
_HIGHEST_ORDER = min(n[-1] for name in EXPANSIONS if len(n := method_named(name).orders) > 1)


@typed_options
def regimes(
    scenario: ScenarioLike,
    *,
    eps: float | None = None,
    tol: float = 0.01,
    order: int = 2,
    at: Iterable[float] | float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Regimes:
    """The ranges of risk in surplus, at a front and in back-fill, and where each method holds.

    In surplus, partners of one's own risk are still free. At a front they have run out, and the
    next ones above are taken. In back-fill, those left over below are taken too.

    Args:
        scenario: A built-in name, a TOML file, a mapping or a `Scenario`; see `scenario`.
        eps: The kernel's width ε, if not the scenario's. Four other values are swept with it.
        tol: A method holds where its relative error in λ, against the exact one, is within this.
        order: The expansions keep powers through ε^order.
        at: The risks at which methods are judged; by default 40 across the range.
        executor: Any `concurrent.futures` executor, to share the work.
        progress: Called with a description, the steps done and their total.

    Returns:
        A `Regimes`.

    Example:
        >>> found = asympt.regimes("surplus", at=[5, 10])
        >>> found.within("layer"), found.within("printed")
        ([(5.0, 10.0)], [])
    """
    problem = load_scenario(scenario).with_eps(eps)
    within("eps", problem.eps, _SMALLEST_EPS, _LARGEST_EPS)
    tol, order = within("tol", tol, 1e-8, 1), whole("order", order, 0, _HIGHEST_ORDER)
    is_balanced(problem)
    r = _points(problem, at)
    scenarios = [problem.with_eps(value) for value in _swept(problem.eps)]
    rtol = min(tol / 10, 1e-3)
    exact = sweep(
        reference,
        [(each, r, rtol) for each in scenarios],
        executor=executor,
        progress=progress,
        describe=lambda each, *_: f"exact mixing at ε = {each.eps:g}",
    )
    errors, refusals = compare(scenarios, r, order, exact, rtol)
    own = exact[scenarios.index(problem)]
    if errors and (vague := (own.error > tol / 2).any(axis=0)).any():
        warn(
            f"The exact rates are too uncertain to judge the tolerance {tol:g} at {vague.sum()} "
            f"of the risks, the first being r = {r[vague][0]:.4g}."
        )
    _warn_if_unresolved(problem)
    return Regimes(
        scenario=problem,
        eps=problem.eps,
        tol=tol,
        order=order,
        ranges=own.ranges,
        r=r,
        swept_eps=np.array([each.eps for each in scenarios]),
        errors={
            method: {sex: error[:, i] for i, sex in enumerate(SEXES)}
            for method, error in errors.items()
        },
        notes=tuple(_notes(problem, refusals)),
        _references=tuple(exact),
        _flows=exact_flows(problem),
    )


def _swept(eps: float) -> list[float]:
    halvings = min(max(math.floor(math.log2(eps / _QUICK_EPS) + 1e-9), 0), _SWEPT - 1)
    return [eps * 2.0 ** (step - halvings) for step in range(_SWEPT)]


def _points(scenario: Scenario, at: Iterable[float] | float | None) -> Array:
    if at is not None or isinstance(scenario.population, Classes):
        r = np.unique(risks(scenario, at))
        if at is not None and len(r) > _MOST_POINTS:
            raise InputError(f"at has {len(r)} risks, and the limit is {_MOST_POINTS}.")
        return r
    r = evenly_spread(scenario, highest_risk(scenario), (np.arange(_POINTS) + 0.5) / _POINTS)
    digits = -np.floor(np.log10(np.gradient(r) / 4))
    r = np.array([round(x, int(n)) for x, n in zip(r.tolist(), digits, strict=True)])
    peopled = sum(vectorised(scenario.offers(sex), R)(r) for sex in SEXES) > 1e-200
    if not np.any(peopled):
        raise InputError("The population is too narrow for the default risks. Give some with 'at'.")
    return np.asarray(r[peopled])


def _warn_if_unresolved(scenario: Scenario) -> None:
    edges = exact_flows(scenario).edges
    if edges is None or covers(scenario):
        return
    if edges[1] - edges[0] > scenario.eps * (scenario.lo + float(scenario.a)):
        warn(f"At ε = {scenario.eps:g} the cells are wider than the kernel: the regimes are rough.")


def _notes(scenario: Scenario, refusals: dict[str, str]) -> list[str]:
    notes = [*scenario.notes, *filter(None, [scenario.balancing])]
    if math.isinf(scenario.hi):
        notes.append(
            f"The range is examined up to r = {highest_risk(scenario):g}, above which lies a "
            f"share {IGNORED_TAIL:g} of the partnerships."
        )
    elif (top := highest_risk(scenario)) < scenario.hi:
        notes.append(f"The range is examined up to r = {top:g}, above which is nearly nobody.")
    if isinstance(scenario.population, Classes):
        return [*notes, "Only 'exact' applies to a table; 'asympt fit' gives smooth densities."]
    return [*notes, *(f"No values from '{method}': {why}" for method, why in refusals.items())]

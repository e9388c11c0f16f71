"""`asympt.verify`."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike as _Path
from typing import Any

from asympt._rates.setting import risks
from asympt._scenario import BUILT_IN, Scenario, ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._support.checks import finite_list
from asympt._support.errors import InputError
from asympt._support.files import PathLike
from asympt._support.sweep import sweep
from asympt._support.types import SEXES, Progress
from asympt._verify.explain import explain
from asympt._verify.measure import Measurement, measure
from asympt._verify.plan import Plan, make_plan
from asympt._verify.result import Verification
from asympt._verify.rows import Row, judge
from asympt._verify.solutions import CLOSURE, MODELS, Comparison, compare

_TABLE_TOL, _ORDER_TOL = 1e-4, 1e-8
_FURTHER_HALVINGS = 2
# A scenario's name, the kind of work, and ε.
_Key = tuple[str, str, float | None]


def verify(
    scenarios: ScenarioLike | Iterable[ScenarioLike] | None = None,
    *,
    eps: Iterable[float] | None = None,
    at: Iterable[float] | float | None = None,
    solutions: bool = True,
    out: PathLike | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Measure the order at which each method's λ approaches its reference as ε → 0.

    The default is the built-in scenarios, with ε from 0.02 to 0.0025, and halved up to twice more
    if a derived method misses its order there. The error is the largest
    relative one over the risks `at`. With `solutions`, the local models are also compared with
    the exact model over time. `out` is a folder for figures and data. Any `executor` may share
    the work, with the same results.
    """
    eps, at = (
        None if x is None else finite_list(name, x) for name, x in (("eps", eps), ("at", at))
    )
    loaded = _load(scenarios)
    plans = sweep(make_plan, [(s, eps, at) for s in loaded], progress=progress, describe=_deriving)
    done: dict[_Key, Any] = {}
    for _ in range(1 + _FURTHER_HALVINGS * (eps is None)):
        jobs = {
            key: job for plan in plans for key, job in _jobs(plan, at, solutions) if key not in done
        }
        tasks = list(jobs.values())
        outcomes = sweep(_run, tasks, executor=executor, progress=progress, describe=_solving)
        done.update(zip(jobs, outcomes, strict=True))
        rows = [_rows(plan, done) for plan in plans]
        if not any(row.checked and row.missed for own in rows for row in own):
            break
        # An order is a limit. Smaller ε clears a right formula, and convicts a wrong one.
        plans = [
            replace(plan, eps=(*plan.eps, plan.eps[-1] / 2))
            if any(row.checked and row.missed for row in own)
            else plan
            for plan, own in zip(plans, rows, strict=True)
        ]
    tables = [comparison for key, comparison in done.items() if key[1] == "solutions"]
    result = Verification(
        rows=tuple(row for own in rows for row in own),
        solutions=tuple(distance for table in tables for distance in table.distances),
        _notes={plan.scenario.name: plan.notes for plan in plans},
        _unsolved=tuple(note for table in tables for note in table.skipped),
    )
    if out is not None:
        result._save(out)
    return result


def _jobs(plan: Plan, at: list[float] | None, solutions: bool) -> Iterator[tuple[_Key, tuple]]:
    name = plan.scenario.name
    layer_risks = next((trial.r for trial in plan.trials if trial.claim.method == "layer"), ())
    for eps in plan.eps:
        scenario = plan.scenario.with_eps(eps)
        yield (name, "rates", eps), (measure, scenario, plan.r, plan.trials)
        if solutions and layer_risks:
            yield (name, "closure", eps), (compare, scenario, layer_risks, MODELS[1:2], _ORDER_TOL)
    if solutions:
        across = tuple(risks(plan.scenario, at).tolist())
        yield (name, "solutions", None), (compare, plan.scenario, across, MODELS, _TABLE_TOL)


def _rows(plan: Plan, done: dict[_Key, Any]) -> list[Row]:
    def at_each_eps(kind: str) -> list[Any]:
        return [done[key] for eps in plan.eps if (key := (plan.scenario.name, kind, eps)) in done]

    return _rate_rows(plan, at_each_eps("rates")) + _closure_rows(plan, at_each_eps("closure"))


def _load(scenarios: Any) -> list[Scenario]:
    """The scenarios, under names that differ."""
    if isinstance(scenarios, str | _Path | Mapping | Scenario):
        scenarios = [scenarios]
    loaded: dict[str, Scenario] = {}
    for source in BUILT_IN if scenarios is None else scenarios:
        scenario = load_scenario(source)
        name = (
            scenario.name if scenario.name not in loaded else f"{scenario.name}-{len(loaded) + 1}"
        )
        loaded[name] = replace(scenario, name=name)
    if not loaded:
        raise InputError("There is no scenario to verify.")
    return list(loaded.values())


def _run(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)


def _deriving(scenario: Scenario, *_: Any) -> str:
    return f"{scenario.name}: deriving"


def _solving(function: Callable[..., Any], scenario: Scenario, *_: Any) -> str:
    what = "rates" if function is measure else "solutions"
    return f"{scenario.name}: {what} at ε = {scenario.eps:g}"


def _rate_rows(plan: Plan, measurements: list[Measurement]) -> list[Row]:
    rows = []
    for k, trial in enumerate(plan.trials):
        errors = [measurement.errors[k] for measurement in measurements]
        row = judge(trial.claim, plan.scenario.name, trial.sex, trial.r, plan.eps, errors)
        if row.missed and not row.checked:
            exact = [measurement.exact for measurement in measurements]
            row = replace(row, why=explain(plan.scenario, row, plan.r, exact))
        rows.append(row)
    return rows


def _closure_rows(plan: Plan, comparisons: list[Comparison]) -> list[Row]:
    if not comparisons or not all(comparison.distances for comparison in comparisons):
        return []
    rows = []
    for k, sex in enumerate(SEXES):
        distances = [comparison.distances[k] for comparison in comparisons]
        errors = [(max(distance.error), distance.uncertainty) for distance in distances]
        rows.append(judge(CLOSURE, plan.scenario.name, sex, distances[0].r, plan.eps, errors))
    return rows

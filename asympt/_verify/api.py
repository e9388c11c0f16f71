"""`asympt.verify`."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from asympt._rates.setting import risks
from asympt._scenario import BUILT_IN, Scenario, ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._support.checks import finite_list
from asympt._support.errors import InputError
from asympt._support.files import PathLike
from asympt._support.sweep import sweep
from asympt._support.types import Progress
from asympt._verify.explain import explain
from asympt._verify.measure import Measurement, Trial, measure
from asympt._verify.plan import Plan, make_plan
from asympt._verify.result import Verification
from asympt._verify.rows import Row, judge
from asympt._verify.solutions import compare

# After a miss: how often ε is halved, and how far. The second holds while the slope still rises.
_FURTHER, _WHILE_RISING = (2, 5e-4), (4, 1e-4)
_RISE = 0.05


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

    The default is the built-in scenarios, with ε from 0.02 to 0.0025. The error is the largest
    relative one over the risks `at`. A derived method that misses its order is tried at up to two
    smaller ε, or four while its slope still rises. With `solutions`, the local models are also
    compared with the exact model over time. `out` is a folder for figures and data. Any `executor`
    may share the work.
    """
    eps, at = (
        None if x is None else finite_list(name, x) for name, x in (("eps", eps), ("at", at))
    )
    loaded = _load(scenarios)
    planning = [(scenario, eps, at, solutions) for scenario in loaded]
    plans = sweep(
        make_plan, planning, progress=progress, describe=lambda s, *_: f"{s.name}: deriving"
    )
    if not any(plan.trials for plan in plans):
        raise InputError(
            f"No method applies to {loaded[0].name} at these risks, so there is nothing to verify. "
            + plans[0].skipped["smooth"]
        )

    def spread(function: Callable[..., Any], tasks: list[tuple[Any, ...]]) -> list[Any]:
        what = "orders" if function is measure else "whole solutions"
        return sweep(
            function,
            tasks,
            executor=executor,
            progress=progress,
            describe=lambda scenario, *_: f"{scenario.name}: {what} at ε = {scenario.eps:g}",
        )

    measured: dict[str, dict[float, Measurement]] = {scenario.name: {} for scenario in loaded}
    tasks = [(plan.scenario.with_eps(e), plan.r, plan.trials) for plan in plans for e in plan.eps]
    for halvings in count(1):
        for (scenario, *_), measurement in zip(tasks, spread(measure, tasks), strict=True):
            measured[scenario.name][scenario.eps] = measurement
        rows: list[Row] = []
        tasks = []
        for plan in plans:
            own = _rows(plan, measured[plan.scenario.name])
            rows += own.values()
            # An order is a limit. Smaller ε clears a right formula, and convicts a wrong one.
            smaller = min(measured[plan.scenario.name]) / 2
            again = [trial for trial, row in own.items() if _undecided(row, halvings, smaller)]
            if again:
                tasks.append((plan.scenario.with_eps(smaller), plan.r, again))
        if not tasks:
            break

    tables = spread(compare, [(s, tuple(risks(s, at).tolist())) for s in loaded if solutions])
    result = Verification(
        rows=tuple(rows),
        solutions=tuple(distance for table in tables for distance in table.distances),
        _notes={plan.scenario.name: [plan.regimes, *plan.skipped.values()] for plan in plans},
        _unsolved=tuple(note for table in tables for note in table.skipped),
    )
    if out is not None:
        result._save(out)
    return result


def _undecided(row: Row, halvings: int, eps: float) -> bool:
    """Whether a derived method that has missed its order is tried at this smaller ε."""
    if not (row.checked and row.missed):
        return False
    resolved = np.array(row.resolved)
    steps = np.diff(np.log(np.array([row.eps, row.error])[:, resolved]))
    slopes = steps[1] / steps[0]
    most, least = _WHILE_RISING if (np.diff(slopes)[-1:] > _RISE).any() else _FURTHER
    return halvings <= most and eps >= least


def _load(scenarios: Any) -> list[Scenario]:
    """The scenarios, under names that differ."""
    if scenarios is not None and (
        isinstance(scenarios, str | Mapping) or not isinstance(scenarios, Iterable)
    ):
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


def _rows(plan: Plan, measured: dict[float, Measurement]) -> dict[Trial, Row]:
    rows = {}
    for trial in plan.trials:
        errors = {eps: at.errors[trial] for eps, at in measured.items() if trial in at.errors}
        if not errors:
            continue
        name = plan.scenario.name
        row = judge(trial.claim, name, trial.sex, trial.r, list(errors), list(errors.values()))
        if row.missed and not row.checked:
            exact = [measured[eps].exact for eps in row.eps]
            row = replace(row, why=explain(plan.scenario, row, plan.r, exact))
        rows[trial] = row
    return rows

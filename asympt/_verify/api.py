"""`asympt.verify`."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, overload

import numpy as np

from asympt._methods import EXPANSIONS
from asympt._nonlocal.model import NonlocalModel
from asympt._nonlocal.reading import is_model
from asympt._nonlocal.reading import model as load_model
from asympt._scenario import BUILT_IN, Scenario, ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._scenario.numeric import risks
from asympt._support.arguments import typed_options
from asympt._support.checks import finite_list
from asympt._support.errors import InputError
from asympt._support.files import PathLike
from asympt._support.orders import NOT_FINITE
from asympt._support.sweep import sweep
from asympt._support.types import Progress
from asympt._verify.explain import explain
from asympt._verify.identities import identities
from asympt._verify.measure import Measurement, Trial, measure
from asympt._verify.models.api import verify_model
from asympt._verify.models.result import ModelVerification
from asympt._verify.plan import Plan, make_plan
from asympt._verify.result import Verification
from asympt._verify.rows import Identity, Row, judge
from asympt._verify.solutions import compare


@overload
def verify(scenarios: NonlocalModel, **options: Any) -> ModelVerification: ...
@overload
def verify(
    scenarios: ScenarioLike | Iterable[ScenarioLike] | None = None, **options: Any
) -> Verification: ...
@typed_options  # type: ignore[misc]
def verify(
    scenarios: Any = None,
    *,
    order: int | None = None,
    eps: Iterable[float] | float | None = None,
    at: Iterable[float] | float | None = None,
    solutions: bool = True,
    out: PathLike | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Verification | ModelVerification:
    """Measure the order at which each approximation approaches the exact answer as ε → 0.

    For scenarios, each method's λ is compared with its reference over a range of risks and five
    values of ε, which all methods share. K0–K5 and the steady state are put back into their
    equations. For a nonlocal model, the local limit and the closure are compared with it.

    Args:
        scenarios: One or more scenarios, or one nonlocal model; by default the built-in scenarios.
        order: For a nonlocal model, the one order to measure; by default 0, 2 and 4.
        eps: The values of ε, at least three for a verdict.
        at: The risks or positions.
        solutions: Also compare whole solutions over time.
        out: A folder for figures and data.
        executor: Any `concurrent.futures` executor, to share the work.
        progress: Called with a description, the steps done and their total.

    Returns:
        A `Verification`, or for a nonlocal model a `ModelVerification`.

    Example:
        >>> row = asympt.verify("fisher", order=2, solutions=False).rows[0]
        >>> row.method, round(row.measured_order), row.verdict
        ('local', 4, 'converges as claimed')
    """
    eps, at = (
        None if x is None else finite_list(name, x) for name, x in (("eps", eps), ("at", at))
    )
    sources = _sources(scenarios)
    if any(map(is_model, sources)):
        if len(sources) > 1:
            raise InputError("Verify a model by itself, with no other model or scenario.")
        return verify_model(
            load_model(sources[0]),
            order=order,
            eps=eps,
            at=at,
            solutions=solutions,
            out=out,
            executor=executor,
            progress=progress,
        )
    if order is not None:
        raise InputError("order is for a nonlocal model. A scenario's methods have their own.")
    loaded = _load(sources)
    planning = [(scenario, eps, at, solutions) for scenario in loaded]
    plans = sweep(
        make_plan, planning, progress=progress, describe=lambda s, *_: f"{s.name}: deriving"
    )
    if not any(plan.trials for plan in plans):
        raise InputError(
            f"No method applies to {loaded[0].name} at these risks, so there is nothing to verify. "
            + " ".join(plans[0].skipped)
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
    for (scenario, *_), measurement in zip(tasks, spread(measure, tasks), strict=True):
        measured[scenario.name][scenario.eps] = measurement
    rows = [_row(plan, t, measured[plan.scenario.name]) for plan in plans for t in plan.trials]
    tables = spread(compare, [(s, tuple(risks(s, at).tolist())) for s in loaded if solutions])
    result = Verification(
        rows=tuple(rows),
        solutions=tuple(distance for table in tables for distance in table.distances),
        identities=tuple(found for plan in plans for found in _identities(plan)),
        _notes={plan.scenario.name: [plan.regimes, *plan.skipped] for plan in plans},
        _unsolved=tuple(note for table in tables for note in table.skipped),
    )
    if out is not None:
        result._save(out)
    return result


def _sources(given: Any) -> list[Any]:
    if given is None:
        return list(BUILT_IN)
    is_one = (
        isinstance(given, str | Mapping)
        or hasattr(given, "columns")
        or not isinstance(given, Iterable)
    )
    return [given] if is_one else list(given)


def _load(sources: list[Any]) -> list[Scenario]:
    """The scenarios, under names that differ."""
    loaded: dict[str, Scenario] = {}
    for source in sources:
        scenario = load_scenario(source)
        name = (
            scenario.name if scenario.name not in loaded else f"{scenario.name}-{len(loaded) + 1}"
        )
        loaded[name] = replace(scenario, name=name)
    if not loaded:
        raise InputError("There is no scenario to verify.")
    return list(loaded.values())


def _row(plan: Plan, trial: Trial, measured: dict[float, Measurement]) -> Row:
    errors = [measured[eps].errors[trial] for eps in plan.eps]
    row = judge(trial.claim, plan.scenario.name, trial.sex, trial.r, plan.eps, errors)
    if row.missed and not row.checked and row.verdict != NOT_FINITE:
        exact = [measured[eps].exact for eps in plan.eps]
        return replace(row, why=explain(plan.scenario, row, plan.r, exact))
    return row


def _identities(plan: Plan) -> Iterator[Identity]:
    finest = plan.scenario.with_eps(plan.eps[-1])
    points = {t.claim.method: t.r for t in plan.trials if t.claim.method in EXPANSIONS}
    for method, r in points.items():
        yield from identities(finest, method, np.array(r))

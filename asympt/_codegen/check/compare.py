"""Compare what a generated file computes with its formulas, evaluated in mpmath."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from typing import Any, Literal, NamedTuple

import mpmath
import sympy as sp

from asympt._codegen.check import toolchains
from asympt._codegen.languages import LANGUAGES
from asympt._codegen.languages.toolchain import Call
from asympt._codegen.program.routines import Program, Routine
from asympt._formula.running_error import Evaluator
from asympt._support.encoding import printable
from asympt._support.types import Progress

TOLERANCE = 1e-12
_POINTS = 24
_MOST_DRAWS = 400
_RANGE = (1e-280, 1e280)
# Near a zero of f, no code has a small relative error. There an error is measured against this
# share of Σ |x ∂f/∂x|, so that it passes if moving the arguments by 1e-14 would explain it.
_SHARE_OF_SENSITIVITY = 0.01
_NUDGE = 2.0**-30


@dataclass(frozen=True)
class CodeCheck:
    """`error` is the largest relative error among the `values` compared; LaTeX has none."""

    status: Literal["passed", "failed", "skipped"]
    message: str
    error: float | None = None
    values: int = 0

    def __str__(self) -> str:
        return printable(f"Check {self.status}: {self.message}")


class _Case(NamedTuple):
    """A point and the exact results there, which are NaN if the routine must refuse it."""

    point: dict[sp.Symbol, float]
    exact: list[Any]


def check(
    program: Program, language: str, files: Mapping[str, str], progress: Progress
) -> CodeCheck:
    if reason := toolchains.missing_tool(language):
        if toolchains.in_ci():
            return CodeCheck("failed", f"{reason}, and CI is set.")
        return CodeCheck("skipped", f"{reason}.")
    tool = Path(LANGUAGES[language].TOOLCHAIN.tool).name
    cases = _cases(program, progress)
    unseen = [routine for routine in program.routines if routine not in cases]
    names = ", ".join(map(program.name_of, unseen))
    if unseen and not cases:
        return CodeCheck(
            "failed", f"at no point tried is {names} real and in the range of doubles."
        )
    calls = [
        Call(
            program.name_of(routine),
            [len(formulas) for formulas in routine.arrays.values()],
            [[case.point[symbol] for symbol in routine.symbols] for case in found],
        )
        for routine, found in cases.items()
    ]
    progress(f"Running {tool}", 0, 1)
    try:
        results = toolchains.run(language, program.name, files, calls)
    except toolchains.ToolchainError as error:
        return CodeCheck("failed", str(error))
    if not cases:
        return CodeCheck("passed", f"{tool} gave no warning.")
    verdict = _compare(cases, results, tool)
    omission = f" Not compared, being nowhere real and finite: {names}." * bool(unseen)
    return replace(verdict, message=verdict.message + omission + program.scope)


def _cases(program: Program, progress: Progress) -> dict[Routine, list[_Case]]:
    """Seeded points for each routine, leaving out those where doubles cannot hold its results."""
    random = Random(0)
    inside: dict[Routine, list[_Case]] = {routine: [] for routine in program.routines}
    outside: dict[Routine, list[_Case]] = {routine: [] for routine in program.routines}
    for _ in range(_MOST_DRAWS):
        wanting = [routine for routine, found in inside.items() if len(found) < _POINTS]
        if not wanting:
            break
        progress("Evaluating in mpmath", min(map(len, inside.values())), _POINTS)
        point = program.sample(random)
        for routine in wanting:
            evaluate = _evaluator(routine, point)
            if not all(evaluate(condition) is True for condition in routine.requires):
                outside[routine].append(_Case(point, [mpmath.nan] * len(routine.results)))
                continue
            exact = list(map(evaluate, routine.results.values()))
            if all(value == 0 or _RANGE[0] < abs(value) < _RANGE[1] for value in exact):
                inside[routine].append(_Case(point, exact))
    return {each: found + outside[each][:_POINTS] for each, found in inside.items() if found}


def _compare(cases: Mapping[Routine, list[_Case]], results: list[float], tool: str) -> CodeCheck:
    expected = [
        (routine, index, case)
        for routine, found in cases.items()
        for case in found
        for index in range(len(case.exact))
    ]
    errors = [_error(*each, got) for each, got in zip(expected, results, strict=True)]
    worst = max(errors)
    if worst <= TOLERANCE:
        message = f"{tool} gave no warning, and {len(errors)} values match mpmath to {worst:.1e}."
        return CodeCheck("passed", message, worst, len(errors))
    position = errors.index(worst)
    routine, index, case = expected[position]
    where = ", ".join(f"{symbol} = {case.point[symbol]!r}" for symbol in routine.symbols)
    message = (
        f"{list(routine.results)[index]} is {results[position]!r}, "
        f"but mpmath gives {float(case.exact[index])!r}, at {where}."
    )
    return CodeCheck("failed", message, worst if math.isfinite(worst) else None, len(errors))


def _error(routine: Routine, index: int, case: _Case, got: float) -> float:
    exact = case.exact[index]
    if mpmath.isnan(exact) or not math.isfinite(got):
        return 0.0 if mpmath.isnan(exact) and math.isnan(got) else math.inf
    difference, scale = abs(got - exact), abs(exact)
    if difference > TOLERANCE * scale:
        sensitivity = _sensitivity(routine, index, case)
        scale = max(scale, _SHARE_OF_SENSITIVITY * sensitivity)
    if not scale:
        return math.inf if difference else 0.0
    return float(difference / scale)


def _sensitivity(routine: Routine, index: int, case: _Case) -> Any:
    formula = list(routine.results.values())[index]
    nudged = (case.point | {x: case.point[x] * (1 + _NUDGE)} for x in routine.symbols)
    changes = (_evaluator(routine, point)(formula) - case.exact[index] for point in nudged)
    return mpmath.fsum(changes, absolute=True) / _NUDGE


def _evaluator(routine: Routine, point: dict[sp.Symbol, float]) -> Evaluator:
    return Evaluator({symbol: point[symbol] for symbol in routine.symbols}, routine.definitions)

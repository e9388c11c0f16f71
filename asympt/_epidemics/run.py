"""`asympt.simulate`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from asympt._epidemics.models import MODELS
from asympt._epidemics.outcome import assemble
from asympt._epidemics.renewal import threshold_gap
from asympt._epidemics.result import Simulation
from asympt._epidemics.source import Source, load
from asympt._epidemics.spec import VARIABLES, Spec
from asympt._epidemics.time_course import risk_grid_error, run_course
from asympt._scenario.keys import check_keys
from asympt._scenario.values import read_parameters
from asympt._support.arguments import typed_options
from asympt._support.checks import finite_list, positive, whole, within
from asympt._support.errors import InputError, warn
from asympt._support.files import PathLike
from asympt._support.types import Array, Progress

MAX_TIMES = 10_000
_GRID_RTOL = 1e-3
_ODE_RTOL = 1e-8


@typed_options
def simulate(
    model: Source,
    *,
    times: Iterable[float] | float | None = None,
    step: float | None = None,
    rtol: float | None = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Run one of the epidemic models, and find its R₀, growth rate and endemic state.

    Args:
        model: An example ("sia", "gonorrhea", "pairs", "pairs-infection", "si" or "risk-age"), a
            TOML file, a mapping of the same shape, or a scenario, which runs as the S-I-A model. In
            a mapping, a rate or a mixing rule may be a Python function. The command `asympt
            simulate --example NAME` prints a commented file.
        times: When to report, in place of the model's [run] table.
        step: A fixed step. Otherwise, where age is resolved, it is halved until `rtol` is met.
        rtol: The relative error; by default 1e-3, or 1e-8 with no grid in age or risk.
        out: A folder for CSV files and figures.
        progress: Called with a description, the steps done and their total.

    Returns:
        A `Simulation`.

    Example:
        >>> run = asympt.simulate("gonorrhea", times=[0, 10])
        >>> round(run.R0, 2), run.prevalence["F"].shape
        (1.86, (2, 2))
    """
    tables, folder = load(model)
    settings = check_keys(
        tables.get("run", {}), ("times", "end", "points", "step", "rtol"), "[run]"
    )
    if step is not None or rtol is not None:
        # Each sets the accuracy, so either one replaces both of the file's.
        settings = {key: x for key, x in settings.items() if key not in ("step", "rtol")}
    given = {"times": times, "step": step, "rtol": rtol}
    settings |= {key: value for key, value in given.items() if value is not None}
    t = _times(settings)
    step = positive("step", settings["step"]) if "step" in settings else None
    rtol = within("rtol", settings["rtol"], 1e-11, 0.5) if "rtol" in settings else None
    parameters = read_parameters(tables.get("parameters", {}), VARIABLES)
    spec = Spec(tables, parameters, folder, float(t[-1]), rtol or _GRID_RTOL)
    built = MODELS[tables["model"]][1](spec)
    tolerance = rtol or (_GRID_RTOL if built.span or built.coarser else _ODE_RTOL)
    course = run_course(built, t, step, tolerance, progress)
    if progress:
        progress("Finding R0 and the endemic state", 0, 1)
    thresholds = built.thresholds()
    if thresholds.failure:
        warn(thresholds.failure)
    errors = {"counts": course.error}
    if thresholds.error is not None:
        errors["thresholds"] = thresholds.error
    if built.coarser:
        rough = run_course(built.coarser, t, course.step, tolerance, progress)
        errors["risk_grid"] = risk_grid_error(built, course, rough)
        if thresholds.error is not None:
            gap = threshold_gap(replace(built.coarser.thresholds(), endemic=None), thresholds) / 3
            errors["thresholds"] = max(thresholds.error, gap)
    _warn_of_misses(errors, tolerance, step_is_fixed=bool(step and built.span and not rtol))
    result = assemble(tables["model"], built, t, course, thresholds, errors)
    if out is not None:
        result._save(out)
    return result


def _times(settings: Mapping[str, Any]) -> Array:
    if "times" not in settings:
        points = whole("points", settings.get("points", 101), 2, MAX_TIMES)
        end = within("end", positive("end", settings.get("end", 100)), 1e-100, 1e100)
        return np.linspace(0, end, points)
    t = np.unique(finite_list("times", settings["times"]))
    if t[0] < 0:
        raise InputError(f"times must not be negative, but one is {t[0]:g}.")
    if t[-1] < 1e-100:
        raise InputError("times must include one above 0.")
    if len(t) > MAX_TIMES:
        raise InputError(f"There are {len(t)} times, past the limit of {MAX_TIMES}.")
    return t


def _warn_of_misses(errors: Mapping[str, float], rtol: float, *, step_is_fixed: bool) -> None:
    finer = "Raise classes." if "risk_grid" in errors else ""
    remedies = {
        "counts": ("The head counts have", "On a grid of ages, set a smaller step."),
        "thresholds": (
            "R0, the growth rate or the endemic state has",
            finer or "R0 may be near 1, or the mixing narrow in age.",
        ),
        "risk_grid": ("The division into classes gives the head counts", finer),
    }
    for key, error in errors.items():
        if error > rtol and not (key == "counts" and step_is_fixed):
            subject, remedy = remedies[key]
            warn(f"{subject} an estimated error of {error:.1e}, above rtol = {rtol:g}. {remedy}")

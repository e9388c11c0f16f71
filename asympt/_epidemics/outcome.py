"""From the solvers' vectors to a `Simulation`."""

import math

import numpy as np

from asympt._epidemics.data import Profile
from asympt._epidemics.dynamics import Model, Thresholds
from asympt._epidemics.result import Simulation
from asympt._epidemics.time_course import TimeCourse
from asympt._support.types import Array
from asympt.mixing._arrays import quotient


def assemble(
    name: str,
    model: Model,
    t: Array,
    course: TimeCourse,
    thresholds: Thresholds,
    errors: dict[str, float],
) -> Simulation:
    counts = course.counts
    ages, densities, profiles = _densities(course)
    return Simulation(
        model=name,
        t=t,
        risk=dict(model.risk),
        counts=counts,
        prevalence={sex: quotient(I, N) for sex, (I, N) in _infected(model, counts).items()},
        entered=course.totals[:, -2],
        died=course.totals[:, -1],
        R0=thresholds.R0,
        growth_rate=thresholds.growth_rate,
        endemic=None if thresholds.endemic is None else dict(thresholds.endemic),
        singles_per_pair=thresholds.singles_per_pair,
        ages=ages,
        densities=densities,
        step=course.step,
        error_estimate=errors,
        notes=(*model.notes, *thresholds.notes, *filter(None, [thresholds.failure])),
        _title=model.title,
        _members=model.members,
        _profiles=profiles,
    )


def _infected(model: Model, counts: dict[str, Array]) -> dict[str, tuple[Array, Array]]:
    """The infected and the sexually active [time, class], for each sex that can be infected."""
    found: dict[str, dict[str, Array]] = {}
    for name, members in model.members.items():
        for sex, status in members.items():
            by_status = found.setdefault(sex, {})
            by_status[status] = counts[name] + by_status.get(status, 0)
    return {sex: (x["I"], x["S"] + x["I"]) for sex, x in found.items() if "I" in x}


def _densities(
    course: TimeCourse,
) -> tuple[dict[str, Array], dict[str, Array], tuple[Profile, ...]]:
    """The last state for each unit of age, without the cell that holds everyone older."""
    ages, densities, profiles = {}, {}, []
    for name, axes in course.system.axes.items():
        resolved = {label: axis for label, axis in axes.items() if axis.cells > 1}
        if not resolved:
            continue
        cells = course.final[name].reshape(-1, *(axis.cells for axis in resolved.values()))
        widths = [np.ones(len(cells))]
        for place, (label, axis) in enumerate(resolved.items(), start=1):
            edges = axis.edges(course.offset)[:-1]
            ages[label] = (edges[:-1] + edges[1:]) / 2
            widths.append(np.diff(edges))
            along = cells.sum(axis=tuple(i for i in range(1, cells.ndim) if i != place))
            profiles.append(Profile(name, label, quotient(along[:, :-1], widths[-1])))
        inner = cells[tuple(slice(len(width)) for width in widths)]
        densities[name] = quotient(inner, math.prod(np.ix_(*widths)))
    return ages, densities, tuple(profiles)

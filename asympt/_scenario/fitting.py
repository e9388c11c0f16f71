"""Smooth densities for a survey table, by maximum likelihood.

A class reaches halfway across the gap to each neighbour. The shape maximises
Σ n_k log p_k, where p_k is its share of the mass in class k, and the scale matches the head count.
"""

import os
from collections.abc import Iterable, Mapping
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, xlogy

from asympt._scenario.families import FAMILIES, Family
from asympt._scenario.fit_prevalence import smooth_prevalence
from asympt._scenario.fit_result import Fit, SexFit
from asympt._scenario.keys import folded
from asympt._scenario.load import BUILT_IN, ScenarioLike, checked, scenario
from asympt._scenario.model import Scenario
from asympt._scenario.population import KEYS, Classes, wished_total
from asympt._support.arguments import typed_options
from asympt._support.checks import choice
from asympt._support.errors import InputError, warn
from asympt._support.files import PathLike
from asympt._support.frames import is_pandas
from asympt._support.types import PLURAL, SEXES, Array, Sex

if TYPE_CHECKING:
    from pandas import DataFrame

# The values of the 1996 paper, for a table that comes without a scenario.
_ACCEPTANCE = {"eps": 0.1, "a": 1}
_POOR_SHARE = 0.1
_STARTS = 15


@typed_options
def fit(
    source: "ScenarioLike | DataFrame",
    *,
    family: str = "power",
    eps: float | None = None,
    open_class_mean: float | None = None,
    out: PathLike | None = None,
    plot: bool = False,
) -> Fit:
    """Fit a smooth density for each sex to a survey table, so that the expansions apply.

    Args:
        source: Head counts by partners a year and by sex, as a CSV or .xlsx file or a DataFrame. It
            may also be a scenario that has such a table, and all else in it is then kept.
        family: "power", "exponential" or "lognormal".
        eps: The kernel's width ε; by default the scenario's, or 0.1 for a bare table.
        open_class_mean: The mean of a bare table's last class, if that is open, as 10+ is.
        out: A TOML file to write the fitted scenario to.
        plot: Also write a figure of the fit beside `out`.

    Returns:
        A `Fit`, whose `scenario` goes into the other functions.

    Example:
        >>> table = {"risk": [1, 2, 3, 4], "female": [800, 160, 32, 8], "male": [750, 190, 45, 15]}
        >>> survey = {"population": {"table": table}, "acceptance": {"eps": 0.1, "a": 1}}
        >>> found = asympt.fit(survey, family="exponential")
        >>> round(found.female.parameters["rate"], 1)
        1.6
    """
    shape = FAMILIES[choice("family", family, FAMILIES)]
    survey = _survey(source, open_class_mean).with_eps(eps)
    people = survey.population
    if not isinstance(people, Classes):
        raise InputError(f"{survey.name} has smooth densities already; a fit needs a table.")
    if plot and out is None:
        raise InputError("The figure goes beside the scenario's file, so name that file (--out).")
    people, brackets, notes = _active(survey, people)
    for sex in SEXES:
        if np.count_nonzero(getattr(people, KEYS[sex])) < 3:
            raise InputError(f"A fit needs {PLURAL[sex]} in at least 3 classes.")
    edges = _edges(np.array(people.risk), brackets, float(survey.a))
    found = {sex: _maximise(shape, edges, np.array(getattr(people, KEYS[sex]))) for sex in SEXES}
    tables = _tables(survey, shape, edges, {sex: found[sex][0] for sex in SEXES})
    if tables["infection"]["initial"] == "prevalence" and people.prevalence is not None:
        tables["infection"]["initial"], remark = smooth_prevalence(people)
        notes.append(remark)
    smooth = checked(tables, f"{survey.name}-fit", Path())
    female, male = (_quality(people, smooth, sex, *found[sex]) for sex in SEXES)
    result = Fit(family, smooth, np.array(people.risk), edges, female, male, tuple(notes))
    if out is not None:
        if isinstance(source, str | os.PathLike) and Path(out).resolve() == Path(source).resolve():
            raise InputError(f"{out} is the file being fitted. Write the result to another.")
        result._save(Path(out), plot)
    return result


def _survey(source: Any, open_class_mean: float | None) -> Scenario:
    if isinstance(source, str | os.PathLike):
        is_table = source not in BUILT_IN and Path(source).suffix.lower() != ".toml"
    elif isinstance(source, Mapping):
        is_table = not {"population", "acceptance"} & set(map(folded, source))
    else:
        is_table = is_pandas(source) or isinstance(source, list)
    if not is_table:
        if open_class_mean is not None:
            raise InputError("A scenario gives its own open_class_mean, under [population].")
        return scenario(source)
    population = {"table": source, "balance": "harmonic"}
    population |= {} if open_class_mean is None else {"open_class_mean": open_class_mean}
    name = Path(source).stem if isinstance(source, str | os.PathLike) else "table"
    return checked({"population": population, "acceptance": _ACCEPTANCE}, name, Path())


def _active(survey: Scenario, people: Classes) -> tuple[Classes, Array, list[str]]:
    """The classes that have partners, the least and the most in each, and notes."""
    read = survey._survey if survey._survey and survey._survey.people == people else None
    brackets = np.array(read.brackets) if read else np.transpose([people.risk, people.risk])
    if people.risk[0] > 0:
        return people, brackets, list(survey.notes)
    note = (
        f"The fit leaves out the {people.female[0]:g} women and {people.male[0]:g} men with no "
        "partners, who take no part in the mixing."
    )
    rest = Classes(*(column and column[1:] for column in vars(people).values()))
    return rest, brackets[1:], [*survey.notes, note]


def _edges(risk: Array, brackets: Array, a: float) -> Array:
    middles = (brackets[:-1, 1] + brackets[1:, 0]) / 2
    # The range stays where both risk and the kernel's width are positive.
    lowest = max(2 * risk[0] - middles[0], 0.0, (risk[0] - a) / 2)
    edges = np.r_[lowest, middles, 2 * risk[-1] - middles[-1]]
    return np.array([float(f"{edge:.13g}") for edge in edges])


def _maximise(
    family: Family, edges: Array, counts: Array
) -> tuple[dict[str, float], Array, list[str]]:
    """The rounded parameters, the counts that they give, and those that ended at a bound."""
    parameters = family.parameters(edges)
    shares = counts / counts.sum()
    lower, upper = np.transpose([parameter.bounds for parameter in parameters])
    values: list[float] = []
    at_bound = []

    def misfit(x: Iterable[float]) -> float:
        free = [p.value(item) for p, item in zip(parameters[len(values) :], x, strict=True)]
        masses = family.log_masses(edges, *values, *free)
        divergence = xlogy(shares, shares).sum() - shares @ (masses - logsumexp(masses))
        return float(divergence) if np.isfinite(divergence) else 1e300

    # Each parameter is rounded in turn, and those after it make up for the rounding.
    with np.errstate(all="ignore"):
        x = np.array(min(product(*np.linspace(lower, upper, _STARTS + 2)[1:-1].T), key=misfit))
        for i, parameter in enumerate(parameters):
            for _restart in range(2):
                x = minimize(
                    misfit,
                    x,
                    method="Nelder-Mead",
                    bounds=list(zip(lower[i:], upper[i:], strict=True)),
                    options={"xatol": 1e-8, "fatol": 1e-14, "maxfev": 3000},
                ).x
            if np.isclose(x[0], parameter.bounds, rtol=1e-4).any():
                at_bound.append(parameter.name)
            values.append(parameter.rounded(x[0]))
            x = x[1:]
        masses = family.log_masses(edges, *values)
        scale = float(f"{counts.sum() * np.exp(-logsumexp(masses)):.7g}")
    if not 0 < scale < np.inf:
        raise InputError(f"{family.title}: no such density fits this table. Try another family.")
    named = {parameter.name: value for parameter, value in zip(parameters, values, strict=True)}
    return {"scale": scale, **named}, np.exp(masses + np.log(scale)), at_bound


def _tables(
    survey: Scenario, family: Family, edges: Array, values: Mapping[Sex, Mapping[str, float]]
) -> dict[str, Any]:
    tables = survey.to_dict()
    parameters = tables.setdefault("parameters", {})
    population = tables["population"]
    del population["table"]
    population["range"] = [float(edges[0]), float(edges[-1])]
    for sex in SEXES:
        names = [f"{name}_{sex}" for name in values[sex]]
        if taken := sorted(parameters.keys() & names):
            raise InputError(f"The fit needs the name {taken[0]}. Rename that parameter.")
        parameters.update(zip(names, values[sex].values(), strict=True))
        population[KEYS[sex]] = f"{names[0]}*{family.shape.format(*names[1:])}"
    return tables


def _quality(
    people: Classes,
    smooth: Scenario,
    sex: Sex,
    parameters: dict[str, float],
    fitted: Array,
    at_bound: list[str],
) -> SexFit:
    observed = np.array(getattr(people, KEYS[sex]))
    log_fitted = np.log(np.maximum(fitted, np.finfo(float).tiny))
    deviance = 2 * np.sum(xlogy(observed, observed) - observed * log_fitted - observed + fitted)
    result = SexFit(
        parameters=parameters,
        observed=observed,
        fitted=fitted,
        misplaced=float(abs(fitted - observed).sum() / (2 * observed.sum())),
        deviance=max(float(deviance), 0.0),
        degrees_of_freedom=len(observed) - len(parameters),
        partnerships_observed=wished_total(people, sex).value,
        partnerships_fitted=wished_total(smooth.population, sex).value,
    )
    if result.misplaced > _POOR_SHARE:
        warn(
            f"The fit is poor: it puts {result.misplaced:.0%} of the {PLURAL[sex]} in the wrong "
            "class. Try another family."
        )
    elif at_bound:
        warn(
            f"The {PLURAL[sex]}'s {at_bound[0]} ended at the limit of its search, so the table "
            "does not determine it. Another family may fit better."
        )
    return result

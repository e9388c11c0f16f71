"""A scenario's population as the classes of the S-I-A model, with its kernel as the mixing."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

from asympt._epidemics.panels import Panels
from asympt._epidemics.spec import MAX_CLASSES, Spec, SpecTable
from asympt._formula.integral import integral
from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R, Z
from asympt._scenario import BUILT_IN, Scenario, scenario
from asympt._scenario.load import checked
from asympt._scenario.population import Classes, wished_rate, wished_total
from asympt._support.checks import whole
from asympt._support.errors import InputError
from asympt._support.types import SEXES, Array, Sex, opposite
from asympt.mixing._arrays import quotient

_CLASSES_A_KERNEL_WIDTH = 20
_DEFAULT_CLASSES = (100, 640)
# With no highest risk, the last class starts where this share of partnerships is left.
_TAIL_SHARE = 1e-4
_MOST_DOUBLINGS = 12


@dataclass(frozen=True)
class Filled:
    """`merged` has neighbouring classes joined, where the classes are a grid."""

    spec: Spec
    sections: dict[str, SpecTable]
    merged: dict[str, SpecTable] | None
    notes: tuple[str, ...]


def fill(spec: Spec, sections: dict[str, SpecTable]) -> Filled:
    """Supply from the scenario whatever the model's own tables leave out."""
    loaded = _load(spec)
    for section in sections.values():
        for key in {"risk", "partners", "population"} & section.entries.keys():
            raise InputError(f"{section.entry(key)[0]} clashes with the scenario, which gives it.")
    tables = {"mixing": _kernel_rule(loaded), **spec.tables}
    notes = [loaded.balancing] if loaded.balancing and "balance" not in tables else []
    notes += loaded.notes
    if "balance" not in tables and "mixing" not in spec.tables and _has_surplus(loaded):
        tables["balance"] = "none"
        notes.append("The sex that is chosen is in surplus and, as in the scenario, not balanced.")
    spec, people = replace(spec, tables=tables), loaded.population
    if isinstance(people, Classes):
        if "classes" in tables:
            raise InputError("classes divides a range of risk, but this scenario has a table.")
        risk = np.array(people.risk)
        counts = {"F": np.array(people.female), "M": np.array(people.male)}
        columns = {sex: (counts[sex], risk * counts[sex]) for sex in SEXES}
        return Filled(spec, _supplied(sections, loaded, risk, columns), None, tuple(notes))
    points = _grid(loaded, tables.get("classes"))
    edges = np.append(points[:-1:2], loaded.hi)
    columns = {sex: _class_totals(loaded, sex, edges) for sex in SEXES}
    pairs = {sex: (n[::2] + n[1::2], w[::2] + w[1::2]) for sex, (n, w) in columns.items()}
    notes.append(f"Risk is divided into {len(edges) - 1} classes, evenly in log(r + a).")
    if loaded.hi == math.inf:
        notes.append(
            f"The last class holds everyone above r = {edges[-2]:.5g}. Where like mixes with like, "
            "R0 and the growth rate rise with that cut, which the error estimate leaves out."
        )
    fine = _supplied(sections, loaded, points[1::2], columns)
    return Filled(spec, fine, _supplied(sections, loaded, points[2::4], pairs), tuple(notes))


def _load(spec: Spec) -> Scenario:
    source = spec.tables["scenario"]
    if isinstance(source, Mapping):
        return checked(source, "scenario", spec.folder)
    is_path = isinstance(source, str) and source not in BUILT_IN
    return scenario(spec.folder / source if is_path else source)


def _kernel_rule(loaded: Scenario) -> dict[str, Any]:
    own, other = sp.symbols("r_f r_m" if loaded.chooser == "female" else "r_m r_f")
    acceptance = loaded.kernel.xreplace({Z: (other - own) / (loaded.eps * (own + loaded.a))})
    return {"rule": "asymmetric", "acceptance": acceptance, "chooser": loaded.chooser}


def _has_surplus(loaded: Scenario) -> bool:
    chooser = loaded.choosing_sex
    wanted, offered = (
        wished_total(loaded.population, x).value for x in (chooser, opposite(chooser))
    )
    return loaded.balance == "none" and offered > wanted * (1 + 1e-9)


def _grid(loaded: Scenario, count: Any) -> Array:
    """The edges and the middles of the classes in turn, evenly spaced in log(r + a)."""
    a = float(loaded.a)
    bottom, top = loaded.lo + a, loaded.hi + a
    if top == math.inf:
        ladder = bottom * 2.0 ** np.arange(_MOST_DOUBLINGS + 1)
        offers = [_class_totals(loaded, sex, np.append(ladder - a, np.inf))[1] for sex in SEXES]
        left = np.max([1 - np.cumsum(w) / w.sum() for w in offers], axis=0)
        top = ladder[min(int(np.argmax(left < _TAIL_SHARE)) + 1, _MOST_DOUBLINGS)]
    if count is None:
        wanted = _CLASSES_A_KERNEL_WIDTH * math.log(top / bottom) / loaded.eps
        count = 2 * math.ceil(np.clip(wanted, *_DEFAULT_CLASSES) / 2)
    elif whole("classes", count, 2, MAX_CLASSES) % 2:
        raise InputError(f"classes must be even, for the error estimate, not {count}.")
    return np.maximum(np.geomspace(bottom, top, 2 * count + 1) - a, loaded.lo)


def _class_totals(loaded: Scenario, sex: Sex, edges: Array) -> tuple[Array, Array]:
    """The people in each class, and the partnerships that they wish for."""
    panels = Panels(edges[1:-1], 12)

    def totals(density: sp.Expr) -> Array:
        inner = (vectorised(density, R)(panels.nodes) * panels.weights).reshape(-1, panels.order)
        # The end classes may hold a singularity or an infinite tail.
        first, last = (integral(density, R, *map(float, x)).value for x in (edges[:2], edges[-2:]))
        if not math.isfinite(first + last):
            raise InputError(f"The scenario has infinitely many people: ∫ {density} dr diverges.")
        return np.maximum([first, *inner.sum(axis=1), last], 0)

    offers = totals(wished_rate(loaded.population, sex) * loaded.density(sex))
    exact_total = wished_total(loaded.population, sex).value
    return totals(loaded.density(sex)), offers * (exact_total / offers.sum())


def _supplied(
    sections: dict[str, SpecTable],
    loaded: Scenario,
    risk: Array,
    columns: Mapping[Sex, tuple[Array, Array]],
) -> dict[str, SpecTable]:
    filled: dict[str, SpecTable] = {}
    for sex, (people, offers) in columns.items():
        section = sections[sex]
        values = {"risk": risk, "population": people, "partners": quotient(offers, people)}
        supplied: dict[str, Any] = {**values, "beta": loaded.beta(sex)}
        if "infected" not in section:
            supplied["prevalence"] = np.clip(vectorised(loaded.initial, R)(risk), 0, 1)
        entries = {key: (f"The scenario's {key}", value) for key, value in supplied.items()}
        filled[sex] = replace(section, entries={**entries, **section.entries})
    return {sex: filled[sex] for sex in sections}

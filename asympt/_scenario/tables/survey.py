"""Head counts by risk class, from a table as surveys publish it. docs/surveys.md has more."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from asympt._scenario.population import Classes
from asympt._scenario.tables import workbook
from asympt._scenario.tables.cells import Stored, numbers
from asympt._scenario.tables.delimited import read_delimited
from asympt._scenario.tables.head_counts import Counted, people_per_unit
from asympt._scenario.tables.in_memory import sheet_of
from asympt._scenario.tables.labels import Bracket, read_class
from asympt._scenario.tables.prevalence import pooled
from asympt._scenario.tables.sheet import Sheet
from asympt._scenario.tables.tallies import Tallied, read_tallies
from asympt._support.errors import InputError, warn
from asympt._support.types import PLURAL, SEXES

MAX_CLASSES = 5000
# What surveys write in place of a refusal or "don't know".
_CODE = re.compile(r"7{2,}|8{2,}|9+[789]")


class Survey(NamedTuple):
    """The `people`, with the range that each class covers, and `notes` on how they were read."""

    people: Classes
    brackets: tuple[Bracket, ...]
    notes: tuple[str, ...]


def read_survey(
    table: Any,
    *,
    open_class_mean: float | None = None,
    sheet: str | None = None,
    with_prevalence: bool = True,
) -> Survey:
    """`table` is a file's path, a DataFrame, a mapping of columns or a list of records."""
    grid = _sheet(table, sheet)
    items, is_by_person, notes = read_tallies(grid, with_prevalence)
    counted, brackets = _numbers(grid, items)
    if not brackets:
        raise InputError(f"{grid.source} has no classes under its header.")
    classed = [(tally, amount) for tally, amount in counted if _is_classed(tally)]
    groups: dict[Bracket, list[tuple[Tallied, float]]] = {}
    for bracket, entry in zip(brackets, classed, strict=True):
        groups.setdefault(bracket, []).append(entry)
    if len(groups) > MAX_CLASSES:
        raise InputError(f"{grid.source} has more than the limit of {MAX_CLASSES} classes.")
    groups = dict(sorted(groups.items()))
    _check_distinct(grid.source, groups, is_by_person)
    risks, remarks = _risks({x: group[0][0] for x, group in groups.items()}, open_class_mean)
    scale, scaling = people_per_unit(grid, counted)
    female, male = (
        tuple(
            scale[sex] * math.fsum(x for t, x in group if t.sex == sex) for group in groups.values()
        )
        for sex in SEXES
    )
    notes += [*scaling, *remarks, *_left_out(counted)]
    prevalence = None
    if with_prevalence and all(tally.prevalence for tally, _ in classed):
        cells = {
            risk: [(t.prevalence, x * scale[t.sex]) for t, x in group if t.prevalence and t.sex]
            for risk, group in zip(risks, groups.values(), strict=True)
        }
        try:
            prevalence, differ = pooled(cells, grid.delimiter)
        except InputError as fault:  # The rest of the table holds without it.
            warn(f"{fault} The table's prevalence is not used.")
        else:
            both = " Both sexes start alike, at each class's mean." * differ
            notes.append(f"The table's prevalence is the initial state.{both}")
    elif any(heading.role == "prevalence" for heading in grid.header.headings):
        cause = "one sex lacks it" if with_prevalence else "initial is given"
        notes.append(f"The table's prevalence is not used, since {cause}.")
    if is_by_person:
        _warn_of_codes(groups)
    elif not isinstance(table, dict):
        _warn_of_lost_thousands(classed)
    return Survey(Classes(risks, female, male, prevalence), tuple(groups), tuple(notes))


def _sheet(table: Any, name: str | None) -> Sheet:
    is_file = isinstance(table, str | os.PathLike)
    if is_file and Path(table).suffix.lower() in workbook.SUFFIXES:
        return workbook.read_workbook(table, name)
    if name is not None:
        raise InputError("sheet names a sheet of an .xlsx workbook, but the table is not one.")
    return read_delimited(table) if is_file else sheet_of(table)


def _is_classed(tally: Tallied) -> bool:
    return tally.kind == "class" and tally.sex is not None


def _numbers(sheet: Sheet, items: Sequence[Tallied]) -> tuple[Counted, list[Bracket]]:
    """Each tally's amount, and the range of each that is in a class."""
    # Only the classes need a number: a refusal's count may be suppressed, and a total blank.
    items = [x for x in items if _is_classed(x) or isinstance(read_class(x.amount.text), str)]
    labels = [(x.risk, read_class(x.risk.text)) for x in items if _is_classed(x)]
    single = [
        cell._replace(text=label) if label and label != cell.text else cell
        for cell, label in labels
        if not isinstance(label, Bracket)
    ]
    cells = [*single, *(x.amount for x in items)]
    columns = [at for at, x in enumerate(sheet.header.headings) if x.role == "percent"]
    percentages = [row[at].rstrip(" %") for _, row in sheet.rows for at in columns]
    values = numbers(cells, sheet.delimiter, percentages)
    for cell, value in zip(cells, values, strict=True):
        if not 0 <= value < 1e100:
            fault = "negative" if value < 0 else "too large"
            raise InputError(f"{cell.place} is {value:g}, which is {fault}.")
    points = (Bracket(value, value) for value in values)
    brackets = [label if isinstance(label, Bracket) else next(points) for _, label in labels]
    return list(zip(items, values[len(single) :], strict=True)), brackets


def _check_distinct(source: str, groups: dict[Bracket, Any], is_by_person: bool) -> None:
    for group in () if is_by_person else groups.values():
        seen: dict[Any, Tallied] = {}
        for tally, _ in group:
            if (first := seen.setdefault(tally.sex, tally)) is not tally:
                raise InputError(
                    f"{source}, {tally.place}: risk {tally.risk.text} is also given at "
                    f"{first.place}. Give each class once, with its counts added up."
                )
    for lower, upper in pairwise(groups):
        # Ranges such as 1-5 and 5-10 may share an end.
        touch = lower.lo < lower.hi == upper.lo < upper.hi
        if upper.lo <= lower.hi and not touch:
            first, second = groups[lower][0][0], groups[upper][0][0]
            raise InputError(
                f"{source}, {second.place}: the class {second.risk.text} overlaps "
                f"{first.risk.text} at {first.place}, so they may hold the same people or "
                "different ones. Remove any subtotal, and give both sexes the same classes."
            )


def _risks(
    classes: dict[Bracket, Tallied], mean: float | None
) -> tuple[tuple[float, ...], list[str]]:
    risks = {bracket: (bracket.lo + bracket.hi) / 2 for bracket in classes}
    ranges = [f"{classes[x].risk.text} at {risks[x]:g}" for x in classes if x.lo < x.hi < math.inf]
    shown = ", ".join(ranges[:6]) + ", and so on" * (len(ranges) > 6)
    notes = [f"Classes are read at their midpoints: {shown}."] * bool(ranges)
    top, (label, place, _) = max(classes), classes[max(classes)].risk
    if top.hi < math.inf:
        if mean is not None:
            raise InputError("open_class_mean is given, but the table has no class such as 10+.")
    elif mean is None:
        raise InputError(
            f"{place} is '{label}', an open class, which has no midpoint. Give the mean number of "
            f"partners in it: write open_class_mean = {1.5 * top.lo or 1:g}, or whatever it is, "
            "under [population] in the scenario. A fit takes it too (--open-class-mean)."
        )
    elif mean < top.lo:
        raise InputError(
            f"open_class_mean is {mean:g}, but the class {label} starts at {top.lo:g}."
        )
    else:
        risks[top] = mean
        notes.append(f"The open class {label} is read at its given mean, {mean:g}.")
    return tuple(risks.values()), notes


def _left_out(counted: Counted) -> Iterator[str]:
    unit = "%" * any(tally.is_percent for tally, _ in counted)
    amounts = {
        PLURAL[sex]: sum(x for t, x in counted if (t.kind, t.sex) == ("unanswered", sex))
        for sex in SEXES
    }
    if any(amounts.values()):
        each = (f"{x:g}{unit}{' of' * bool(unit)} {who}" for who, x in amounts.items())
        yield f"Left out, as they gave no number of partners: {' and '.join(each)}."
    if others := sum(x for t, x in counted if t.sex is None and t.kind in ("class", "unanswered")):
        yield f"Left out, as neither women nor men: {others:g}{unit}."


def _warn_of_codes(groups: dict[Bracket, Any]) -> None:
    """A code stands far above the true answers."""
    below = 0.0
    for bracket, group in groups.items():
        risk = group[0][0].risk
        if _CODE.fullmatch(risk.text) and bracket.lo > 1.5 * below:
            warn(
                f"{risk.place} is {risk.text}, and is read as that many partners. If it is the "
                "survey's code for no answer, write NA."
            )
            return
        below = bracket.lo


def _warn_of_lost_thousands(classed: Counted) -> None:
    """pandas or a spreadsheet may already have read 1.420 as 1.42."""
    broken = [(t.amount, x) for t, x in classed if not x.is_integer()]
    amounts = [x for _, x in classed]
    if 0 < 2 * len(broken) < len(classed) and max(amounts) < 1000:
        cell, value = broken[0]
        stored = isinstance(cell.text, Stored) and cell.is_count
        if stored and all(x >= 1 and round(x, 3) == x for _, x in broken):
            warn(
                f"{cell.place} is {value:g} among whole counts, and is read as that. It may be "
                f"{1000 * value:.0f}, written {value:.3f} and misread on the way here."
            )

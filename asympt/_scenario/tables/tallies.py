"""From the rows of a table, in any layout, to tallies: so many people of one sex in one class."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from asympt._scenario.population import KEYS
from asympt._scenario.tables.cells import Cell, Stored, is_number
from asympt._scenario.tables.header import Header
from asympt._scenario.tables.labels import (
    BASE,
    EVERYONE,
    NO_ANSWER,
    OTHER_SEX,
    SEX_WORDS,
    SUMMARY,
    TOTAL,
)
from asympt._scenario.tables.sheet import Sheet
from asympt._support.errors import InputError
from asympt._support.types import SEXES, Sex

# Such as "1420 (75.3%)" or "75.3 (73.1–77.2)".
_WITH_BRACKET = re.compile(r"(.*\d ?%?) ?[(\[](.*)[)\]]")


class Tallied(NamedTuple):
    """`kind` is "class", "unanswered", "total" or "base". `sex` is None for any other answer."""

    place: str
    kind: str
    sex: Sex | None
    risk: Cell
    amount: Cell
    is_percent: bool
    prevalence: Cell | None


class Tallies(NamedTuple):
    """`is_by_person` if each row is one respondent, so that a class comes many times."""

    items: list[Tallied]
    is_by_person: bool
    notes: list[str]


def read_tallies(sheet: Sheet, with_prevalence: bool) -> Tallies:
    header, rows = sheet.header, sheet.rows
    if not rows:
        raise InputError(f"{sheet.source} has no rows under its header.")
    risk = header.column("risk")
    assert risk is not None
    columns = _amount_columns(header)
    role = None if (first := next(iter(columns.values()))) is None else header.headings[first].role
    is_by_person = role in (None, "weight")
    sex_at = None if header.wide_role else header.column("sex")
    # A word that stands in every row names a group, and marks no total.
    totals = [not is_by_person and any(map(TOTAL.fullmatch, cells)) for _, cells in rows]
    totals = [False] * len(rows) if all(totals) else totals
    prevalences = {
        sex: _prevalence_column(header, sex) if with_prevalence else None for sex in columns
    }
    items = []
    for (place, cells), is_total in zip(rows, totals, strict=True):
        where, label = f"{sheet.source}, {place}", cells[risk]
        if SUMMARY.fullmatch(label) or (sex_at is not None and EVERYONE.fullmatch(cells[sex_at])):
            continue
        kind = "total" if is_total else _kind(label, is_by_person)
        for sex, at in columns.items():
            name = KEYS[sex] if sex else role
            text, is_percent = _amount(Stored("1") if at is None else cells[at], role == "percent")
            amount = Cell(text, f"{where}: {name}", not is_percent and not is_by_person)
            infected = prevalences[sex]
            prevalence = None if infected is None else _prevalence(header, cells, infected, where)
            own = sex if sex_at is None else _sex(cells[sex_at], where)
            label_cell = Cell(label, f"{where}: {header.cells[risk].lower():.40}")
            items.append(Tallied(place, kind, own, label_cell, amount, is_percent, prevalence))
    if role is None:
        _require_repeats(header, rows, items)
    return Tallies(items, is_by_person, list(_notes(header, role, len(rows))))


def _amount_columns(header: Header) -> dict[Sex | None, int | None]:
    if role := header.wide_role:
        return {sex: header.column(role, sex) for sex in SEXES}
    count, weight = header.column("count"), header.column("weight")
    if count is not None and weight is not None:
        raise InputError(
            f"{header.place}: a row may stand for {header.cells[count]!r} people or for "
            f"{header.cells[weight]!r}. Rename or remove one of these columns."
        )
    at = count if weight is None else weight
    return {None: header.column("percent") if at is None else at}


def _prevalence_column(header: Header, sex: Sex | None) -> int | None:
    own = header.column("prevalence", sex)
    return header.column("prevalence") if own is None else own


def _prevalence(header: Header, cells: Sequence[str], at: int, where: str) -> Cell:
    text, is_percent = _amount(cells[at], bool(re.search("(?i)%|per ?cent|pct", header.cells[at])))
    return Cell(f"{text}%" if is_percent and text else text, f"{where}: prevalence")


def _kind(label: str, is_by_person: bool) -> str:
    if NO_ANSWER.fullmatch(label) or (is_by_person and label in ("", ".")):
        return "unanswered"
    return "total" if EVERYONE.fullmatch(label) else "base" if BASE.fullmatch(label) else "class"


def _amount(text: str, is_percent: bool) -> tuple[str, bool]:
    """The count in a cell, or else its percentage."""
    if parts := _WITH_BRACKET.fullmatch(text):
        text, second = parts[1].strip(), re.sub("(?i)^n ?= ?", "", parts[2])
        if text.endswith("%") and is_number(second) and second != parts[2]:
            return second, False
        is_percent = is_percent and not second.endswith("%")
    return (text[:-1].strip(), True) if text.endswith("%") else (text, is_percent)


def _sex(text: str, where: str) -> Sex | None:
    if text.lower() in SEX_WORDS:
        return SEX_WORDS[text.lower()]
    if not text or NO_ANSWER.fullmatch(text) or OTHER_SEX.fullmatch(text):
        return None
    raise InputError(f"{where}: sex is {text!r:.40}, which may mean women or men. Write F or M.")


def _require_repeats(
    header: Header, rows: Sequence[tuple[str, Sequence[str]]], items: Sequence[Tallied]
) -> None:
    """Where no class comes twice, a column of numbers is likely to be the counts."""
    if len({(item.sex, item.risk.text) for item in items}) < len(items):
        return
    for at, (name, heading) in enumerate(zip(header.cells, header.headings, strict=True)):
        if name and not heading.role and all(is_number(cells[at]) for _, cells in rows):
            raise InputError(
                f"{header.place}: a row may be one respondent, or a class whose head count is "
                f"{name!r}. Call that column count, or else remove it."
            )


def _notes(header: Header, role: str | None, rows: int) -> Iterator[str]:
    if role is None:
        yield f"Each of the {rows} rows counts as one person, as no column is a count or a weight."
    elif role == "weight":
        yield f"Each of the {rows} rows is a respondent, and counts for as many as its weight."
    elif role == "count" and any(heading.role == "percent" for heading in header.headings):
        yield "The table's counts are read, and not its percentages."

"""The header of a table among its titles, and what each of its columns holds."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from asympt._scenario.tables.labels import SEX_WORDS, read_class
from asympt._support.errors import InputError
from asympt._support.types import SEXES, Sex

ROWS_ABOVE_HEADER = 1000

# In order of precedence: "weighted prevalence (%)" is a prevalence.
_ROLES = {
    "prevalence": "prevalence|prev",
    "percent": "%|pct|perc|percent|percentage|percentages|share|proportion|prop",
    "count": "n|no|count|counts|number|freq|frequency|people|persons|respondents",
    "weight": "weights?|p?wt|pweight|wgt|wt(int|mec)",
    "sex": "sex|gender",
}
_FILLER = re.compile(
    "of|in|the|(un)?weighted|col|column|hiv|initial|survey|sampl(e|ing)|final|person|respondent|yr"
)
_BASE = re.compile(r"\bn ?= ?(\d{1,3}(?:[,. ]\d{3})+|\d+)", re.IGNORECASE)
_PLAINEST = ("risk", "female", "male")


class Heading(NamedTuple):
    """Of two columns with one role and sex, the higher `rank` is read. `base` is its "n = …"."""

    role: str = ""
    sex: Sex | None = None
    rank: int = 0
    base: float | None = None


@lru_cache(maxsize=4096)
def _heading(cell: str) -> Heading:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _BASE.sub("", cell[:200])).lower()
    outside = re.findall(r"[^\W\d_]+|%", re.sub(r"[(\[].*?[)\]]", " ", text))
    words = re.findall(r"[^\W\d_]+|%", text.replace("per cent", "%"))
    outside = [word for word in outside or words if word not in ("per", "cent")]
    sexes = {SEX_WORDS[word] for word in outside if word in SEX_WORDS}
    rank = 3 if text in _PLAINEST else 2 if len(outside) == 1 else 1
    if {"risk", "partner", "partners"} & set(outside):
        return Heading() if sexes else Heading("risk", None, rank + ("risk" in outside))
    roles = {role for role, form in _ROLES.items() for word in words if re.fullmatch(form, word)}
    known = "|".join([*_ROLES.values(), *SEX_WORDS, _FILLER.pattern])
    if len(sexes) > 1 or not all(re.fullmatch(known, word) for word in outside):
        return Heading()
    # In "n (%)" the count comes first.
    roles -= {"percent"} if re.search(r"\b(n|no|number)\W*\(%", text) else set()
    role = next((role for role in _ROLES if role in roles), "count" if sexes else "")
    base = _BASE.search(cell)
    return Heading(role, next(iter(sexes), None), rank, base and float(re.sub(r"\D", "", base[1])))


@dataclass(frozen=True)
class Header:
    """It takes up the rows from `first` to `last`, counted from 0. `place` is for messages."""

    place: str
    cells: Sequence[str]
    first: int
    last: int

    @cached_property
    def headings(self) -> list[Heading]:
        found = list(map(_heading, self.cells))
        for at, (before, own) in enumerate(pairwise(found.copy()), start=1):
            # A bare n or % belongs to the sex on its left.
            if before.sex and not own.sex and {before.role, own.role} == {"count", "percent"}:
                found[at] = own._replace(sex=before.sex, rank=0)
        return found

    def all_of(self, role: str, sex: Sex | None = None) -> list[int]:
        found = {at: x.rank for at, x in enumerate(self.headings) if (x.role, x.sex) == (role, sex)}
        return [at for at, rank in found.items() if rank == max(found.values())]

    def column(self, role: str, sex: Sex | None = None) -> int | None:
        found = self.all_of(role, sex)
        if len(found) > 1:
            first, second = (repr(self.cells[at]) for at in found[:2])
            raise InputError(
                f"{self.place}: more than one column may be the {role}: {first} and {second}. "
                "Rename or remove one."
            )
        return found[0] if found else None

    @cached_property
    def wide_role(self) -> str | None:
        """What each sex has a column of, if it has one."""
        roles = (x for x in ("count", "percent") if all(self.all_of(x, sex) for sex in SEXES))
        return next(roles, None)

    @cached_property
    def missing(self) -> list[str]:
        lacks = ["risk"] * (not self.all_of("risk"))
        if self.wide_role or self.all_of("sex"):
            return lacks
        role = "count" if any(self.all_of("count", sex) for sex in SEXES) else "percent"
        names = zip(SEXES, _PLAINEST[1:], strict=True)
        return lacks + [name for sex, name in names if not self.all_of(role, sex)]

    def require_columns(self) -> None:
        if self.missing:
            raise InputError(
                f"{self.place}: the header has no column {' or '.join(self.missing)}; it has "
                f"{', '.join(map(repr, self.cells)):.200}. Name the columns risk, female and male, "
                "or sex, partners and count."
            )


class Candidate(NamedTuple):
    columns_found: int
    # A title may hold the same words, but classes follow only the header.
    is_followed: bool
    header: Header


def candidates(rows: Sequence[Sequence[str]], place: str) -> Iterator[Candidate]:
    """The rows, or pairs of rows, that may be the header. `place` lacks only the row's number."""
    filled = [at for at, row in enumerate(rows) if any(cell.strip("-=_:") for cell in row)]
    for at, below, after in zip(
        filled, [*filled[1:], None], [*filled[2:], None, None], strict=False
    ):
        if not any(_heading(cell).role for cell in rows[at]):
            continue
        options = [(rows[at], at, below)]
        if below is not None and _is_second_tier(rows[at], rows[below]):
            options.insert(0, (_joined(rows[at], rows[below]), below, after))
        for cells, last, following in options:
            header = Header(f"{place} {at + 1}", cells, at, last)
            if found := 3 - len(header.missing):
                data = [] if following is None else rows[following]
                yield Candidate(found, any(read_class(cell) for cell in data), header)


def _is_second_tier(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether the sexes stand over a row of n and %."""
    above, below = (list(map(_heading, row)) for row in (upper, lower))
    return (
        {x.sex for x in above} >= set(SEXES)
        and any(x.role in ("count", "percent", "prevalence", "risk") for x in below)
        and not any(x.sex for x in below)
        and not any(map(read_class, lower))
    )


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """A sex's name spans the blank cells on its right."""
    cells, spanning = [], ""
    for at in range(max(len(upper), len(lower))):
        top, bottom = (row[at] if at < len(row) else "" for row in (upper, lower))
        spanning = top or (spanning if _heading(spanning).sex and bottom else "")
        is_risk = _heading(bottom).role == "risk" and _heading(top).role != "risk"
        cells.append(bottom if is_risk else f"{spanning} {bottom}".strip())
    return cells


def no_header(source: str, unit: str, rows: Sequence[str]) -> InputError:
    first = next((n for n, row in enumerate(rows) if row.strip()), 0)
    return InputError(
        f"{source} has no header with the columns risk, female, male; {unit} {first + 1} is "
        f"{rows[first] if rows else ''!r:.80}."
    )

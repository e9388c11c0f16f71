"""The people that each tally stands for, checked against the totals that the table states."""

import math
from collections.abc import Sequence

from asympt._scenario.tables.sheet import Sheet
from asympt._scenario.tables.tallies import Tallied
from asympt._support.errors import InputError, warn
from asympt._support.types import PLURAL, SEXES, Sex

# A stated total may differ by this share from the sum of rounded counts, or of percentages.
_ROUNDED, _ROUNDED_PERCENT = 5e-3, 3e-2

Counted = Sequence[tuple[Tallied, float]]


def people_per_unit(sheet: Sheet, counted: Counted) -> tuple[dict[Sex, float], list[str]]:
    """What to multiply each sex's numbers by, which is 1 for head counts, and any notes."""
    classes = [tally for tally, _ in counted if tally.kind == "class"]
    if other := next((x for x in classes if x.is_percent != classes[0].is_percent), None):
        count, percent = sorted((classes[0], other), key=lambda tally: tally.is_percent)
        raise InputError(
            f"{count.amount.place} is '{count.amount.text}', which may be a count or a percentage, "
            f"since {percent.place} has {percent.amount.text}%. Mark every percentage, or none."
        )
    sums = {sex: _sums(counted, sex) for sex in SEXES}
    bases = {sex: _base(sheet, counted, sex) for sex in SEXES}
    is_hundred = all(_is_among(100, sums[sex], _ROUNDED_PERCENT) for sex in SEXES)
    if not classes[0].is_percent and not (is_hundred and all(bases.values())):
        _check_totals(sheet.source, counted, sums)
        return dict.fromkeys(SEXES, 1.0), []
    for whole in (100, 1):
        if all(_is_among(whole, sums[sex], _ROUNDED_PERCENT) for sex in SEXES):
            sizes = {sex: bases[sex] or 100 for sex in SEXES}
            note = f"The table gives shares of {sizes['F']:g} women and {sizes['M']:g} men."
            if not all(bases.values()):
                sizes = dict.fromkeys(SEXES, 100)
                note = (
                    "The table gives percentages, so the sexes are taken to be equally many, 100 "
                    "of each. A row labelled N would give their numbers."
                )
            return {sex: sizes[sex] / whole for sex in SEXES}, [note]
        if _is_among(whole, [f + m for f, m in zip(*sums.values(), strict=True)], _ROUNDED_PERCENT):
            note = "The table gives percentages of both sexes together, who count as 100 people."
            return dict.fromkeys(SEXES, 100 / whole), [note]
    doubt = (
        f"{sheet.header.place}: the percentages add up to {sums['F'][1]:.4g} for women and "
        f"{sums['M'][1]:.4g} for men. Either a class is missing, or they are shares of each row "
        "and not of each sex."
    )
    rows = sum(tally.sex == "F" for tally in classes)
    if _is_among(100 * rows, [sums["F"][0] + sums["M"][0]], _ROUNDED_PERCENT):
        raise InputError(f"{doubt} Give head counts, or columns that add up to 100.")
    warn(f"{doubt} They are read as head counts.")
    return dict.fromkeys(SEXES, 1.0), []


def _sums(counted: Counted, sex: Sex) -> list[float]:
    """Without those who gave no answer, and with them."""
    return [
        math.fsum(x for tally, x in counted if tally.sex == sex and tally.kind in kinds)
        for kinds in (("class",), ("class", "unanswered"))
    ]


def _is_among(value: float, sums: Sequence[float], tolerance: float) -> bool:
    return any(abs(value - total) <= tolerance * total for total in sums)


def _base(sheet: Sheet, counted: Counted, sex: Sex) -> float | None:
    """How many people this sex's percentages are of, if the table says."""
    is_percent = any(tally.is_percent for tally, _ in counted if tally.kind == "class")
    for tally, value in counted:
        is_size = is_percent and not any(_is_among(value, [x], _ROUNDED_PERCENT) for x in (1, 100))
        if tally.sex == sex and (tally.kind == "base" or (tally.kind == "total" and is_size)):
            return value
    return next((x.base for x in sheet.header.headings if x.sex == sex and x.base), None)


def _check_totals(source: str, counted: Counted, sums: dict[Sex, list[float]]) -> None:
    for tally, value in counted:
        if tally.kind == "total" and tally.sex and not _is_among(value, sums[tally.sex], _ROUNDED):
            raise InputError(
                f"{source}, {tally.place} gives a total of {value:g} {PLURAL[tally.sex]}, but the "
                f"classes add up to {sums[tally.sex][0]:g}."
            )

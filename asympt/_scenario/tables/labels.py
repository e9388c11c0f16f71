"""What the label of a row says: a class of partners, a sex, a total, or no answer."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from asympt._scenario.tables.cells import is_number
from asympt._support.types import Sex

SEX_WORDS: dict[str, Sex] = {
    **dict.fromkeys(("f", "female", "females", "woman", "women"), "F"),
    **dict.fromkeys(("m", "male", "males", "man", "men"), "M"),
}
TOTAL = re.compile(r"(?i)(grand )?(totals?|sum)( ?\(?(%|n)\)?)?:?")
EVERYONE = re.compile(r"(?i)all|both( sexes)?|overall|persons|(grand )?totals?")
BASE = re.compile(
    r"(?i)((un)?weighted )?(n|bases?|denominator|sample size|respondents|number( of \w+)?)"
    r"( ?\(.*\))?:?"
)
SUMMARY = re.compile(r"(?i)(mean|median|average|sd|standard deviation|variance)\b.*")
_NO_ANSWER = (
    r"refus(ed|als?)|declined( to \w+)?|(do not|don['’]?t) know|dk|unknown|missing|na|n/a|nan|"
    r"no (answer|response)|not (stated|answered|reported|known|asked|applicable|sure)|"
    r"prefer(red)? not to \w+"
)
NO_ANSWER = re.compile(rf"(?i)({_NO_ANSWER})( ?(/|,|or|and) ?({_NO_ANSWER}))*")
OTHER_SEX = re.compile(r"(?i)other|non-?binary|diverse|intersex|x")

_N = r"(\d+(?:[.,]\d+)?)"
# With each form, what to add to its numbers for the least and the most partners, which are whole.
_FORMS = {
    rf"{_N} ?(?:-|–|—|‐|‑|to) ?{_N}": (0, 0),
    rf"\[{_N}, ?{_N}\]": (0, 0),
    rf"\({_N}, ?{_N}\]": (1, 0),
    rf"\[{_N}, ?{_N}\)": (0, -1),
    rf"{_N} ?(?:\+|plus|(?:or|and|&) (?:more|over|above|up|higher|greater))": (0, None),
    rf"(?:≥|>=|at least) ?{_N}": (0, None),
    rf"\[{_N}, ?inf[)\]]": (0, None),
    rf"(?:>|over|above|more than) ?{_N}": (1, None),
    rf"\({_N}, ?inf[)\]]": (1, None),
    rf"(?:≤|<=|up to|at most) ?{_N}": (None, 0),
    rf"{_N} or (?:fewer|less)": (None, 0),
    rf"\(-(?:1|1\.0|inf), ?{_N}\]": (None, 0),
    rf"(?:<|under|fewer than|less than) ?{_N}": (None, -1),
}
_SPELT = ("none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_DIGITS = {word: str(n) for n, word in enumerate(_SPELT)} | {"no": "0", "zero": "0"}


class Bracket(NamedTuple):
    """The least and the most partners in a class."""

    lo: float
    hi: float


@lru_cache(maxsize=4096, typed=True)
def read_class(text: str) -> Bracket | str | None:
    """A range, or the text of one number, or None if this is no class."""
    if is_number(text):
        return text
    text = re.sub(r" ?\bpartners?\b|\*+$", "", text.lower()).strip()
    text = re.sub("[a-z]+", lambda word: _DIGITS.get(word[0], word[0]), text)
    if is_number(text):
        return text
    for form, (below, above) in _FORMS.items():
        if match := re.fullmatch(form, text):
            ends = [float(end.replace(",", ".")) for end in match.groups()]
            step = all(end.is_integer() for end in ends)
            lo = 0.0 if below is None else ends[0] + below * step
            hi = math.inf if above is None else ends[-1] + above * step
            return Bracket(lo, hi) if lo <= hi else None
    return None

"""A scenario as commented TOML."""

import json
import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from asympt._formula.rounded import unrounded

# Raise this only when an older release would misread a newer file.
FORMAT = 1

_WIDTH = 98
_COMMENT_COLUMN = 28
_TABLE_REMARK = '# A survey goes in place of the next five keys, as table = "survey.csv".'
_COMMENTS = {
    "format": "the version of this file format",
    "population.range": "lowest and highest risk r; the upper end may be inf",
    "population.female": "density of people over risk",
    "population.partners_female": "partners a year",
    "population.balance": '"harmonic" scales the rates so that both totals agree',
    "population.chooser": 'the sex that chooses: "female" or "male"',
    "acceptance.eps": "the kernel's width is eps*(r + a)",
    "acceptance.kernel": "any positive formula in z = (s - r)/(eps*(r + a))",
    "infection.beta_to_female": "chance of infection per partnership",
    "infection.initial": "share infected at t = 0",
}


@dataclass(frozen=True)
class Spelling:
    """How a scenario was typed: its parameters, and (key, value, as typed) for each entry."""

    parameters: tuple[tuple[str, Any], ...] = ()
    entries: tuple[tuple[str, Any, Any], ...] = ()

    def of(self, key: str, value: Any) -> Any:
        """A value as it was typed, unless it has been replaced since."""
        typed = (text for name, meaning, text in self.entries if (name, meaning) == (key, value))
        return plain(next(typed, value))


def plain(value: Any) -> int | float | str:
    """A number or a formula as a value that TOML and strict JSON both hold."""
    value = unrounded(value) if isinstance(value, sp.Expr) else value
    if isinstance(value, int | sp.Integer) and abs(value) < 2**53:
        return int(value)
    return float(value) if isinstance(value, float) and math.isfinite(value) else str(value)


def toml_text(tables: Mapping[str, Any], heading: Sequence[str]) -> str:
    """The text of a file; each item of the heading becomes a comment at its top."""
    printable = ("".join(c if c.isprintable() else " " for c in text) for text in heading)
    lines = [f"# {line}" for text in printable for line in textwrap.wrap(text, _WIDTH)]
    return "\n".join(lines + _lines(tables, ""))


def _lines(table: Mapping[str, Any], prefix: str) -> list[str]:
    lines, inner = [], []
    for key, value in table.items():
        if isinstance(value, Mapping):
            remark = [_TABLE_REMARK] if key == "population" and "range" in value else []
            inner += ["", f"[{prefix}{key}]", *remark, *_lines(value, f"{prefix}{key}.")]
            continue
        line, comment = f"{key} = {_value(value)}", _COMMENTS.get(prefix + key)
        lines.append(f"{line:{_COMMENT_COLUMN}} # {comment}" if comment else line)
    return lines + inner


def _value(value: Any) -> str:
    if not isinstance(value, list):
        return json.dumps(value, ensure_ascii=False)
    items = ", ".join(_value(item).removesuffix(".0").replace('"inf"', "inf") for item in value)
    if len(items) < _WIDTH - 12 or '"' in items:
        return f"[{items}]"
    rows = textwrap.wrap(items, _WIDTH - 4, break_on_hyphens=False)
    return "[\n" + "".join(f"    {row}\n" for row in rows) + "]"

"""TOML files as people save them.

Valid TOML is read as it is. A line that TOML refuses is mended if it can mean only one thing.
"""

import re
import tomllib
from typing import Any

from asympt._formula.tokens import plain_name
from asympt._scenario.text_file import read_text
from asympt._support.errors import InputError
from asympt._support.files import PathLike

_MAX_MENDS = 200
# What word processors put in place of plain characters.
_TYPOGRAPHY = str.maketrans("“”„″‘’−–\u00a0\u2009\u202f\u3000", '""""\'\'--    ', "\ufeff\u200b")
_ENTRY = re.compile(r"""(\s*[^\s=#"'\[][^=#"']*=\s*)([^#]*?)\s*(#.*)?""")
_NUMBER = re.compile(r"([-+]?)([0-9]*)(?:([.,])([0-9]*))?([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"(?<![0-9.])[1-9][0-9]{0,2},[0-9]{3}(?![0-9eE])")


def read_toml(path: PathLike) -> dict[str, Any]:
    """The tables of a TOML file. A fault is reported with its line."""
    lines = read_text(path).split("\n")
    as_saved = lines.copy()
    for _ in range(_MAX_MENDS):
        try:
            return tomllib.loads("\n".join(lines) + "\n")
        except tomllib.TOMLDecodeError as error:
            cause, _, place = str(error).rpartition(" (at ")
        except (RecursionError, ValueError):
            raise InputError(f"{path} has a list too deep or a number too long to read.") from None
        found = re.match(r"line (\d+)", place)
        if found is None or int(found[1]) > len(lines):
            raise InputError(f"{path} ends before a bracket or a quotation is closed.")
        index = int(found[1]) - 1
        mended = _mended(lines, index)
        if mended == lines[index]:
            break
        lines[index] = mended
    line = as_saved[index].strip()
    hint = _hint(lines[index].strip(), cause)
    raise InputError(f"{path}, line {index + 1}: {line!r:.80} is not valid TOML. {hint}")


def _mended(lines: list[str], index: int) -> str:
    line = lines[index]
    if (retyped := line.translate(_TYPOGRAPHY)) != line:
        return retyped
    if _is_title(lines, index):
        return ""
    entry = _ENTRY.fullmatch(line)
    if entry is None:
        return line
    key, value = entry[1], entry[2].removesuffix(";")
    if not key.isascii():
        return plain_name(key) + line[len(key) :]
    if listed := re.fullmatch(r"\[(.*)\]", value):
        items = [_number(item) for item in re.split(";" if ";" in value else ",", listed[1])]
        return line if None in items else f"{key}[{', '.join(map(str, items))}]"
    if re.fullmatch(r'"[^"]*"', value) and "\\" in value:
        return f"{key}'{value[1:-1]}'"
    if number := _number(value):
        return key + number
    return key + value if value != entry[2] else line


def _is_title(lines: list[str], index: int) -> bool:
    """Whether a line is prose that stands above every key, and above a table's header."""
    above = (line.strip() for line in lines[:index])
    return (
        all(not line or line.startswith("#") for line in above)
        and not re.search(r"=|^\s*\[|\]\s*$", lines[index])
        and any(line.lstrip().startswith("[") for line in lines[index:])
    )


def _number(text: str) -> str | None:
    """A number such as 0,5 or .5 or Inf in TOML's spelling, unless it is ambiguous."""
    text = text.strip()
    if text.lower() in ("inf", "infinity", "oo", "∞"):
        return "inf"
    parts = _NUMBER.fullmatch(text)
    if parts is None or not (parts[2] or parts[4]) or _THOUSANDS.search(text):
        return None
    sign, whole, mark, fraction, exponent = parts.groups("")
    return f"{sign}{whole.lstrip('0') or 0}{f'.{fraction or 0}' if mark else ''}{exponent}"


def _hint(line: str, cause: str) -> str:
    entry = _ENTRY.fullmatch(line)
    if "overwrite" in cause or "twice" in cause:
        return "It is given twice."
    if thousands := _THOUSANDS.search(line):
        readings = thousands[0].replace(",", ""), thousands[0].replace(",", ".")
        return f"{thousands[0]} is ambiguous: write {readings[0]} or {readings[1]}."
    if entry and entry[2] and not re.search(r"""["'\[\]{}]""", entry[2]):
        return f'A formula or a word needs quotation marks: {entry[1]}"{entry[2]:.60}"'
    if "=" not in line and not line.startswith("["):
        return "Write key = value, or start a comment with #."
    if "Illegal character '\\n'" in cause:
        return "A quotation is not closed."
    if "array" in cause:
        return "A list, on this line or above it, lacks a comma or its closing bracket."
    return f"{cause}."

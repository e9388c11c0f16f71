"""Text for a terminal or a pipe whose code page lacks ε, λ and the like."""

import re
import sys
import unicodedata
from typing import Any

RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁽⁾", "0123456789-()", strict=True))
LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
_SPELLINGS = {
    "ε": "eps", "λ": "lambda", "′": "'", "″": "''", "‴": "'''", "−": "-", "–": "-", "—": "--",
    "·": "*", "×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "∝": "~", "≪": "<<",
    "≫": ">>", "→": "->", "∞": "oo", "√": "sqrt ", "∫": "integral", "∂": "d", "∈": "in", "½": "1/2",
    "§": "section ", "“": '"', "”": '"', "‘": "'", "’": "'", "\u0304": "bar", "\u0302": "hat",
}  # fmt: skip
_NOT_ASCII = re.compile(f"[{''.join(RAISED)}]+|[^\\x00-\\x7f]")


def spelled(text: str, encoding: str = "ascii") -> str:
    """The text, with each sign that the encoding lacks spelled out."""

    def replacement(match: re.Match[str]) -> str:
        try:
            match[0].encode(encoding)
        except UnicodeError:
            word = _spelling(match[0])
            # A Greek letter beside another letter is a product.
            before, after = text[: match.start()][-1:], text[match.end() :][:1]
            is_name = word.isalpha() and "GREEK" in unicodedata.name(match[0][0], "")
            gap_after = is_name and after.isalpha() and after.isascii()
            return " " * (is_name and before.isalpha()) + word + " " * gap_after
        return match[0]

    return _NOT_ASCII.sub(replacement, text)


def _spelling(signs: str) -> str:
    if signs[0] in RAISED:
        return "^" + "".join(RAISED[sign] for sign in signs)
    if signs in _SPELLINGS:
        return _SPELLINGS[signs]
    name = unicodedata.name(signs, "")
    if name.startswith("GREEK") and "LETTER" in name:
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.capitalize() if signs.isupper() else letter.lower()
    plain = unicodedata.normalize("NFKD", signs).encode("ascii", "ignore").decode()
    return plain or signs.encode("ascii", "backslashreplace").decode()


def encoding_of(stream: Any = None) -> str:
    """That of standard output by default."""
    return getattr(stream or sys.stdout, "encoding", None) or "utf-8"


def printable(text: str, stream: Any = None) -> str:
    return spelled(text, encoding_of(stream))

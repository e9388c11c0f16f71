"""The numbers, names and signs of a formula, in one spelling however they were typed."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal


class FormulaError(Exception):
    """A fault in a formula, at a place in its text where one is known."""

    def __init__(self, cause: str, at: int | None = None) -> None:
        super().__init__(cause)
        self.at = at


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "sign", "end"]
    text: str
    at: int
    after_space: bool = False


_SIGNS = str.maketrans("−–—‐‑×·⋅∙∗÷∕⁄", "-----*****///")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789+-")
_INVISIBLE = "\ufeff\u200b\u2060"
_TOKEN = re.compile(
    rf"""(?P<space>[\s{_INVISIBLE}]+)
    | (?P<raised>[⁺⁻]?[{_RAISED[:10]}]+)
    | (?P<number>(?:[0-9]+(?:_[0-9]{{3}})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<name>∞|[^\W\d_{_RAISED}][^\W{_RAISED}]*)
    | (?P<sign>\*\*|[-+*/^(),|!√])""",
    re.VERBOSE,
)
_HINTS = {
    "\"'`": "a formula holds no quotation marks or primes",
    "[]{}": "brackets must be round",
    "=": "a formula is one expression, with no equation or comparison",
    "<>≤≥": "a formula holds no comparison, so write r < 10 as Heaviside(10 - r)",
    "\\": "write plain text such as sqrt(r)/2, not LaTeX",
    "%": "write a percentage as a fraction, such as 0.05",
    ".": "a point belongs only in a number, so write exp(r) for np.exp(r), and ^ for .^",
}
_SPELLINGS = {"epsilon": "eps", "lamda": "lambda", "Lamda": "Lambda", "final sigma": "sigma"}


def plain_name(name: str) -> str:
    """A name with its Greek letters spelt out: ε is eps, β₁ is beta1, and Γ is Gamma."""
    return "".join(map(_spelt_out, unicodedata.normalize("NFKC", name.strip())))


def is_name(name: str) -> bool:
    """Whether a formula can refer to this name."""
    return re.fullmatch("[A-Za-z][A-Za-z0-9_]*", plain_name(name)) is not None


def _spelt_out(character: str) -> str:
    letter = re.fullmatch("GREEK (SMALL|CAPITAL) LETTER (.+)", unicodedata.name(character, ""))
    if letter is None:
        return "oo" if character == "∞" else character
    word = letter[2].lower() if letter[1] == "SMALL" else letter[2].capitalize()
    return _SPELLINGS.get(word, word)


def tokens(text: str) -> Iterator[Token]:
    """The tokens of a formula, and then an end mark. Every power is written with ^."""
    text = text.translate(_SIGNS)
    at, after_space = 0, False
    while at < len(text):
        match = _TOKEN.match(text, at)
        if match is None or (match.lastgroup == "name" and not is_name(match[0])):
            raise _unexpected(match[0] if match else text[at], at)
        if match.lastgroup == "raised":
            inner = list(tokens(f"^({match[0].translate(_LOWERED)})"))[:-1]
            yield from (Token(token.kind, token.text, at) for token in inner)
        elif match.lastgroup == "number":
            yield Token("number", match[0].replace("_", ""), at, after_space)
        elif match.lastgroup == "name":
            yield Token("name", plain_name(match[0]), at, after_space)
        elif match.lastgroup == "sign":
            yield Token("sign", "^" if match[0] == "**" else match[0], at, after_space)
        at, after_space = match.end(), match.lastgroup == "space"
    yield Token("end", "", at)


def _unexpected(found: str, at: int) -> FormulaError:
    hint = next((f": {hint}" for signs, hint in _HINTS.items() if found[0] in signs), "")
    return FormulaError(f"{found[:20]!r} is not allowed{hint}", at)

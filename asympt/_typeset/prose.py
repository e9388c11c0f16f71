"""Sentences with Greek letters and mathematical signs, for a terminal, Markdown or pdflatex."""

import re
import textwrap
import unicodedata

from asympt._support.encoding import LOWERED, RAISED, printable

WIDTH = 96
_MATHEMATICS = {
    **{sign: unicodedata.name(sign).split()[-1].lower() for sign in "αβγδκμνξπρστχψω"},
    "λ": "lambda", "Δ": "Delta", "∈": "in",
    "ε": "varepsilon", "φ": "varphi", "Σ": "Sigma", "Λ": "Lambda", "∫": "int", "∂": "partial",
    "√": "surd", "∞": "infty", "∝": "propto", "≫": "gg", "≪": "ll", "≠": "neq", "≤": "leq",
    "≥": "geq", "≈": "approx", "→": "to", "×": "times", "·": "cdot", "±": "pm",
}  # fmt: skip
_REPLACEMENTS = {
    **{sign: rf"$\{name}$" for sign, name in _MATHEMATICS.items()},
    **{sign: rf"\{sign}" for sign in "#$%&_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    "′": "$'$", "″": "$''$", "‴": "$'''$", "−": "$-$", "–": "--", "—": "---", "§": r"\S{}",
    "½": r"$\frac12$", "…": r"\dots{}", "“": "``", "”": "''", "‘": "`", "’": "'", "\n": " ",
}  # fmt: skip
# A sign between terms, a product in square brackets, or an exponential.
_UNBROKEN = re.compile(r" [-+=<] |\) \[[^]]{,70}\]|exp\((?:[^()]|\([^()]*\)){,40}\)")
_SCRIPTS = re.compile(
    r"_(?P<low>[A-Za-z0-9]+)|\^(?:\((?P<bracketed>[^()]*)\)|(?P<high>\w+))"
    f"|(?P<raised>[{''.join(RAISED)}]+)|(?P<lowered>[{''.join(LOWERED)}]+)|(?P<other>.)",
    re.DOTALL,
)


def latex_literal(text: str) -> str:
    """A user's text, which stays text."""
    return "".join(map(_character, text))


def latex_prose(text: str) -> str:
    """The package's own text, in which w_M, r^(-p), ε² and κ₀ have subscripts and powers."""
    return _SCRIPTS.sub(_script, text).replace("$$", "${}$")


def wrapped(text: str, label: str = "") -> list[str]:
    """Lines for a terminal, hanging under the label. An equation stays on one line."""
    text = _UNBROKEN.sub(lambda found: found[0].replace(" ", "\xa0"), printable(text))
    lines = textwrap.wrap(
        text,
        WIDTH,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_on_hyphens=False,
    )
    return [line.replace("\xa0", " ") for line in lines]


def markdown_prose(text: str) -> str:
    return re.sub(r"([_*$<\[\\])", r"\\\1", text)


def _script(match: re.Match[str]) -> str:
    kind = str(match.lastgroup)
    if kind == "other":
        return _character(match[kind])
    plain = "".join((RAISED | LOWERED).get(sign, sign) for sign in match[kind])
    command = "textsubscript" if kind.startswith("low") else "textsuperscript"
    return rf"\{command}{{{latex_literal(plain)}}}"


def _character(sign: str) -> str:
    if sign in _REPLACEMENTS:
        return _REPLACEMENTS[sign]
    plain = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    if plain == sign and sign.isprintable():
        return sign
    return plain if plain.isalnum() else f"(U+{ord(sign):04X})"

"""Formulas broken into lines, by powers of ε and then by derivative, as text or as LaTeX."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp

from asympt._formula.symbols import EPS
from asympt._support.encoding import printable
from asympt._typeset.notation import as_latex, as_text, positive_first
from asympt._typeset.prose import WIDTH, latex_prose, markdown_prose, wrapped

_LEADING_NUMBER = re.compile(r"([\d.]+(?:e-?\d+| \\cdot 10\^\{-?\d+\})? )?(.*)")


@dataclass(frozen=True)
class Style:
    show: Callable[[sp.Expr], str]
    brackets: Mapping[str, str]
    # Lines are broken by their length in plain text.
    width: int


TEXT = Style(as_text, {sign: sign for sign in "()[]{}"}, WIDTH - 10)
LATEX = Style(
    as_latex,
    {
        "(": r"\Bigl(",
        ")": r"\Bigr)",
        "[": r"\Bigl[",
        "]": r"\Bigr]",
        "{": r"\Bigl\{",
        "}": r"\Bigr\}",
    },
    70,
)


@dataclass
class _Piece:
    """What never breaks across lines."""

    sign: str
    body: str
    length: int
    starts_line: bool = False


@dataclass(frozen=True)
class Formula:
    """name = scale {Σ εⁿ [Σ coefficient × jet]}, from powers[n][jet]. With no name it continues."""

    name: sp.Expr | None
    powers: Mapping[int, Mapping[sp.Expr, sp.Expr]]
    scale: sp.Expr = sp.S.One

    @classmethod
    def plain(cls, name: sp.Expr | None, value: sp.Expr) -> "Formula":
        return cls(name, {0: {sp.S.One: value}})

    def lines(self, style: Style) -> list[str]:
        """The right-hand side."""
        groups = [_group(style, EPS**n, terms) for n, terms in sorted(self.powers.items())]
        pieces = [piece for group in groups for piece in group] or _pieces(style, sp.S.Zero)
        if self.scale != 1:
            pieces = _bracketed(style, "{}", self.scale, pieces)
        several = sum(piece.length + 3 for piece in pieces) > style.width
        lines, used = [""], 0
        for piece in pieces:
            if used and (used + piece.length > style.width or (several and piece.starts_line)):
                lines.append("" if piece.starts_line else r"\quad" if style is LATEX else " ")
                used = 0
            lines[-1] += f" {piece.sign} {piece.body}" if lines != [""] else _first(piece)
            used += piece.length + 3
        return [lines[0], *(line.removeprefix(" ") for line in lines[1:])]


def _first(piece: _Piece) -> str:
    return piece.sign.strip("+") + piece.body


def _group(style: Style, power: sp.Expr, terms: Mapping[sp.Expr, sp.Expr]) -> list[_Piece]:
    """One power of ε."""
    present = {jet: value for jet, value in terms.items() if value != 0}
    before = power if len(present) == 1 else sp.S.One
    pieces = [p for jet, value in present.items() for p in _product(style, before, value, jet)]
    if len(present) > 1 and power != 1:
        pieces = _bracketed(style, "[]", power, pieces)
    if pieces:
        pieces[0].starts_line = True
    return pieces


def _product(style: Style, power: sp.Expr, value: sp.Expr, jet: sp.Expr) -> list[_Piece]:
    """power × value × jet, with any sum that is too long for a line left free to break."""
    sums = [factor for factor in sp.Mul.make_args(value) if factor.is_Add]
    longest = max(sums, key=lambda total: len(total.args), default=None)
    if value.is_Add and power == jet == 1:
        return _pieces(style, value)
    if value.is_Add or (longest is not None and len(as_text(longest)) > style.width * 2 // 3):
        outside = sp.Mul(*(factor for factor in sp.Mul.make_args(value) if factor != longest))
        pieces = _bracketed(style, "()", outside, _pieces(style, longest))
    else:
        pieces = _pieces(style, value)
    if pieces[0].body == "1" and (power, jet) != (1, 1):
        pieces[0].body = ""
    if power != 1:
        number, rest = _LEADING_NUMBER.fullmatch(pieces[0].body).groups("")  # type: ignore[union-attr]
        gap = " · " if style is TEXT and rest[:1].isdigit() else " "
        pieces[0].body = f"{number}{style.show(power)}{gap}{rest}".strip()
    if jet != 1:
        divided = "/" in pieces[-1].body and len(pieces) == 1
        gap = r" \, " if style is LATEX else " · " if divided else " "
        pieces[-1].body += gap * bool(pieces[-1].body) + style.show(jet)
    pieces[0].length += 3 * (power != 1)
    pieces[-1].length += 7 * (jet != 1)
    return pieces


def _pieces(style: Style, total: sp.Expr) -> list[_Piece]:
    pieces = []
    terms = positive_first(total.as_ordered_terms())
    for term in sorted(terms, key=lambda term: term.as_coeff_exponent(EPS)[1]):
        sign = "-" if term.as_coeff_Mul()[0] < 0 else "+"
        size = term if sign == "+" else _negated(term)
        pieces.append(_Piece(sign, style.show(size), len(as_text(size))))
    return pieces


def _negated(term: sp.Expr) -> sp.Expr:
    """-term, without multiplying out a sum."""
    number, rest = term.as_coeff_Mul()
    return -term if not rest.is_Add or number == -1 else sp.Mul(-number, rest, evaluate=False)


def _bracketed(style: Style, pair: str, factor: sp.Expr, pieces: list[_Piece]) -> list[_Piece]:
    """factor × (pieces)."""
    opening, closing = (style.brackets[sign] for sign in pair)
    negative = factor.could_extract_minus_sign()
    size = -factor if negative else factor
    shown = f"({style.show(size)})" if size.is_Add else style.show(size)
    head = "" if size == 1 else f"{shown} · " if "/" in shown and pair == "()" else f"{shown} "
    first, *rest = pieces
    length = first.length + len(as_text(size)) + 2
    pieces = [_Piece("-" if negative else "+", f"{head}{opening}{_first(first)}", length), *rest]
    pieces[-1].body += closing
    return pieces


@dataclass(frozen=True)
class Section:
    """Under its heading: an introduction, a glossary of symbols, formulas, and notes on them."""

    heading: str
    formulas: Sequence[Formula] = ()
    notes: Sequence[str] = ()
    intro: Sequence[str] = ()
    glossary: Mapping[str, str] = field(default_factory=dict)

    def text(self) -> str:
        lines = wrapped(self.heading)
        lines += [line for paragraph in self.intro for line in wrapped(paragraph, "  ")]
        width = max((len(printable(name)) for name in self.glossary), default=0)
        for name, meaning in self.glossary.items():
            lines += wrapped(meaning, f"  {printable(name):<{width}}  ")
        names = ["" if f.name is None else printable(as_text(f.name)) for f in self.formulas]
        width = max(map(len, names), default=0)
        for name, formula in zip(names, self.formulas, strict=True):
            first, *rest = formula.lines(TEXT)
            lines += [f"  {name:<{width}} = {first}", *(" " * (width + 5) + line for line in rest)]
        for note in self.notes:
            lines += wrapped(note, "  ")
        return "\n".join(lines)

    def aligned(self) -> str:
        """The rows of an `align` or `aligned` environment."""
        rows = []
        for formula in self.formulas:
            first, *rest = formula.lines(LATEX)
            rows.append(f"{'' if formula.name is None else as_latex(formula.name)} &= {first}")
            rows += [rf"&\quad {line}" for line in rest]
        return " \\\\\n".join(rows)

    def latex(self) -> str:
        """It needs amsmath."""
        parts = [rf"\par\medskip\noindent\emph{{{latex_prose(self.heading)}}}\par\noindent"]
        parts += map(latex_prose, self.intro)
        if self.glossary:
            items = [
                rf"\item[\normalfont {latex_prose(name)}:] {latex_prose(meaning)}"
                for name, meaning in self.glossary.items()
            ]
            parts += [r"\begin{description}\itemsep0pt", *items, r"\end{description}"]
        if self.formulas:
            parts.append(f"\\begin{{align*}}\n{self.aligned()}\n\\end{{align*}}")
        return "\n".join([*parts, *map(latex_prose, self.notes)])

    def markdown(self) -> str:
        items = (markdown_prose(f"- {name}: {meaning}") for name, meaning in self.glossary.items())
        block = f"$$\n\\begin{{aligned}}\n{self.aligned()}\n\\end{{aligned}}\n$$"
        parts = [f"*{markdown_prose(self.heading)}*", *map(markdown_prose, self.intro)]
        parts += ["\n".join(items), block * bool(self.formulas), *map(markdown_prose, self.notes)]
        return "\n\n".join(filter(None, parts))

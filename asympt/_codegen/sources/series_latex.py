"""A series in LaTeX. Lines break between its terms, and parts too wide for a line get names."""

import re
from collections.abc import Sequence
from functools import partial

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._typeset.notation import as_latex

# In printed characters.
_WIDEST = 80
_DIGITS_IN_A_GROUP = 10


_latex = partial(as_latex, in_full=True)


class _Sheet:
    """Replaces parts by names, the widest first, until a term fits on a line."""

    def __init__(self, taken: set[str]) -> None:
        self.named: dict[sp.Expr, sp.Symbol] = {}
        self._names = (s for s in sp.numbered_symbols("T_", start=1) if s.name not in taken)

    def fitted(self, term: sp.Expr) -> sp.Expr:
        while _width(term) > _WIDEST:
            parts = (x for x in sp.preorder_traversal(term) if x.is_Add or x.is_Rational)
            widest = max(parts, key=_width, default=term)
            if _width(widest) < _WIDEST / 8:
                break
            size = abs(widest) if widest.is_Rational else widest
            if size not in self.named:
                self.named[size] = next(self._names)
            term = term.xreplace({widest: self.named[size] * (1 if size == widest else -1)})
        return term

    def line(self, terms: Sequence[sp.Expr]) -> str:
        texts = [_latex(self.fitted(term)) for term in terms]
        return "\n".join([texts[0], *(t if t.startswith("-") else f"+ {t}" for t in texts[1:])])


def _width(part: sp.Expr) -> float:
    if part.is_Rational:
        return max(abs(part.p), part.q).bit_length() * 0.3
    if part.is_Atom or isinstance(part, AppliedUndef | sp.Derivative | sp.Subs):
        return 30 if part.is_Float else 5
    return sum(_width(x) + (2 if part.is_Add else 0) for x in part.args)


def typeset(
    name: str, prefactor: sp.Expr, terms: Sequence[sp.Expr], remainder: sp.Expr | None = None
) -> str:
    """name = prefactor × (terms + remainder)."""
    sheet = _Sheet({symbol.name for term in terms for symbol in term.free_symbols})
    body = sheet.line(terms or [sp.S.Zero])
    if remainder is not None:
        body += rf" + O\left({_latex(remainder)}\right)"
    if prefactor != 1:
        body = rf"{sheet.line([prefactor])} \Biggl( {body} \Biggr)"
    equations = [f"{name} = {body}"]
    # Setting out one part can name others.
    while len(equations) <= len(sheet.named):
        part, symbol = list(sheet.named.items())[len(equations) - 1]
        text = _digits(part) if part.is_Rational else sheet.line(part.as_ordered_terms())
        equations.append(f"{_latex(symbol)} = {text}")
    lines = (rf"\hangindent=2em $\displaystyle {equation}$" for equation in equations)
    return "\n\n".join([r"\setlength{\lineskip}{1ex}\setlength{\lineskiplimit}{1ex}", *lines])


def _digits(number: sp.Rational) -> str:
    groups = re.findall(f".{{1,{_DIGITS_IN_A_GROUP}}}", str(number))
    return "\\allowbreak\n".join(groups)

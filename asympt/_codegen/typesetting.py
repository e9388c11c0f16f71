"""A series in LaTeX. Lines break between its terms, and parts too wide for a line get names."""

import re
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter, greek_letters_set

from asympt._codegen.program.names import identifier
from asympt._codegen.sources.unknowns import as_jet

# In printed characters.
_WIDEST = 80
_DIGITS_IN_A_GROUP = 10


class _Printer(LatexPrinter):
    """Names are reduced to letters and digits, so that none can hold a command."""

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        stem, *indices = map(_word, re.findall(r"[A-Za-z]+|\d+", identifier(symbol.name)))
        return stem + (f"_{{{','.join(indices)}}}" if indices else "")

    def _print(self, expression: Any, **options: Any) -> str:
        jet = as_jet(expression)
        if jet is None:
            return super()._print(expression, **options)
        text = self._print_Symbol(sp.Symbol(jet.function))
        if len(jet.orders) == 1 and jet.orders[0] < 4:
            text += "'" * jet.orders[0]
        elif any(jet.orders):
            text += f"^{{({','.join(map(str, jet.orders))})}}"
        text += f"({', '.join(map(self._print, jet.point))})"
        return f"{text}^{{{options['exp']}}}" if options.get("exp") else text

    def _print_Pow(self, power: sp.Pow) -> str:
        if as_jet(power.base) and power.exp.is_Integer and power.exp > 0:
            return self._print(power.base, exp=str(power.exp))
        return super()._print_Pow(power)


def _word(word: str) -> str:
    if word == "eps":
        return r"\varepsilon"
    if word in greek_letters_set and word != "omicron":
        return f"\\{word}"
    return word if len(word) == 1 or word.isdigit() else rf"\mathit{{{word}}}"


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
        texts = [_Printer().doprint(self.fitted(term)) for term in terms]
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
        body += rf" + O\left({_Printer().doprint(remainder)}\right)"
    if prefactor != 1:
        body = rf"{sheet.line([prefactor])} \Biggl( {body} \Biggr)"
    equations = [f"{name} = {body}"]
    # Setting out one part can name others.
    while len(equations) <= len(sheet.named):
        part, symbol = list(sheet.named.items())[len(equations) - 1]
        text = _digits(part) if part.is_Rational else sheet.line(part.as_ordered_terms())
        equations.append(f"{_Printer().doprint(symbol)} = {text}")
    lines = (rf"\hangindent=2em $\displaystyle {equation}$" for equation in equations)
    return "\n\n".join([r"\setlength{\lineskip}{1ex}\setlength{\lineskiplimit}{1ex}", *lines])


def _digits(number: sp.Rational) -> str:
    groups = re.findall(f".{{1,{_DIGITS_IN_A_GROUP}}}", str(number))
    return "\\allowbreak\n".join(groups)

"""A series as lines of text, and as LaTeX."""

import itertools
from dataclasses import dataclass

import sympy as sp

from asympt._typeset.notation import for_people

_PAGE = 2500  # characters


@dataclass(frozen=True)
class Display:
    """prefactor · (terms + O(remainder)), with no remainder if it is exact.

    The `brief` forms leave out the terms that do not fit on a page.
    """

    prefactor: sp.Expr
    terms: tuple[sp.Expr, ...]
    remainder: sp.Expr | None

    def _shown(self, brief: bool) -> tuple[sp.Expr, ...]:
        if not brief:
            return self.terms
        lengths = itertools.accumulate(len(str(term)) + 80 for term in self.terms)
        count = sum(1 for _ in itertools.takewhile(lambda n: n < _PAGE, lengths))
        return self.terms[: max(1, count)]

    def lines(self, *, brief: bool) -> list[str]:
        texts = [for_people(term) for term in self._shown(brief)]
        if hidden := len(self.terms) - len(texts):
            texts.append(f"... ({hidden} more terms: print shows all)")
        if self.remainder is not None:
            texts.append(f"O({for_people(self.remainder)})")
        lines = [f"  - {text[1:]}" if text[0] == "-" else f"  + {text}" for text in texts or ["0"]]
        lines[0] = lines[0].replace("  + ", "    ", 1) if lines[0][2] == "+" else lines[0]
        return lines if self.prefactor == 1 else [f"{for_people(self.prefactor)} * (", *lines, ")"]

    def latex(self, *, brief: bool) -> str:
        texts = [_latex(term) for term in self._shown(brief)]
        texts += [r"\cdots"] * (len(texts) < len(self.terms))
        if self.remainder is not None:
            texts.append(rf"O\left({_latex(self.remainder)}\right)")
        body = " + ".join(texts or ["0"]).replace("+ -", "-")
        return body if self.prefactor == 1 else rf"{_latex(self.prefactor)} \left({body}\right)"


def _latex(part: sp.Expr) -> str:
    greek = {s: r"\varepsilon" for s in part.free_symbols if s.name in ("eps", "epsilon")}
    return str(sp.latex(part, symbol_names=greek))

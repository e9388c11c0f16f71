"""Every way in which a formula is written: for people, as text or LaTeX, and for SymPy to read."""

import builtins
import keyword
import re
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter, greek_letters_set
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from asympt._support.encoding import LOWERED, RAISED, spelled
from asympt._typeset.jets import as_jet

_DIGITS, _LONGEST_NAME = 7, 24
_GREEK = {"eps": "ε", "beta": "β", "kappa": "κ", "lambda": "λ", "nu": "ν", "omega": "ω"}
_GREEK |= {"alpha": "α", "gamma": "γ", "delta": "δ", "mu": "μ", "sigma": "σ", "theta": "θ"}
_GREEK |= {"varphi": "φ"}
_RAISED, _LOWERED = (str.maketrans({v: k for k, v in signs.items()}) for signs in (RAISED, LOWERED))


class _ForSympy(StrPrinter):
    """Spells out the names, such as N, gamma and lambda, that SymPy would read as its own."""

    as_doubles = False

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return f"Symbol({symbol.name!r})" if _is_taken(symbol.name) else symbol.name

    def _print_Function(self, call: sp.Expr) -> str:
        name = call.func.__name__
        if isinstance(call, AppliedUndef) and _is_taken(name):
            name = f"Function({name!r})"
        return f"{name}({self.stringify(call.args, ', ')})"

    def _print_Float(self, number: sp.Expr) -> str:
        return repr(float(number)) if self.as_doubles else super()._print_Float(number)


def _is_taken(name: str) -> bool:
    return keyword.iskeyword(name) or name in sp.__all__ or hasattr(builtins, name)


class _ForPeople(StrPrinter):
    """As SymPy writes it, but with derivatives as g''(0) and g^(4)(0)."""

    def _print(self, expr: Any, **options: Any) -> str:
        if (jet := as_jet(expr)) is None:
            return super()._print(expr, **options)
        return jet.primed(jet.function, "'", "^({})") + f"({self.stringify(jet.point, ', ')})"


class _PositiveFirst(sp.printing.printer.Printer):
    """Writes 2/ε² - 1, and not -1 + 2/ε²."""

    def _as_ordered_terms(self, total: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        return positive_first(super()._as_ordered_terms(total, order))


def positive_first(terms: list[sp.Expr]) -> list[sp.Expr]:
    first = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
    return [first, *(term for term in terms if term is not first)]


class _TextPrinter(_PositiveFirst, StrPrinter):
    def _print_Symbol(self, symbol: sp.Expr) -> str:
        stem, _, index = symbol.name.partition("_")
        lowered = index.translate(_LOWERED) if index.isdigit() else "_" * bool(index) + index
        return _GREEK.get(stem, stem) + lowered

    def _print(self, expr: Any, **options: Any) -> str:
        if (jet := as_jet(expr)) is None:
            return super()._print(expr, **options)
        name = self._print(sp.Symbol(jet.function))
        marks = jet.primed("", "′", "({})").translate(_RAISED)
        point = f"({self.stringify(jet.point, ', ')})" * jet.is_elsewhere
        return name + marks.replace("′′′", "‴").replace("′′", "″") + point

    def _print_LayerIntegral(self, integral: sp.Expr) -> str:
        k, l, kappa = integral.args
        name = "L" + f"{k}{',' * bool(k > 9)}{l}".translate(_LOWERED)
        return f"{name}({self._print(kappa)})" if kappa.free_symbols - {sp.Symbol("r")} else name

    _print_KernelIntegral = _print_LayerIntegral

    def _print_Pow(self, power: sp.Expr, rational: bool = False) -> str:
        base = self.parenthesize(power.base, PRECEDENCE["Pow"])
        if power.exp.is_Integer and abs(power.exp) > 1:
            raised = base + str(abs(power.exp)).translate(_RAISED)
            return raised if power.exp > 0 else f"1/{raised}"
        text = super()._print_Pow(power, rational).replace("**", "^").replace("sqrt", "√")
        return re.sub(r"√\((\w+)\)", r"√\1", text)

    def _print_Float(self, number: sp.Expr) -> str:
        return f"{float(number):.{_DIGITS}g}"

    def _print_Abs(self, size: sp.Expr) -> str:
        return f"|{self._print(size.args[0])}|"

    def _print_Pi(self, _: sp.Expr) -> str:
        return "π"

    def _print_Infinity(self, _: sp.Expr) -> str:
        return "∞"


class _LatexPrinter(_PositiveFirst, LatexPrinter):
    """Names are reduced to letters and digits, so that none can hold a command."""

    # With every digit, and with the arguments of undefined functions.
    in_full = False

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        name = spelled(symbol.name)[:_LONGEST_NAME]
        stem, *indices = map(_word, re.findall(r"[A-Za-z]+|\d+", name) or ["x"])
        return stem + (f"_{{{','.join(indices)}}}" if indices else "")

    def _print_Float(self, number: sp.Expr) -> str:
        if self.in_full:
            return super()._print_Float(number)
        return re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", f"{float(number):.{_DIGITS}g}")

    def _print_Pow(self, power: sp.Expr) -> str:
        if as_jet(power.base) and power.exp.is_Integer and power.exp > 1:
            return self._print(power.base, exp=str(power.exp))
        return super()._print_Pow(power)

    def _print(self, expr: Any, **options: Any) -> str:
        raised = f"^{{{options['exp']}}}" if options.get("exp") else ""
        if (jet := as_jet(expr)) is not None:
            text = jet.primed(self._print(sp.Symbol(jet.function)), "'", "^{{({})}}")
            if self.in_full or jet.is_elsewhere:
                return f"{text}({', '.join(map(self._print, jet.point))}){raised}"
            return f"({text}){raised}" if raised and any(jet.orders) else text + raised
        if type(expr).__name__ in ("LayerIntegral", "KernelIntegral") and not self.in_full:
            k, l, kappa = expr.args
            if not kappa.free_symbols - {sp.Symbol("r")}:
                return f"L_{{{k}{',' * bool(k > 9)}{l}}}{raised}"
        return super()._print(expr, **options)


def _word(word: str) -> str:
    if word == "eps":
        return r"\varepsilon"
    if word == "varphi" or (word in greek_letters_set and word != "omicron"):
        return f"\\{word}"
    return word if len(word) == 1 or word.isdigit() else rf"\mathit{{{word}}}"


def for_sympy(expression: sp.Expr, *, as_doubles: bool = False) -> str:
    printer = _ForSympy()
    printer.as_doubles = as_doubles
    return printer.doprint(expression)


def for_people(expression: sp.Expr) -> str:
    return _ForPeople().doprint(expression)


def as_text(expression: sp.Expr) -> str:
    """With Greek letters and raised powers, and without the arguments of undefined functions."""
    return _TextPrinter().doprint(expression).replace("*", " ")


def as_latex(expression: sp.Expr, *, in_full: bool = False) -> str:
    printer = _LatexPrinter()
    printer.in_full = in_full
    return printer.doprint(expression)

"""Formulas as a person writes them, in plain text or LaTeX: primes, and no arguments (r)."""

import re
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from asympt._theory.symbols import split

_DIGITS = 7
_GREEK = {"eps": "ε", "beta": "β", "kappa": "κ", "lambda": "λ", "nu": "ν", "omega": "ω"}
_RAISED = str.maketrans("0123456789-()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁽⁾")
_LOWERED = str.maketrans("0123456789,", "₀₁₂₃₄₅₆₇₈₉,")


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

    def _print_Function(self, function: sp.Expr) -> str:
        if isinstance(function, sp.core.function.AppliedUndef):
            return self._print_Symbol(function)
        return super()._print_Function(function)

    def _print_Derivative(self, jet: sp.Expr) -> str:
        function, count = split(jet)
        mark = "′″‴"[count - 1] if count < 4 else f"({count})".translate(_RAISED)
        return self._print(function) + mark

    def _print_LayerIntegral(self, integral: sp.Expr) -> str:
        k, l, kappa = integral.args
        name = "L" + f"{k}{l}".translate(_LOWERED)
        return f"{name}({self._print(kappa)})" if kappa.free_symbols - {sp.Symbol("r")} else name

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
    def _print_Symbol(self, symbol: sp.Expr, style: str = "plain") -> str:
        return super()._print_Symbol(symbol, style).replace("eps", r"\varepsilon")

    def _print_Function(self, function: sp.Expr, exp: str | None = None) -> str:
        if not isinstance(function, sp.core.function.AppliedUndef):
            return super()._print_Function(function, exp)
        return self._print(sp.Symbol(function.name)) + _raised(exp)

    def _print_Derivative(self, jet: sp.Expr) -> str:
        function, count = split(jet)
        return self._print(function) + ("'" * count if count < 4 else f"^{{({count})}}")

    def _print_Float(self, number: sp.Expr) -> str:
        return re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", f"{float(number):.{_DIGITS}g}")

    def _print_Pow(self, power: sp.Expr) -> str:
        if power.base.is_Derivative and power.exp.is_Integer and power.exp > 1:
            return f"({self._print(power.base)})^{{{power.exp}}}"
        return super()._print_Pow(power)

    def _print(self, expr: Any, **options: Any) -> str:
        if getattr(expr, "func", type(None)).__name__ == "LayerIntegral":
            k, l, kappa = expr.args
            if not kappa.free_symbols - {sp.Symbol("r")}:
                return f"L_{{{k}{l}}}" + _raised(options.get("exp"))
        return super()._print(expr, **options)


def _raised(exponent: str | None) -> str:
    return "" if exponent is None else f"^{{{exponent}}}"


def as_text(expression: sp.Expr) -> str:
    return _TextPrinter().doprint(expression).replace("*", " ")


def as_latex(expression: sp.Expr) -> str:
    return _LatexPrinter().doprint(expression)

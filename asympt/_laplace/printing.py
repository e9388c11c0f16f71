"""Expressions as text: one form that SymPy reads back, and one for people."""

import builtins
import keyword

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter


def _is_taken(name: str) -> bool:
    return keyword.iskeyword(name) or name in sp.__all__ or hasattr(builtins, name)


class _ForSympy(StrPrinter):
    """Spells out the names, such as N, gamma and lambda, that SymPy would read as its own."""

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return f"Symbol({symbol.name!r})" if _is_taken(symbol.name) else symbol.name

    def _print_Function(self, call: sp.Expr) -> str:
        name = call.func.__name__
        if isinstance(call, AppliedUndef) and _is_taken(name):
            name = f"Function({name!r})"
        return f"{name}({self.stringify(call.args, ', ')})"


class _ForPeople(StrPrinter):
    """Writes derivatives as g''(0) and g^(4)(0)."""

    def _print_Derivative(self, derivative: sp.Derivative, at: sp.Expr | None = None) -> str:
        call, n = derivative.expr, derivative.derivative_count
        if not isinstance(call, AppliedUndef) or call.args != derivative.variables[:1]:
            text = super()._print_Derivative(derivative)
            return text if at is None else f"Subs({text}, {derivative.variables[0]}, {at})"
        primes = "'" * n if n < 4 else f"^({n})"
        return f"{call.func}{primes}({self._print(call.args[0] if at is None else at)})"

    def _print_Subs(self, subs: sp.Subs) -> str:
        if isinstance(subs.expr, sp.Derivative) and subs.variables == subs.expr.variables[:1]:
            return self._print_Derivative(subs.expr, subs.point[0])
        return super()._print_Subs(subs)


def for_sympy(expression: sp.Expr) -> str:
    return _ForSympy().doprint(expression)


def for_people(expression: sp.Expr) -> str:
    return _ForPeople().doprint(expression)

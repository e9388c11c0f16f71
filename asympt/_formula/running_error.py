"""The value of a formula in mpmath, at whatever precision its cancellation calls for."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeAlias

import mpmath
import sympy as sp

Point: TypeAlias = Mapping[sp.Symbol, float]
Definitions: TypeAlias = Mapping[sp.Symbol, sp.Expr]

_WORKING_DIGITS = (40, 120, 500)
_CORRECT_DIGITS = 20


class Evaluator:
    """Evaluates formulas at one point, and remembers their parts."""

    def __init__(self, point: Point, definitions: Definitions) -> None:
        self._passes = [_Pass(point, definitions) for _ in _WORKING_DIGITS]

    def __call__(self, formula: Any) -> Any:
        """An mpf, which is NaN where the formula is not real; or the truth of an inequality."""
        for digits, attempt in zip(_WORKING_DIGITS, self._passes, strict=True):
            with mpmath.workdps(digits):
                try:
                    value, error = attempt.evaluate(formula)
                except (ZeroDivisionError, TypeError, ValueError):
                    return mpmath.nan
                if isinstance(value, bool):
                    return value
                if not mpmath.isfinite(value):
                    return mpmath.nan
                if error <= abs(value) * 10 ** (digits - _CORRECT_DIGITS):
                    is_real = abs(value.imag) <= abs(value) / 10**_CORRECT_DIGITS
                    return value.real if is_real else mpmath.nan
        # Only a zero in disguise cancels at every precision.
        return mpmath.mpf(0)


class _Pass:
    """Values at one precision, each with its running error in units of the rounding unit."""

    def __init__(self, point: Point, definitions: Definitions) -> None:
        self._definitions = definitions
        self._known = {symbol: (mpmath.mpf(value), 0) for symbol, value in point.items()}

    def evaluate(self, formula: Any) -> tuple[Any, Any]:
        if formula not in self._known:
            self._known[formula] = self._compute(formula)
        return self._known[formula]

    def _compute(self, formula: Any) -> tuple[Any, Any]:
        if formula.is_Symbol:
            return self.evaluate(self._definitions[formula])
        if isinstance(formula, sp.Piecewise):
            chosen = (piece for piece, test in formula.args if self.evaluate(test)[0])
            return self.evaluate(next(chosen, sp.nan))
        if formula.is_Relational or isinstance(formula, sp.logic.boolalg.Boolean):
            return bool(formula.func(*(self._as_sympy(part) for part in formula.args))), 0
        if isinstance(formula, sp.log) and formula.args[0].as_coeff_Add()[0] == 1:
            value = mpmath.log1p(self.evaluate(formula.args[0] - 1)[0])
            return value, abs(value)
        if not (formula.is_Add or formula.is_Mul or formula.is_Pow):
            if formula.free_symbols:
                formula = formula.func(*map(self._as_sympy, formula.args))
            value = _constant(formula, mpmath.mp.dps)
            return value, abs(value)
        values, errors = zip(*map(self.evaluate, formula.args), strict=True)
        if formula.is_Add:
            return mpmath.fsum(values), mpmath.fsum(errors) + mpmath.fsum(values, absolute=True)
        value = mpmath.fprod(values) if formula.is_Mul else mpmath.power(*values)
        relative = sum(e / abs(v) for v, e in zip(values, errors, strict=True) if v)
        return value, abs(value) * (1 + relative)

    def _as_sympy(self, formula: Any) -> Any:
        if formula.is_Rational:
            return formula
        return sp.sympify(self.evaluate(formula)[0])


@lru_cache(maxsize=4096)
def _constant(formula: sp.Expr, digits: int) -> Any:
    real, imaginary = map(mpmath.mpf, formula.evalf(digits).as_real_imag())
    return mpmath.mpc(real, imaginary) if imaginary else real

"""A chain of assignments as one NumPy function of r and ε."""

from collections import Counter
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import log1p

from asympt._formula.numeric import ArrayPrinter
from asympt._formula.symbols import EPS, R
from asympt._support.types import Array
from asympt._theory.layer_integral import LayerIntegral, layer_integrals

NumericFunction: TypeAlias = Callable[[Array, float], Array]
Assignment: TypeAlias = tuple[sp.Symbol, sp.Expr]
_INTEGRALS = sp.Function("integrals")


class _Printer(ArrayPrinter):
    """Prints sums in Horner's form, which takes a third of the array operations."""

    def _print_Add(self, expr: sp.Expr, order: str | None = None) -> str:
        return self._horner([_factors(term) for term in expr.args])

    def _horner(self, terms: list[list[sp.Expr]]) -> str:
        parts = []
        while terms:
            counts = Counter(x for term in terms for x in dict.fromkeys(term) if not x.is_number)
            common, count = max(counts.items(), key=lambda pair: pair[1], default=(None, 0))
            if count < 2:
                parts += ["*".join(f"({self._print(x)})" for x in term) or "1" for term in terms]
                break
            sharing = [term for term in terms if common in term]
            terms = [term for term in terms if common not in term]
            for term in sharing:
                term.remove(common)
            parts.append(f"({self._print(common)})*({self._horner(sharing)})")
        return " + ".join(parts)

    def _print_Rational(self, number: sp.Expr) -> str:
        return repr(float(number))

    def _print_Integer(self, number: sp.Expr) -> str:
        # NumPy has no integers past 64 bits.
        return str(number) if abs(number) < 2**53 else repr(float(number))


def _factors(term: sp.Expr) -> list[sp.Expr]:
    """With a small power of a symbol as repeated factors."""
    factors = []
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        repeated = base.is_Symbol and exponent.is_Integer and 0 < exponent <= 12
        factors += [base] * int(exponent) if repeated else [factor]
    return factors


def compile_steps(steps: list[Assignment], results: list[sp.Expr]) -> NumericFunction:
    """Evaluate the steps in order, then the results, one to a row. The caller checks for NaN."""
    expressions = [value for _, value in steps] + results
    integrals = sorted(set().union(*(e.atoms(LayerIntegral) for e in expressions)), key=str)
    names = {integral: sp.Symbol("L_{}_{}".format(*integral.args)) for integral in integrals}
    indices = tuple((int(integral.args[0]), int(integral.args[1])) for integral in integrals)
    assignments = []
    for name, value in steps:
        if integrals and name == integrals[0].args[2]:
            # κ₀ = -log(1 - q), which must keep its digits at small q. All the integrals follow.
            value = value.replace(sp.log, lambda x: log1p(x - 1))
            assignments += [(name, value), (sp.Tuple(*names.values()), _INTEGRALS(name))]
        else:
            assignments.append((name, value.xreplace(names)))
    function = sp.lambdify(
        (R, EPS),
        [result.xreplace(names) for result in results],
        modules=[
            {"integrals": lambda kappa: layer_integrals(indices, kappa, integrals[0].func)},
            "scipy",
            "numpy",
        ],
        printer=_Printer(order="none"),
        cse=lambda written: (assignments, written),
        docstring_limit=0,
    )

    def evaluate(r: Array, eps: float) -> Array:
        values = np.empty((len(results), *r.shape))
        with np.errstate(all="ignore"):
            for row, value in enumerate(function(r, np.float64(eps))):
                values[row] = value
        return values

    return evaluate

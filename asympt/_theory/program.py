"""A chain of assignments as one NumPy function of r and ε."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import log1p
from sympy.printing.numpy import SciPyPrinter

from asympt._formula.symbols import EPS, R
from asympt._support.types import Array
from asympt._theory.layer_integral import LayerIntegral, layer_integrals

Program: TypeAlias = Callable[[Array, float], Array]
Step: TypeAlias = tuple[sp.Symbol, sp.Expr]
# Python's compiler recurses once a term, so longer sums are split.
_LONGEST_SUM = 100


class _Printer(SciPyPrinter):
    def _print_Add(self, expr: sp.Expr, order: str | None = None) -> str:
        terms = [self._print(term) for term in expr.args]
        if len(terms) <= _LONGEST_SUM:
            return super()._print_Add(expr, order)
        parts = (terms[i : i + _LONGEST_SUM] for i in range(0, len(terms), _LONGEST_SUM))
        return " + ".join(f"({' + '.join(part)})" for part in parts)


def compile_program(steps: list[Step], results: list[sp.Expr]) -> Program:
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
        modules=[{"integrals": lambda kappa: layer_integrals(indices, kappa)}, "scipy", "numpy"],
        printer=_Printer(
            {"order": "none", "fully_qualified_modules": False, "allow_unknown_functions": True}
        ),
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


_INTEGRALS = sp.Function("integrals")

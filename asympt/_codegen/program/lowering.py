"""From SymPy formulas to floating-point operations that keep their accuracy.

Each constant part is evaluated in mpmath and rounded once. So generated code has no integers to
overflow or divide, and no named constants to declare.
"""

import math
import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import starmap
from operator import not_
from typing import Any

import mpmath
import sympy as sp

from asympt._codegen.program.factoring import real_factors
from asympt._codegen.program.functions import NATIVE, REWRITTEN
from asympt._codegen.program.graph import ARGUMENT, CALL, NAMED, RATIO, Graph
from asympt._codegen.program.nesting import Horner, nested
from asympt._codegen.program.piecewise import TableCall
from asympt._codegen.program.routines import UNNAMED, Routine
from asympt._codegen.sources import special
from asympt._formula.running_error import Evaluator
from asympt._support.errors import InputError, warn

_HIGHEST_MULTIPLIED_POWER = 1024
_LARGEST_SHOWN_INTEGER = 10**9
_LONGEST_LABEL = 48
_POSITIVE = sp.Dummy(positive=True)


class Lowered:
    """A routine's graph, the nodes of its conditions and results, and what it calls."""

    def __init__(self, routine: Routine) -> None:
        self.routine = routine
        self.graph = Graph()
        self.calls: dict[str, Routine] = {}
        self._evaluate = Evaluator({}, {})
        self._known = {
            symbol: self.graph.node(ARGUMENT, value=position)
            for position, symbol in enumerate(routine.symbols)
        }
        self.conditions = [self._lower(condition) for condition in routine.requires]
        self.results = [self._lower(formula) for formula in routine.results.values()]

    def _lower(self, formula: Any) -> int:
        if formula not in self._known:
            self._known[formula] = self._convert(formula)
        return self._known[formula]

    def _convert(self, formula: Any) -> int:
        if formula.is_Relational:
            if formula.rel_op in (">", ">="):
                formula = formula.reversed
            return self.graph.node(formula.rel_op, *map(self._lower, formula.args))
        if isinstance(formula, Horner):
            return self._horner(formula)
        if formula.is_Symbol:
            value = self._lower(self.routine.definitions[formula])
            if formula.name.startswith(UNNAMED):
                return value
            return self.graph.node(NAMED, value, label=formula.name)
        if formula.is_number:
            return self._constant(formula)
        if formula.is_Add:
            return self._sum(formula)
        if formula.is_Mul or formula.is_Pow:
            return self._scaled(*self._factors(formula))
        return self._function(formula)

    def _constant(self, formula: sp.Expr) -> int:
        if formula is sp.nan:
            return self.graph.node("nan")
        exact = self._evaluate(formula)
        value = float(exact)
        if math.isnan(value):
            raise InputError(f"Cannot generate code for {formula}, which is not a real number.")
        if math.isinf(value) or (exact and abs(value) < sys.float_info.min):
            message = f"The constant {mpmath.nstr(exact, 3)} is outside the range of doubles"
            if math.isinf(value):
                raise InputError(f"{message}. Rescale the problem, or ask for fewer terms.")
            warn(f"{message}, and is written as 0.")
            value = 0.0
        if value < 0:
            return self.graph.negative(self._constant(-formula))
        parts = (max(abs(x.p), x.q) for x in formula.atoms(sp.Rational))
        if formula.is_Float or max(parts, default=0) > _LARGEST_SHOWN_INTEGER:
            return self.graph.number(value)
        if not formula.is_Rational:
            label = str(formula) if sp.count_ops(formula) < _LONGEST_LABEL else ""
            return self.graph.number(value, label if len(label) <= _LONGEST_LABEL else "")
        if 10**12 % formula.q == 0:
            return self.graph.number(value)
        return self.graph.node(
            RATIO, *(self.graph.number(float(n)) for n in (formula.p, formula.q))
        )

    def _sum(self, total: sp.Add) -> int:
        small = self.routine.small
        if small is not None and (series := nested(total, small)) is not None:
            return self._lower(series)
        if (factored := real_factors(total)) is not None:
            return self._scaled(*factored)
        # Like terms are gathered, so that their constants cancel before they are rounded.
        constants = defaultdict(list)
        for constant, factors in map(self._factors, total.args):
            constants[factors].append(constant)
        terms = [(sp.Add(*constants[factors]), factors) for factors in sorted(constants, key=not_)]
        match terms:
            case [(scale, (sp.exp() as growth,)), (constant, ())] if constant == -scale:
                less_one = self.graph.node("expm1", self._lower(growth.exp))
                return self.graph.multiply(self._lower(scale), less_one)
        return reduce(self.graph.add, starmap(self._scaled, terms))

    def _horner(self, series: Horner) -> int:
        *outer, innermost = series.args
        result = self._lower(innermost)
        while outer:
            step = self.graph.multiply(self._lower(outer.pop()), result)
            result = self.graph.add(self._lower(outer.pop()), step)
        return result

    def _factors(self, term: sp.Expr) -> tuple[sp.Expr, tuple[sp.Expr, ...]]:
        """A term's constant, and its other factors."""
        constants, others = sp.sift(sp.Mul.make_args(term), lambda x: x.is_number, binary=True)
        return sp.Mul(*constants), _one_exponential(others, self.routine.small)

    def _scaled(self, constant: sp.Expr, factors: Sequence[sp.Expr]) -> int:
        result, above, below = self._lower(constant), [], []
        for factor in factors:
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if exponent.is_Rational and exponent < 0:
                below.append(self._power(base, -exponent))
            elif base == self.routine.small:
                # ε is usually one number beside an array of risks, so this product is free.
                result = self.graph.multiply(result, self._power(base, exponent))
            else:
                above.append(self._power(base, exponent))
        if above:
            result = self.graph.multiply(result, reduce(self.graph.multiply, above))
        return self.graph.divide(result, reduce(self.graph.multiply, below)) if below else result

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> int:
        x = self._lower(base)
        if not (exponent.is_Rational and exponent.q <= 2 and exponent <= _HIGHEST_MULTIPLIED_POWER):
            return self.graph.node("pow", x, self._lower(exponent))
        parts = [self.graph.whole_power(x, int(exponent))] if exponent >= 1 else []
        if exponent.q == 2:
            parts.append(self.graph.node("sqrt", x))
        return reduce(self.graph.multiply, parts)

    def _function(self, call: sp.Expr) -> int:
        if isinstance(call, sp.log) and call.args[0].as_coeff_Add()[0] == 1:
            return self.graph.node("log1p", self._lower(call.args[0] - 1))
        if call.func in NATIVE:
            return self.graph.node(NATIVE[call.func], *map(self._lower, call.args))
        if call.func in REWRITTEN:
            return self._lower(REWRITTEN[call.func](*call.args))
        if isinstance(call, sp.Piecewise):
            result = self._lower(sp.nan)
            for piece, test in reversed(call.args):
                result = self._choose(test, self._lower(piece), result)
            return result
        if isinstance(call, TableCall):
            return self.graph.node(CALL, self._lower(call.args[0]), label=call.func.__name__)
        if (routine := special.routine_for(call)) is not None:
            self.calls[routine.name] = routine
            return self.graph.node(CALL, self._lower(call.args[-1]), label=routine.name)
        raise InputError(
            f"Cannot generate code for {call}: {call.func.__name__} is not among the functions "
            "that every language has. Only 'latex' can write it."
        )

    def _choose(self, test: Any, chosen: int, otherwise: int) -> int:
        if test in (sp.true, sp.false):
            return chosen if test else otherwise
        if isinstance(test, sp.Ne):
            return self._choose(sp.Eq(*test.args), otherwise, chosen)
        if isinstance(test, sp.Eq):
            test = sp.And(test.lhs <= test.rhs, test.lhs >= test.rhs)
        if isinstance(test, sp.And):
            return reduce(lambda x, part: self._choose(part, x, otherwise), test.args, chosen)
        if isinstance(test, sp.Or):
            return reduce(lambda x, part: self._choose(part, chosen, x), test.args, otherwise)
        return self.graph.node("choose", self._lower(test), chosen, otherwise)


def _one_exponential(factors: list[sp.Expr], small: sp.Expr | None) -> tuple[sp.Expr, ...]:
    """x**x*exp(-x) as exp(x*log(x) - x): either factor can overflow where the product does not."""
    positive = {} if small is None else dict.fromkeys(small.free_symbols, _POSITIVE)
    logarithms, others = [], []
    for factor in factors:
        base, exponent = factor.as_base_exp()
        grows = not exponent.is_number and (base.is_number or exponent.has(*positive))
        if grows and base.xreplace(positive).is_positive:
            logarithms.append(exponent * sp.log(base))
        else:
            others.append(factor)
    if len(logarithms) < 2:
        return tuple(factors)
    return sp.exp(sp.Add(*logarithms), evaluate=False), *others

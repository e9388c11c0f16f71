"""Integrals in one form, ∫ J(argument) rest dy over the whole line, however they were written.

Here y is a position, and J is one kernel. Limits, a second kernel and factors such as sign(y - x)
become part of a new kernel.
"""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.symbols import EPS, Z
from asympt._nonlocal.calculus import PIECEWISE, X, calls_in, differentiate
from asympt._nonlocal.kernels import Weighting
from asympt._support.errors import InputError

# No name that a user can type starts so.
_KERNEL, _POSITION = "_kernel_", "_y"
_POSITIVE_EPS = sp.Dummy("eps", positive=True)
_ADVICE = "Give it one kernel from [kernels] as a factor, as in J((y - x)/eps)."


class IntegralParts(NamedTuple):
    variable: sp.Symbol
    kernel: str
    argument: sp.Expr
    rest: sp.Expr


def integral_of(y: sp.Symbol, kernel: str, argument: sp.Expr, rest: sp.Expr) -> sp.Expr:
    """Its variable is named by the depth of nesting, so that equal integrals are one."""
    depth = len({x.variables[0] for x in (argument * rest).atoms(sp.Integral)})
    position = sp.Symbol(f"{_POSITION}{depth}")
    integrand = sp.Function(_KERNEL + kernel)(argument) * rest
    return sp.Integral(integrand.xreplace({y: position}), (position, -sp.oo, sp.oo))


def parts_of(integral: sp.Expr) -> IntegralParts:
    factors = sp.Mul.make_args(integral.function)
    (call,) = (x for x in factors if isinstance(x, AppliedUndef) and x.name.startswith(_KERNEL))
    rest = sp.Mul(*(x for x in factors if x is not call))
    return IntegralParts(integral.variables[0], call.name[len(_KERNEL) :], call.args[0], rest)


def positions_in(expression: sp.Expr) -> list[sp.Symbol]:
    """Those of x and the variables of enclosing integrals on which it depends."""
    found = (s for s in expression.free_symbols if s == X or s.name.startswith(_POSITION))
    return sorted(found, key=str)


class Normaliser:
    """It adds the kernels that it makes to `kernels`, and keeps how each integral was `written`."""

    def __init__(
        self,
        fields: Collection[str],
        kernels: dict[str, Weighting],
        values: dict[sp.Symbol, sp.Expr],
        sign: Callable[[sp.Expr], int],
    ) -> None:
        self._fields, self.kernels, self._values, self._sign = fields, kernels, values, sign
        self.written: dict[sp.Expr, str] = {}

    def __call__(self, node: sp.Expr, outer: sp.Symbol = X) -> sp.Expr:
        if not node.has(sp.Integral):
            return node
        if not isinstance(node, sp.Integral):
            return node.func(*(self(part, outer) for part in node.args))
        *inner, (variable, lo, hi) = node.limits
        integrand = sp.Integral(node.function, *inner) if inner else node.function
        shown = f"integrate({integrand}, {variable})".replace(", -oo, oo)", ")")
        shown = shown if len(shown) < 120 else f"{shown[:110]}…, {variable})"
        y = sp.Dummy(f"{_POSITION}_{variable}")
        integrand = (integrand * _between(variable, lo, hi)).xreplace({variable: y})
        is_position = self._at_positions(integrand, y, outer) is integrand
        if is_position and any(x.is_finite is not False and not positions_in(x) for x in (lo, hi)):
            raise InputError(
                f"{shown} has a fixed limit, so it does not narrow with eps. Leave the limits "
                "out: the boundary says what lies beyond the range."
            )
        integrand = self._at_positions(integrand, y, outer)
        calls = self._calls(integrand, y, self.kernels)
        integrand = integrand.xreplace({call: self._of_offset(call, y) for call in calls})
        terms = self._terms(self(integrand, y), y)
        return sp.Add(*(self._one(term, y, outer, shown) for term in terms))

    def _calls(self, expression: sp.Expr, y: sp.Symbol, names: Collection[str]) -> list[sp.Expr]:
        return [call for call in calls_in(expression) if call.name in names and call.has(y)]

    def _at_positions(self, integrand: sp.Expr, y: sp.Symbol, outer: sp.Symbol) -> sp.Expr:
        """Where the variable is an offset, as in u(x + eps*z), change it to that position."""
        inner = {v: sp.S.Zero for x in integrand.atoms(sp.Integral) for v in x.variables}
        places = [call.args[0].xreplace(inner) for call in self._calls(integrand, y, self._fields)]
        arguments = [call.args[0] for call in self._calls(integrand, y, self.kernels)]
        if not places and arguments and arguments[0].free_symbols <= {y, *self._values, EPS}:
            places = [outer + (y if arguments[0].has(EPS) else EPS * y)]
        places = [place for place in places if not place.has(AppliedUndef, sp.Derivative)]
        if not places or y in places or (scale := differentiate(places[0], y)).has(y):
            return integrand
        if any(y in x.variables for x in integrand.atoms(sp.Derivative)):
            return integrand
        moved = integrand.xreplace({y: (y - places[0].xreplace({y: 0})) / scale})
        tidy = {x: x.func(sp.expand(x.args[0])) for x in self._calls(moved, y, self._fields)}
        return moved.xreplace(tidy) * self._sign(scale) / scale

    def _of_offset(self, call: sp.Expr, y: sp.Symbol) -> sp.Expr:
        """A kernel of a distance, |y - x| or its square, as an even kernel of y - x."""
        (argument,) = call.args
        for factor in sp.Mul.make_args(argument):
            base, exponent = factor.as_base_exp()
            is_size = isinstance(base, sp.Abs) and exponent == 1
            offset = base.args[0] if is_size else base
            if (is_size or exponent == 2) and offset.has(y) and offset.is_Add:
                if calls_in(offset) or len(positions_in(offset)) < 2:
                    continue
                sign = self._sign(scale := argument / factor)
                shape = self._written_out(call.func(sign * (sp.Abs(Z) if is_size else Z**2)))
                root = sp.powdenest((sign * scale) ** (1 / exponent), force=True)
                return sp.Function(self._new_kernel(shape, call.name))(root * offset)
        return call

    def _new_kernel(self, shape: sp.Expr, label: str) -> str:
        values = tuple(x for x in self._values.items() if shape.has(x[0]))
        new = Weighting(f"_{len(self.kernels)}", shape, values=values, label=label)
        same = (x for x in self.kernels.values() if (x.formula, x.support) == (shape, new.support))
        kernel = next(same, new)
        self.kernels[kernel.name] = kernel
        return kernel.name

    def _terms(self, integrand: sp.Expr, y: sp.Symbol) -> Iterator[sp.Expr]:
        """With any sum of kernels multiplied out."""
        factors = sp.Mul.make_args(integrand)
        for i, factor in enumerate(factors):
            if factor.is_Add and (len(factors) == 1 or self._calls(factor, y, self.kernels)):
                for term in factor.args:
                    yield from self._terms(sp.Mul(*factors[:i], term, *factors[i + 1 :]), y)
                return
        yield integrand

    def _one(self, term: sp.Expr, y: sp.Symbol, outer: sp.Symbol, shown: str) -> sp.Expr:
        factors = sp.Mul.make_args(term)
        outside = sp.Mul(*(x for x in factors if y not in x.free_symbols))
        factors = [x for x in factors if y in x.free_symbols]
        holders = [x for x in factors if self._calls(x, y, self.kernels)]
        if len(holders) == 1 and isinstance(holders[0], sp.Derivative):
            rest = sp.Mul(*(x for x in factors if x is not holders[0]))
            return outside * self._by_parts(holders[0], rest, y, outer, shown)
        rough = [x for x in factors if x.has(*PIECEWISE) and not x.has(AppliedUndef)]
        rough = [x for x in rough if len(positions_in(x)) > 1]
        is_plain = len(holders) == 1 and isinstance(holders[0], AppliedUndef) and not rough
        if is_plain and holders[0].name in self.kernels and not self._holds_eps(holders[0]):
            name, argument = holders[0].name, holders[0].args[0]
            rest = sp.Mul(*(x for x in factors if x is not holders[0]))
        else:
            name, argument, rest = self._merged(factors, holders, rough, y, outer, shown)
        scale, rest = rest.as_independent(y, as_Add=False)
        integral = integral_of(y, name, argument, rest)
        self.written[integral] = shown
        return outside * scale * integral

    def _holds_eps(self, call: sp.Expr) -> bool:
        kernel = self.kernels[call.name]
        return kernel.formula is not None and sp.Tuple(kernel.formula, *kernel.support).has(EPS)

    def _by_parts(
        self, derivative: sp.Expr, rest: sp.Expr, y: sp.Symbol, outer: sp.Symbol, shown: str
    ) -> sp.Expr:
        """∫ rest ∂K dy, with the derivative moved off the kernel."""
        variable, *others = derivative.variables
        lower = sp.Derivative(derivative.expr, *others) if others else derivative.expr

        def integral(factor: sp.Expr) -> sp.Expr:
            return sp.Add(*(self._one(x, y, outer, shown) for x in self._terms(lower * factor, y)))

        moved = -integral(sp.Derivative(rest, variable)) if rest.has(variable) else sp.S.Zero
        return moved if variable == y else moved + sp.Derivative(integral(rest), variable)

    def _merged(
        self,
        factors: list[sp.Expr],
        holders: list[sp.Expr],
        rough: list[sp.Expr],
        y: sp.Symbol,
        outer: sp.Symbol,
        shown: str,
    ) -> tuple[str, sp.Expr, sp.Expr]:
        """A new kernel, of the factors that depend on y only through one argument."""
        calls = self._calls(sp.Tuple(*holders), y, self.kernels)
        argument = next((x.args[0] for x in calls if x.has(EPS)), (y - outer) / EPS)
        named = any(not self._holds_eps(call) for call in calls)
        written = {call: self._written_out(call) for call in calls}
        if argument.has(sp.Integral, sp.Derivative) or (slope := differentiate(argument, y)).has(y):
            raise InputError(f"{shown} has several factors that narrow or jump. {_ADVICE}")
        position = sp.expand((Z - argument.xreplace({y: 0})) / slope)
        shape = rest = sp.S.One
        for whole in factors:
            for factor in sp.Mul.make_args(whole.xreplace(written)):
                if (not named or whole in holders or whole in rough) and not factor.has(
                    AppliedUndef
                ):
                    scale, part = _in_z(factor.xreplace({y: position}))
                    if part.free_symbols <= {Z, *self._values}:
                        shape, rest = shape * part, rest * scale
                        continue
                rest *= factor
        name = self._new_kernel(shape, str(shape))
        if self.kernels[name].tail <= 0:
            raise InputError(f"{shown} does not narrow with eps. {_ADVICE}")
        return name, argument, rest

    def _written_out(self, call: sp.Expr) -> sp.Expr:
        kernel, (z,) = self.kernels[call.name], call.args
        if kernel.formula is None:
            raise InputError(f"The kernel {kernel} has no formula, so it must be a plain factor.")
        return (kernel.formula * _between(Z, *kernel.support)).xreplace({Z: z})


def _between(variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> sp.Expr:
    ends = ((lo, variable - lo), (hi, hi - variable))
    return sp.Mul(*(sp.Heaviside(gap) for end, gap in ends if not end.is_infinite))


def _in_z(factor: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """What is free of z, and the rest, once positive powers of ε have been drawn out."""

    def tidied(node: sp.Expr) -> sp.Expr:
        if node.is_Atom:
            return node
        if node.is_Add and node.is_polynomial():
            return sp.factor_terms(sp.expand(node))
        parts = list(map(tidied, node.args))
        return (1 + sp.sign(parts[0])) / 2 if node.func is sp.Heaviside else node.func(*parts)

    tidy = sp.factor_terms(tidied(factor.xreplace({EPS: _POSITIVE_EPS})))
    return tidy.xreplace({_POSITIVE_EPS: EPS}).as_independent(Z, as_Add=False)

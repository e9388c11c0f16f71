"""Right sides compiled into steps that suit any grid: formulas, derivatives and integrals.

An integrand that is a sum of products A(x) W(x, y) B(y), with no field in W, becomes matrices, or
convolutions where W depends on y - x alone. Any other is summed over its nodes at every call.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.numeric import ArrayPrinter
from asympt._formula.precise import own_precision
from asympt._nonlocal.calculus import PIECEWISE, T, X, calls_in, differentiate, primed, unprimed
from asympt._nonlocal.integrals import integral_of, parts_of, positions_in
from asympt._nonlocal.limit.closure import Smoothed, closed_model
from asympt._nonlocal.limit.local import local_model
from asympt._nonlocal.limit.posedness import Place, linearised
from asympt._nonlocal.model import Model
from asympt._nonlocal.solver import operations, quadrature
from asympt._nonlocal.solver.grid import EvenGrid
from asympt._nonlocal.solver.operations import MatrixProduct, Operation, Pointwise, WeightedSum
from asympt._nonlocal.solver.quadrature import Footprint
from asympt._support.errors import InputError
from asympt._support.types import Array

KINDS = ("nonlocal", "local", "closure")
_H = sp.Symbol("_h")
_MOST_PRODUCTS = 16
_MOST_NODES_A_CALL = 1e6


class Setup(NamedTuple):
    """What a step is built for. `numbers` are the values of the model's parameters."""

    grid: EvenGrid
    numbers: tuple[Any, ...]
    level: int


@dataclass(frozen=True)
class Step:
    """`sources` count through the fields, and then through the steps before this one."""

    build: Callable[[Setup], Operation]
    sources: tuple[int, ...]


@lru_cache(maxsize=32)
@own_precision()
def scheme_of(model: Model, kind: str, order: int) -> "Scheme":
    for kernel in model._kernels_used if kind != "local" else ():
        kernel.require_formula()
    if kind == "closure":
        closed = closed_model(model, order)
        return Scheme(model, closed.sides, closed.smoothed)
    return Scheme(model, local_model(model, order).sides if kind == "local" else model._sides, {})


class Scheme:
    """The last of the `steps` give the right sides, which are at `results`."""

    def __init__(
        self, model: Model, sides: Mapping[str, sp.Expr], smoothed: Mapping[str, Smoothed]
    ) -> None:
        self.model, self._smoothed = model, smoothed
        self.steps: list[Step] = []
        self.footprints: list[Callable[[Setup], Footprint]] = []
        # Whether it looks the same at every x and t.
        self.is_uniform = True
        self._places = {primed(name, 0): i for i, name in enumerate(model.equations)}
        self._named_parts: dict[sp.Expr, sp.Expr] = {}
        unknown = sp.Tuple(*sides.values()).free_symbols - {X, T, *model._values}
        if unknown:
            raise InputError(
                f"The moment {min(map(str, unknown))} has no value. Give its kernel a formula "
                "under [kernels]."
            )
        self._sides = [self._named(side) for side in sides.values()]
        self.results = [self._place(self._name(side)) for side in self._sides]

    @cached_property
    def frozen(self) -> tuple[list[Place], Callable[..., Any], list[int]]:
        """The coefficients that say if it is well posed: their places, function and sources."""
        sides, fields = sp.Tuple(*self._sides), list(self.model.equations)
        symbols = {call: sp.Dummy() for call in calls_in(sides)}
        jets = {
            symbol: (fields.index(unprimed(call)[0]), unprimed(call)[1])
            for call, symbol in symbols.items()
            if unprimed(call)[0] in fields and call.args == (X,)
        }
        found = (
            linearised(sides.xreplace(symbols), jets) if any(m for _, m in jets.values()) else {}
        )
        formulas = sp.Tuple(*found.values())
        used = {call: symbol for call, symbol in symbols.items() if formulas.has(symbol)}
        function = self._compiled(list(formulas), [X, T, *used.values()])
        return list(found), function, list(map(self._place, used))

    def _compiled(self, formula: Any, variables: Sequence[sp.Symbol]) -> Callable[..., Any]:
        """A function of the parameters, and then of the variables."""
        names = [*self.model._values, *variables]
        fresh = {symbol: sp.Symbol(f"_{i}") for i, symbol in enumerate(names)}
        whole = sp.Tuple(*formula) if isinstance(formula, list) else formula
        long = {x: sp.Float(x, 20) for x in whole.atoms(sp.Rational) if max(abs(x.p), x.q) >> 62}
        whole = whole.xreplace(fresh | long)
        return sp.lambdify(
            list(fresh.values()),
            list(whole) if isinstance(formula, list) else whole,
            ["scipy", "numpy"],
            ArrayPrinter(),
            cse=partial(sp.cse, list=False, order="none"),
            docstring_limit=0,
        )

    def _added(self, build: Callable[[Setup], Operation], *sources: sp.Expr) -> sp.Expr:
        """A new step, as a function of x."""
        self.steps.append(Step(build, tuple(map(self._place, sources))))
        call = primed(f"_{len(self.steps)}", 0)
        self._places[call] = len(self.model.equations) + len(self.steps) - 1
        return call

    def _place(self, call: sp.Expr) -> int:
        """That of a named function's derivative at a position, for which a step may be needed."""
        if call not in self._places:
            self._places[call] = self._places[self._step_for(call)]
        return self._places[call]

    def _step_for(self, call: sp.Expr) -> sp.Expr:
        (name, count), (position,) = unprimed(call), call.args
        if position != X:
            distance = self._distance(position)
            return self._added(
                lambda s: MatrixProduct(s.grid.shifted(distance(s, s.grid.canvas[:, None], 0))),
                primed(name, count),
            )
        if name in self._smoothed:
            w = self._smoothed[name]
            area = self._compiled(w.area, [])
            return self._added(
                lambda s: operations.smoothing(s.grid, area(*s.numbers), w.count, count),
                primed(w.field, 0),
            )
        of_field = name in self.model.equations
        return self._added(
            lambda s: operations.Differentiation(s.grid, count, of_field=of_field), primed(name, 0)
        )

    def _distance(self, position: sp.Expr) -> Callable[..., Array]:
        if position.has(AppliedUndef, T):
            raise InputError("The solver takes no position that depends on a field or on t.")
        distance = sp.expand(position - X)
        self.is_uniform &= not distance.has(X)
        return self._surface(distance)

    def _surface(self, formula: sp.Expr) -> Callable[..., Array]:
        """A function of a setup, x and h."""
        function = self._compiled(formula, [X, _H])
        return lambda s, x, h: function(*s.numbers, x, h) + np.zeros(np.broadcast(x, h).shape)

    def _name(self, formula: sp.Expr) -> sp.Expr:
        """A function of x that stands for a formula in named functions."""
        if isinstance(formula, AppliedUndef) and formula.args == (X,) and not unprimed(formula)[1]:
            return formula
        if formula not in self._named_parts:
            symbols = {call: sp.Dummy() for call in calls_in(formula)}
            flat = formula.xreplace(symbols)
            self.is_uniform &= not flat.has(X, T)
            function, work = self._compiled(flat, [X, T, *symbols.values()]), sp.count_ops(flat)

            def build(s: Setup) -> Operation:
                return Pointwise(partial(function, *s.numbers, s.grid.medium), (s.grid.size,), work)

            self._named_parts[formula] = self._added(build, *symbols)
        return self._named_parts[formula]

    def _named(self, node: sp.Expr) -> sp.Expr:
        """With a named function for each integral, and with derivatives carried out."""
        if not node.has(sp.Integral, sp.Derivative):
            return node
        if isinstance(node, sp.Derivative):
            inner = self._named(node.expr)
            positions = positions_in(inner)
            if inner.has(*PIECEWISE) and len(positions) == 1:
                # The chain rule would lose what a jump contributes.
                inner = self._name(inner.xreplace({positions[0]: X})).xreplace({X: positions[0]})
            for variable in node.variables:
                inner = differentiate(inner, variable)
            return inner
        if not isinstance(node, sp.Integral):
            return node.func(*map(self._named, node.args))
        position, *others = positions_in(node)
        if others:
            return self._multiplied_out(node)
        at_x = node.xreplace({position: X})
        if at_x not in self._named_parts:
            self._named_parts[at_x] = self._integral(at_x)
        return self._named_parts[at_x].xreplace({X: position})

    def _multiplied_out(self, integral: sp.Expr) -> sp.Expr:
        """An inner integral that depends on two outer positions, if one comes out as a factor."""
        y, kernel, argument, rest = parts_of(integral)
        terms = [term.as_independent(y, as_Add=False) for term in _products(rest, y)]
        parts = [(outside, integral_of(y, kernel, argument, inside)) for outside, inside in terms]
        if any(len(positions_in(part)) > 1 for _, part in parts):
            raise InputError(
                "The solver takes no inner integral that depends on two outer positions, unless "
                "one of them is in factors. The local model and the closure have no such limit."
            )
        return sp.Add(*(self._named(outside * part) for outside, part in parts))

    def _integral(self, integral: sp.Expr) -> sp.Expr:
        y, name, argument, rest = parts_of(integral)
        kernel = self.model._kernels[name]
        if argument.has(sp.Integral, T):
            raise InputError("The solver takes no kernel whose width holds an integral or t.")
        argument, rest = self._named(argument), self._named(rest)
        footprint = self._footprint(kernel, argument, y)
        separated = [_separated(term, y) for term in _products(rest, y)]
        if argument.has(AppliedUndef) or None in separated:
            return self._general(footprint, argument, rest, y)
        z, total = self._surface(self._argument_in_h(argument, y)), sp.S.Zero
        for outside, between, inside in filter(None, separated):
            between = self._in_h(between, y)
            is_uniform = not (between.has(X) or self._argument_in_h(argument, y).has(X))
            self.is_uniform &= is_uniform

            def build(s: Setup, W: Any = self._surface(between), same: bool = is_uniform) -> Any:  # noqa: B008
                def weight(x: Array, h: Array) -> Array:
                    values = quadrature.kernel_values(kernel, z(s, x, h))
                    return np.where(values == 0, 0, values * W(s, x, h))

                return quadrature.linear_integral(
                    s.grid, footprint(s), weight, s.level, is_uniform=same
                )

            total += outside * self._added(build, self._name(self._eased(inside.xreplace({y: X}))))
        return total

    def _eased(self, formula: sp.Expr) -> sp.Expr:
        """With each jump that a field crosses placed between the nodes, and not at one."""
        changes = {}
        for jump in filter(_varies, formula.atoms(sp.Heaviside, sp.sign)):
            share = self._added(lambda s: operations.Crossing(s.grid), self._name(jump.args[0]))
            changes[jump] = 2 * share - 1 if isinstance(jump, sp.sign) else share
        return formula.xreplace(changes)

    def _footprint(self, kernel: Any, argument: sp.Expr, y: sp.Symbol) -> Callable[[Setup], Any]:
        start = self._argument_in_h(self.model._at_start(argument), y)
        slope = differentiate(start, _H)
        z, dz = self._surface(start), self._surface(slope)
        moves = argument.has(AppliedUndef)
        self.footprints.append(
            lambda s: Footprint(kernel, partial(z, s), partial(dz, s), not slope.has(_H), moves)
        )
        return self.footprints[-1]

    def _general(
        self, footprint: Callable[[Setup], Any], argument: sp.Expr, rest: sp.Expr, y: sp.Symbol
    ) -> sp.Expr:
        symbols = {call: sp.Dummy() for call in calls_in(sp.Tuple(argument, rest))}
        formulas = [self._argument_in_h(argument.xreplace(symbols), y)]
        formulas.append(self._in_h(rest.xreplace(symbols), y))
        self.is_uniform &= not sp.Tuple(*formulas).has(X, T)
        z, F = (self._compiled(formula, [X, _H, T, *symbols.values()]) for formula in formulas)
        distances = [
            None if call.args == (X,) else self._distance(call.args[0].xreplace({y: X + _H}))
            for call in symbols
        ]
        is_same = not self._argument_in_h(self.model._at_start(argument), y).has(X)

        def build(s: Setup) -> Operation:
            x, found = s.grid.canvas[:, None], footprint(s)
            rows = x[:1] if is_same else x
            most = _MOST_NODES_A_CALL * len(rows) / len(x)
            h, weights, _ = quadrature.nodes(s.grid, found, rows, s.level, most)
            integrand = partial(F, *s.numbers, x, h)
            if found.moves:
                integrand = partial(found.times, partial(z, *s.numbers, x, h), integrand)
            else:
                at_nodes = z(*s.numbers, x, h, 0, *[0] * len(symbols))
                weights = weights * quadrature.kernel_values(found.kernel, at_nodes)
            shifts = [d and s.grid.shifted(d(s, x, h)) for d in distances]
            shape = (len(x), h.shape[1])
            return WeightedSum(Pointwise(integrand, shape, 10), weights, shifts)

        return self._added(build, *(primed(*unprimed(call)) for call in symbols))

    def _in_h(self, formula: sp.Expr, y: sp.Symbol, *, fold: bool = True) -> sp.Expr:
        """In x and h = y - x. Coefficients repeat or are mirrored past the ends, as fields are."""
        (lo, hi), boundary = self.model.range, self.model.boundary

        def inside(position: sp.Expr) -> sp.Expr:
            if not fold or boundary == "open":
                return position
            period = (hi - lo) * (1 if boundary == "periodic" else 2)
            rest = position - lo - period * sp.floor((position - lo) / period, evaluate=False)
            return (
                lo + rest
                if boundary == "periodic"
                else hi - sp.Abs(rest - (hi - lo), evaluate=False)
            )

        def written(node: sp.Expr) -> sp.Expr:
            if node == X or not node.has(X):
                return inside(X) if node == X else node
            if not node.is_Add:
                return node.func(*map(written, node.args))
            if node.is_polynomial(X, _H) and not (node := sp.expand(node)).has(X):
                return node
            terms = sp.Add.make_args(node)
            linear = [x for x in terms if any(not (x / v).has(X, _H) for v in (X, _H))]
            others = sp.Add(*(written(x) for x in terms if x not in linear))
            a, b = (differentiate(sp.Add(*linear), v) for v in (X, _H))
            return others + (b * _H if a == 0 else a * inside(X + sp.cancel(b / a) * _H))

        return written(formula.xreplace({y: X + _H}))

    def _argument_in_h(self, argument: sp.Expr, y: sp.Symbol) -> sp.Expr:
        """Only its width is a coefficient."""
        factors = sp.Mul.make_args(argument)
        width = sp.Mul(*(x for x in factors if x.is_Pow and x.exp.is_negative))
        return self._in_h(argument / width, y, fold=False) * self._in_h(width, y)


def _products(rest: sp.Expr, y: sp.Symbol) -> list[sp.Expr]:
    """With the sums multiplied out that tie a field to two positions, if they are few."""
    terms = [sp.S.One]
    for factor in sp.Mul.make_args(rest):
        base, exponent = factor.as_base_exp()
        is_tied = _varies(factor) and y in factor.free_symbols and len(positions_in(factor)) > 1
        if is_tied and base.is_Add and exponent.is_Integer and 0 < exponent < 5:
            parts = [product for term in base.args for product in _products(term, y)]
            for _ in range(exponent):
                terms = list(sp.Add.make_args(sp.Add(*(a * b for a in terms for b in parts))))
        else:
            terms = [term * factor for term in terms]
    return terms if len(terms) <= _MOST_PRODUCTS else [rest]


def _varies(formula: sp.Expr) -> bool:
    return bool(formula.has(AppliedUndef, T))


def _separated(term: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """A(x), W(x, y) and B(y)."""
    outside, rest = term.as_independent(y, as_Add=False)
    inside, between = rest.as_independent(X, as_Add=False)
    is_at_y = all(call.args == (y,) for call in calls_in(inside))
    return None if _varies(between) or not is_at_y else (outside, between, inside)

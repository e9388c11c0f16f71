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
from asympt._nonlocal.kernels import Weighting
from asympt._nonlocal.limit.closure import Smoothed, closed_model
from asympt._nonlocal.limit.local import local_model
from asympt._nonlocal.limit.posedness import Place, linearised
from asympt._nonlocal.model import NonlocalModel
from asympt._nonlocal.solver import operations, quadrature
from asympt._nonlocal.solver.grid import EvenGrid
from asympt._nonlocal.solver.integrands import H, argument_in_h, in_h, products, separated, varies
from asympt._nonlocal.solver.operations import MatrixProduct, Operation, Pointwise, WeightedSum
from asympt._nonlocal.solver.quadrature import Footprint
from asympt._support.errors import InputError
from asympt._support.types import Array

KINDS = ("nonlocal", "local", "closure")
_MOST_NODES_A_CALL = 1e6


class Setup(NamedTuple):
    """What a step is built for. `numbers` are the values of the model's parameters."""

    grid: EvenGrid
    numbers: tuple[Any, ...]
    level: int


_FootprintOf = Callable[[Setup], Footprint]


@dataclass(frozen=True)
class _Step:
    """`sources` count through the fields, and then through the steps before this one."""

    build: Callable[[Setup], Operation]
    sources: tuple[int, ...]


@lru_cache(maxsize=32)
@own_precision()
def scheme_of(model: NonlocalModel, kind: str, order: int) -> "Scheme":
    for kernel in model._kernels_used if kind != "local" else ():
        kernel.require_formula()
    if kind == "closure":
        closed = closed_model(model, order)
        return Scheme(model, closed.sides, closed.smoothed)
    return Scheme(model, local_model(model, order).sides if kind == "local" else model._sides, {})


class Scheme:
    """The last of the `steps` give the right sides, which are at `results`."""

    def __init__(
        self, model: NonlocalModel, sides: Mapping[str, sp.Expr], smoothed: Mapping[str, Smoothed]
    ) -> None:
        self.model, self._smoothed = model, smoothed
        self.steps: list[_Step] = []
        self.footprints: list[_FootprintOf] = []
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
        self.steps.append(_Step(build, tuple(map(self._place, sources))))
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
        function = self._compiled(formula, [X, H])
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
        terms = [term.as_independent(y, as_Add=False) for term in products(rest, y)]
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
        terms = [separated(term, y) for term in products(rest, y)]
        if argument.has(AppliedUndef) or None in terms:
            return self._general(footprint, argument, rest, y)
        total = sp.S.Zero
        for outside, between, inside in filter(None, terms):
            build = self._linear(footprint, argument, between, y)
            total += outside * self._added(build, self._name(self._eased(inside.xreplace({y: X}))))
        return total

    def _linear(
        self, footprint: _FootprintOf, argument: sp.Expr, between: sp.Expr, y: sp.Symbol
    ) -> Callable[[Setup], Operation]:
        formulas = sp.Tuple(argument_in_h(self.model, argument, y), in_h(self.model, between, y))
        (z, W), is_uniform = map(self._surface, formulas), not formulas.has(X)
        self.is_uniform &= is_uniform

        def build(s: Setup) -> Operation:
            found = footprint(s)

            def weight(x: Array, h: Array) -> Array:
                values = quadrature.kernel_values(found.kernel, z(s, x, h))
                return np.where(values == 0, 0, values * W(s, x, h))

            return quadrature.linear_integral(s.grid, found, weight, s.level, is_uniform=is_uniform)

        return build

    def _eased(self, formula: sp.Expr) -> sp.Expr:
        """With each jump that a field crosses placed between the nodes, and not at one."""
        changes = {}
        for jump in filter(varies, formula.atoms(sp.Heaviside, sp.sign)):
            share = self._added(lambda s: operations.Crossing(s.grid), self._name(jump.args[0]))
            changes[jump] = 2 * share - 1 if isinstance(jump, sp.sign) else share
        return formula.xreplace(changes)

    def _footprint(self, kernel: Weighting, argument: sp.Expr, y: sp.Symbol) -> _FootprintOf:
        start = argument_in_h(self.model, self.model._at_start(argument), y)
        slope = differentiate(start, H)
        z, dz = self._surface(start), self._surface(slope)
        moves = argument.has(AppliedUndef)
        self.footprints.append(
            lambda s: Footprint(kernel, partial(z, s), partial(dz, s), not slope.has(H), moves)
        )
        return self.footprints[-1]

    def _general(
        self, footprint: _FootprintOf, argument: sp.Expr, rest: sp.Expr, y: sp.Symbol
    ) -> sp.Expr:
        symbols = {call: sp.Dummy() for call in calls_in(sp.Tuple(argument, rest))}
        formulas = [argument_in_h(self.model, argument.xreplace(symbols), y)]
        formulas.append(in_h(self.model, rest.xreplace(symbols), y))
        self.is_uniform &= not sp.Tuple(*formulas).has(X, T)
        z, F = (self._compiled(formula, [X, H, T, *symbols.values()]) for formula in formulas)
        distances = [
            None if call.args == (X,) else self._distance(call.args[0].xreplace({y: X + H}))
            for call in symbols
        ]
        is_same = not argument_in_h(self.model, self.model._at_start(argument), y).has(X)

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

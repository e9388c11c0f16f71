"""A rate as a user gives it: a number, a formula, a Python function, or a list by class."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy as sp

from asympt._formula.numeric import vectorised, vectorised_log
from asympt._scenario.values import formula
from asympt._support.errors import InputError
from asympt._support.types import Array
from asympt.mixing._arrays import largest, non_negative

Point = Mapping[str, Array]
Evaluator = tuple[tuple[str, ...], Callable[[Point], Any]]


@dataclass(frozen=True)
class Rate:
    """A non-negative function of the variables that it `uses`; "class" counts classes from 0.

    Past its cap a variable stays at the cap, unless this is a density, which is zero there.
    """

    name: str
    uses: tuple[str, ...]
    function: Callable[[Point], Any]
    caps: Mapping[str, float] = field(default_factory=dict)
    is_density: bool = False
    highest: float = math.inf
    expression: sp.Expr | None = None

    def __call__(self, at: Point) -> Array:
        """The values, as an array that has length 1 along whatever the rate does not depend on."""
        point = self._capped(at)
        values = self._shaped(self.function(point), point, at)
        self._refuse(
            ~(np.isfinite(values) & (values >= 0) & (values <= self.highest)), values, point
        )
        if self.is_density:
            for name in self.caps.keys() & at.keys():
                values = values * (at[name] <= self.caps[name])
        return values

    def log(self, at: Point) -> Array:
        """The logarithm, without underflow where the rate is a formula."""
        if self.expression is None:
            with np.errstate(divide="ignore"):
                return np.log(self(at))
        point = self._capped(at)
        logarithm = vectorised_log(self.expression, *map(sp.Symbol, self.uses))
        values = self._shaped(logarithm(*point.values()), point, at)
        if not (values < math.inf).all():
            self._refuse(~(values < math.inf), self._shaped(self.function(point), point, at), point)
        return values

    def _capped(self, at: Point) -> dict[str, Array]:
        point = {
            name: np.minimum(at[name], self.caps[name]) if name in self.caps else at[name]
            for name in self.uses
        }
        # Nobody has been infected for longer than they have lived, so a formula need not cover it.
        age = "a_p" if "a_p" in at else "a"
        if "tau" in point and age in point:
            point["tau"] = np.minimum(point["tau"], point[age])
        return point

    def _shaped(self, values: Any, point: Point, at: Point) -> Array:
        dimensions = max((np.ndim(x) for x in at.values()), default=0)
        shape = np.broadcast_shapes((1,) * dimensions, *(np.shape(x) for x in point.values()))
        try:
            return np.broadcast_to(np.asarray(values).astype(float, casting="same_kind"), shape)
        except (TypeError, ValueError):
            raise InputError(f"{self.name} must give one real number for each point.") from None

    def _refuse(self, wrong: Any, values: Array, point: Point) -> None:
        if not wrong.any():
            return
        index = largest(wrong)
        place = {name: np.broadcast_to(x, values.shape)[index] for name, x in point.items()}
        where = ", ".join(
            f"class {x + 1}" if name.startswith("class") else f"{name} = {x:.6g}"
            for name, x in place.items()
        )
        demand = "be a finite number"
        if math.isfinite(values[index]):
            demand = "not be negative" if values[index] < 0 else f"be at most {self.highest:g}"
        at = f" at {where}" if where else ""
        raise InputError(f"{self.name} is {values[index]:g}{at}, but must {demand}.")


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def read_formula(
    name: str, value: Any, variables: Sequence[str], parameters: Mapping[str, sp.Expr]
) -> sp.Expr:
    symbols = {variable: sp.Symbol(variable) for variable in variables}
    if isinstance(value, sp.Expr) and value.free_symbols <= set(symbols.values()):
        return value
    plain = value.item() if isinstance(value, np.ndarray | np.generic) else value
    return formula(plain, what=name, symbols={**parameters, **symbols})


def from_expression(expression: sp.Expr) -> Evaluator:
    symbols = sorted(expression.free_symbols, key=str)
    uses = tuple(map(str, symbols))
    compiled = vectorised(expression, *symbols)
    return uses, lambda at: compiled(*(at[variable] for variable in uses))


def from_function(name: str, function: Callable[..., Any], variables: Sequence[str]) -> Evaluator:
    """The names of a function's parameters say what it depends on."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a function with named parameters.") from None
    needed = [p for p in parameters if p.default is p.empty or p.name in variables]
    uses = tuple(p.name for p in needed)
    if unknown := [variable for variable in uses if variable not in variables]:
        known = f"only {', '.join(variables)}" if variables else "no variable"
        raise InputError(f"{name} is a function of '{unknown[0]}', but may take {known}.")
    by_place = [p.name for p in needed if p.kind is p.POSITIONAL_ONLY]

    def call(*values: Any) -> Any:
        return function(
            *values[: len(by_place)], **dict(list(zip(uses, values, strict=True))[len(by_place) :])
        )

    def evaluate(at: Point) -> Any:
        arrays = [at[variable] for variable in uses]
        with np.errstate(all="ignore"):
            try:
                return call(*arrays)
            except (TypeError, ValueError):
                # Written for one number at a time, with `math` or an `if`.
                return np.vectorize(call, otypes=[float])(*arrays)

    return uses, evaluate


def from_numbers(name: str, values: Any, classes: Mapping[str, int]) -> Evaluator:
    """A list by class, or a matrix by two."""
    array = non_negative(name, values, tuple(classes.values()))
    return tuple(classes), lambda at: array[tuple(at[index] for index in classes)]


def from_parts(index: str, parts: Sequence[Evaluator]) -> Evaluator:
    """One formula or function for each class."""

    def evaluate(at: Point) -> Any:
        values = np.zeros(())
        for number, (_, part) in enumerate(parts):
            values = np.where(at[index] == number, part(at), values)
        return values

    return (index, *sorted({variable for uses, _ in parts for variable in uses})), evaluate

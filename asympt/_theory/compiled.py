"""A derivation as NumPy functions of r and ε. Each is compiled when first called."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._scenario import ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._support.errors import warn
from asympt._support.types import SEXES, Array, Sex
from asympt._theory.program import Program, compile_program
from asympt._theory.system import System, Write, system_of
from asympt._theory.validity import admits, ratio_name, refusal
from asympt._theory.writers import InSteps


class CompiledMethod:
    """Results have one row a quantity, then the shape of r.

    Each call raises `InputError` outside the method's range, as `require_valid` does.
    """

    def __init__(self, system: System) -> None:
        assert system.given is not None
        self._system = system
        self._ratio = vectorised(system.given.ratio, R)
        self._steps = InSteps(system.terms, system.given, numbers=True)
        self._programs: dict[str, Program] = {}

    def coefficients(self, sex: Sex, r: ArrayLike, eps: float) -> Array:
        """What multiplies V, V′, V″, ... of the other sex in this sex's λ."""
        return self._checked(self._coefficients(sex), r, eps)

    def C(self, r: ArrayLike, eps: float) -> Array:
        return self._checked(lambda: self._program("C", self._system.C), r, eps)

    def K(self, r: ArrayLike, eps: float) -> Array:
        return self._checked(lambda: self._program("K", self._system.K), r, eps)

    def matched(self, r: ArrayLike, eps: float, sex: Sex = "M") -> Array:
        """The share of this sex's wished-for partnerships that form. It is 1 for the choosers."""

        def share(write: Write) -> list[sp.Expr]:
            return [self._system.matched(sex, write)]

        return self._checked(lambda: self._program(f"matched_{sex}", share), r, eps)[0]

    def expressions(self, sex: Sex) -> tuple[sp.Expr, ...]:
        """`coefficients`, exactly, in r and eps."""
        return self._system.coefficients(sex, self._system.exactly)

    def valid(self, r: ArrayLike) -> NDArray[np.bool_]:
        """Whether the method has a value at each r."""
        risks = np.asarray(r, dtype=float)
        valid = np.array(admits(self._system.method, self._ratio(risks)))
        if valid.any():
            values = [self._coefficients(sex)()(risks[valid], 1.0) for sex in SEXES]
            valid[valid.copy()] = np.isfinite(np.concatenate(values)).all(axis=0)
        return valid

    def require_valid(self, r: ArrayLike) -> None:
        risks = np.asarray(r, dtype=float)
        self._require(self.valid(risks), risks)

    def _coefficients(self, sex: Sex) -> Callable[[], Program]:
        return lambda: self._program(sex, lambda write: self._system.coefficients(sex, write))

    def _program(self, name: str, quantities: Callable[[Write], Sequence[sp.Expr]]) -> Program:
        if name not in self._programs:
            results = list(quantities(self._system.briefly or self._steps))
            self._programs[name] = compile_program(self._steps.steps(results), results)
        return self._programs[name]

    def _checked(self, program: Callable[[], Program], r: ArrayLike, eps: float) -> Array:
        """The program is compiled only once q is known to be in range."""
        risks, method = np.asarray(r, dtype=float), self._system.method
        q = self._ratio(risks)
        self._require(admits(method, q), risks)
        if method.startswith("printed") and (q > 2).any():
            warn(
                f"'{method}' gives a negative rate where {ratio_name(self._system.chooser)} > 2, "
                "past the pole of (13d). Use method 'exact' there."
            )
        values = program()(risks, eps)
        if not np.isfinite(values).all():
            self._require(np.asarray(np.isfinite(values).all(axis=0)), risks)
        return values

    def _require(self, valid: NDArray[np.bool_], risks: Array) -> None:
        if not valid.all():
            first = risks[~valid].flat[0]
            q, system = float(self._ratio(first)), self._system
            raise refusal(system.method, system.chooser, q, f"at r = {first:g}")


def compile_method(scenario: ScenarioLike, method: str, order: int) -> CompiledMethod:
    """Cached, and shared by scenarios that differ only in ε."""
    return _compiled(system_of(load_scenario(scenario), method, order))


_compiled = lru_cache(maxsize=128)(CompiledMethod)

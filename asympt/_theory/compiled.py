"""A derivation as NumPy functions of r and ε. Each is compiled when first called."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._support.errors import NotFinite, warn
from asympt._support.types import SEXES, Array, Mask, Sex
from asympt._theory.method import ratio_name
from asympt._theory.numeric import NumericFunction, compile_steps
from asympt._theory.substitution import InSteps
from asympt._theory.system import System, Write


class CompiledMethod:
    """Results have one row a quantity, then the shape of r.

    Each call raises `InputError` outside the method's range, as `require_valid` does.
    """

    def __init__(self, system: System) -> None:
        assert system.given is not None
        self._system = system
        self._ratio = vectorised(system.given.ratio, R)
        self._steps = InSteps(system.terms, system.given, numbers=True)
        self._programs: dict[str, NumericFunction] = {}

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

    def valid(self, r: ArrayLike) -> Mask:
        """Whether the method has a value at each r."""
        risks = np.asarray(r, dtype=float)
        valid = np.array(self._system.method.admits(self._ratio(risks)))
        if valid.any():
            values = [self._coefficients(sex)()(risks[valid], 1.0) for sex in SEXES]
            valid[valid.copy()] = self._finite(np.concatenate(values), risks[valid])
        return valid

    def require_valid(self, r: ArrayLike) -> None:
        risks = np.asarray(r, dtype=float)
        self._require(self.valid(risks), risks)

    def _coefficients(self, sex: Sex) -> Callable[[], NumericFunction]:
        return lambda: self._program(sex, lambda write: self._system.coefficients(sex, write))

    def _program(
        self, name: str, quantities: Callable[[Write], Sequence[sp.Expr]]
    ) -> NumericFunction:
        if name not in self._programs:
            results = list(quantities(self._system.briefly or self._steps))
            self._programs[name] = compile_steps(self._steps.steps(results), results)
        return self._programs[name]

    def _checked(self, program: Callable[[], NumericFunction], r: ArrayLike, eps: float) -> Array:
        """The program is compiled only once q is known to be in range."""
        risks, method = np.asarray(r, dtype=float), self._system.method
        q = self._ratio(risks)
        self._require(method.admits(q), risks)
        if method.doubtful_ratio and method.doubtful_ratio.excludes(q).any():
            why = method.doubtful_ratio.why.format(ratio=ratio_name(self._system.chooser))
            warn(f"'{method.name}' {why}")
        values = program()(risks, eps)
        if not np.isfinite(values).all():
            self._require(self._finite(values, risks), risks)
        return values

    def _finite(self, values: Array, risks: Array) -> Mask:
        """Where they are finite. Elsewhere it is a fault, unless the scenario is singular."""
        finite, system = np.asarray(np.isfinite(values).all(axis=0)), self._system
        if not finite.all():
            assert system.given is not None
            faulty = risks[~finite][system.given.is_regular(risks[~finite], system.order + 2)]
            if faulty.size:
                raise NotFinite(f"'{system.method.name}' is not finite at r = {faulty[0]:g}.")
        return finite

    def _require(self, valid: Mask, risks: Array) -> None:
        if not valid.all():
            first = risks[~valid].flat[0]
            q, system = float(self._ratio(first)), self._system
            raise system.method.refusal(system.chooser, q, f"at r = {first:g}")


compiled = lru_cache(maxsize=128)(CompiledMethod)

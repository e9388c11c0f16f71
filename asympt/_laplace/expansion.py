"""The result of `expand`."""

from dataclasses import dataclass

import sympy as sp

from asympt._laplace.parameter import Parameter
from asympt._laplace.truncated import H, Truncated


@dataclass(frozen=True)
class Expansion:
    description: str
    _value: Truncated
    _parameter: Parameter

    @property
    def expansion(self) -> sp.Expr:
        return self._parameter.outward(sp.Add(*(c * H**p for p, c in self._value.terms)))

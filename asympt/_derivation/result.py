"""The result of `derive`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from asympt._derivation.display import sections
from asympt._derivation.export import as_strings
from asympt._formula.symbols import EPS, R
from asympt._methods.lookup import derived_system
from asympt._scenario import Scenario
from asympt._support.types import SEXES, Sex
from asympt._theory.steady_state import OWN_SYMBOLS, SteadyState, SteadyStates, steady_state
from asympt._theory.system import System
from asympt._typeset.layout import Section
from asympt._typeset.symbolic import Symbolic, in_symbols


@dataclass(frozen=True)
class Derivation(Symbolic):
    """λ and its coefficients, as exact SymPy expressions in the symbols `r` and `eps`.

    With no scenario they also hold the symbols a, beta_F and beta_M and the undefined functions
    w_F, w_M, r_F and r_M. Each is derived when first asked for. `symbols` holds the symbols by
    name, and `subs` gives them values. `scenario`, `method` and `order` are as given to `derive`.
    """

    scenario: Scenario | None
    method: str
    order: int

    _FORMULAS = (
        *("lambda_F", "lambda_M", "coefficients_F", "coefficients_M", "matched_F", "matched_M"),
        *("C", "K", "steady_state", "equations"),
    )

    @cached_property
    def lambda_F(self) -> sp.Expr:
        """The women's rate of infection, in V_M(r) and its derivatives."""
        return self._own(self._system.rate("F", self._system.exactly))

    @cached_property
    def lambda_M(self) -> sp.Expr:
        """The men's rate of infection, in V_F(r) and its derivatives."""
        return self._own(self._system.rate("M", self._system.exactly))

    @cached_property
    def coefficients_F(self) -> tuple[sp.Expr, ...]:
        """What multiplies V_M, V_M′, V_M″, ... in λ_F."""
        return self._own(self._system.coefficients("F", self._system.exactly))

    @cached_property
    def coefficients_M(self) -> tuple[sp.Expr, ...]:
        """What multiplies V_F, V_F′, V_F″, ... in λ_M."""
        return self._own(self._system.coefficients("M", self._system.exactly))

    @cached_property
    def matched_F(self) -> sp.Expr:
        """The share of women's wished-for partnerships that form, which is 1 if women choose."""
        return self._own(self._system.matched("F", self._system.exactly))

    @cached_property
    def matched_M(self) -> sp.Expr:
        """The share of men's wished-for partnerships that form, which is λ_M/(β r_M) at V_F = 1."""
        return self._own(self._system.matched("M", self._system.exactly))

    @cached_property
    def C(self) -> tuple[sp.Expr, ...]:
        """C0–C5 of the paper's (14), the first three coefficients of λ_F, then of λ_M."""
        return self._own(self._system.C(self._system.exactly))

    @cached_property
    def K(self) -> tuple[sp.Expr, ...]:
        """K0–K5 of the regularised system (20)."""
        return self._own(self._system.K(self._system.exactly))

    @cached_property
    def steady_state(self) -> Mapping[Sex, SteadyState]:
        """The steady states of the women's equation, "F", and the men's, "M"."""
        return self._own(SteadyStates({sex: steady_state(self._system, sex) for sex in SEXES}))

    def to_dict(self) -> dict[str, Any]:
        """Each formula under its attribute's name, as a string that `sympy.sympify` reads back."""
        return as_strings(self._system, self.scenario)

    @property
    def _always(self) -> Sequence[sp.Expr]:
        return self._own((R, EPS))

    @property
    def _rare(self) -> Sequence[sp.Symbol]:
        return OWN_SYMBOLS

    def _named_formulas(self) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        return zip(sp.symbols("lambda_F lambda_M"), (self.lambda_F, self.lambda_M), strict=True)

    def _own(self, value: Any) -> Any:
        return in_symbols(self.scenario._symbols if self.scenario else (), value)

    def _title(self, literal: Callable[[str], str]) -> str:
        subject = "in general" if self.scenario is None else f"for {literal(self.scenario.name)}"
        return f"Method {self.method} at order {self.order}, {subject}"

    @property
    def _system(self) -> System:
        return derived_system(self.scenario, self.method, self.order)

    @cached_property
    def _sections(self) -> list[Section]:
        return sections(self._system, self.scenario)

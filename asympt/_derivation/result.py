"""The result of `derive`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from asympt._derivation.display import sections
from asympt._derivation.export import as_strings
from asympt._methods.lookup import derived_system
from asympt._scenario import Scenario
from asympt._support.encoding import printable
from asympt._support.types import SEXES, Sex
from asympt._theory.steady_state import SteadyState, steady_state
from asympt._theory.system import System
from asympt._typeset.layout import Section
from asympt._typeset.prose import latex_literal


@dataclass(frozen=True)
class Derivation:
    """λ and its coefficients, as exact SymPy expressions in the symbols `r` and `eps`.

    With no scenario they also hold the symbols a, beta_F and beta_M and the undefined functions
    w_F, w_M, r_F and r_M. Each is derived when first asked for.
    """

    scenario: Scenario | None
    method: str
    order: int

    @cached_property
    def lambda_F(self) -> sp.Expr:
        """The women's rate of infection, in V_M(r) and its derivatives."""
        return self._system.rate("F", self._system.exactly)

    @cached_property
    def lambda_M(self) -> sp.Expr:
        """The men's rate of infection, in V_F(r) and its derivatives."""
        return self._system.rate("M", self._system.exactly)

    @cached_property
    def coefficients_F(self) -> tuple[sp.Expr, ...]:
        """What multiplies V_M, V_M′, V_M″, ... in λ_F."""
        return self._system.coefficients("F", self._system.exactly)

    @cached_property
    def coefficients_M(self) -> tuple[sp.Expr, ...]:
        """What multiplies V_F, V_F′, V_F″, ... in λ_M."""
        return self._system.coefficients("M", self._system.exactly)

    @cached_property
    def matched_F(self) -> sp.Expr:
        """The share of women's wished-for partnerships that form: 1 if women choose."""
        return self._system.matched("F", self._system.exactly)

    @cached_property
    def matched_M(self) -> sp.Expr:
        """The share of men's wished-for partnerships that form: λ_M/(β r_M) at V_F = 1."""
        return self._system.matched("M", self._system.exactly)

    @cached_property
    def C(self) -> tuple[sp.Expr, ...]:
        """C0–C5 of the paper's (14): the first three coefficients of λ_F, then of λ_M."""
        return self._system.C(self._system.exactly)

    @cached_property
    def K(self) -> tuple[sp.Expr, ...]:
        """K0–K5 of the regularised system (20)."""
        return self._system.K(self._system.exactly)

    @cached_property
    def steady_state(self) -> Mapping[Sex, SteadyState]:
        """The steady states of the women's equation, "F", and the men's, "M"."""
        return {sex: steady_state(self._system, sex) for sex in SEXES}

    def to_dict(self) -> dict[str, Any]:
        """Strings that `sympy.sympify` reads back; docs/derive.md lists the keys."""
        return as_strings(self._system, self.scenario)

    def to_latex(self) -> str:
        """The body of a document that loads amsmath."""
        title = self._title(latex_literal)
        parts = [rf"\noindent\textbf{{{title}}}", *(part.latex() for part in self._sections)]
        return "\n\n".join([r"{\allowdisplaybreaks", *parts, r"\par}"])

    def __str__(self) -> str:
        return printable("\n\n".join([self._title(str), *(part.text() for part in self._sections)]))

    def _repr_latex_(self) -> str:
        rows = " \\\\[1ex]\n".join(part.aligned() for part in self._sections if part.formulas)
        return f"$$\\begin{{aligned}}\n{rows}\n\\end{{aligned}}$$"

    def _repr_markdown_(self) -> str:
        return "\n\n".join(part.markdown() for part in self._sections)

    def _title(self, literal: Callable[[str], str]) -> str:
        subject = "in general" if self.scenario is None else f"for {literal(self.scenario.name)}"
        return f"Method {self.method} at order {self.order}, {subject}"

    @property
    def _system(self) -> System:
        return derived_system(self.scenario, self.method, self.order)

    @cached_property
    def _sections(self) -> list[Section]:
        return sections(self._system, self.scenario)

"""What a scenario gives the undefined functions, as short named steps."""

import sympy as sp

from asympt._codegen.program.routines import UNNAMED
from asympt._support.types import SEXES
from asympt._theory.derivatives import Stepwise
from asympt._theory.substitution import Given
from asympt._theory.symbols import OFFERS, PARTNER_RATE, RATIO, is_jet, split


class ScenarioJets(Stepwise):
    """Stands in for `Given`. Its values are symbols, which `definitions` gives in terms of r."""

    def __init__(self, given: Given, offered: sp.Expr) -> None:
        super().__init__(UNNAMED)
        self._given, self._offered = given, offered

    def value(self, leaf: sp.Expr) -> sp.Expr:
        """As in `Given`, offers are relative to those of the sex that is chosen."""
        if not is_jet(leaf):
            return self._given.value(leaf)
        (function, n), q = split(leaf), self._given.ratio
        suffix = f"_d{n}" if n else ""
        if function == RATIO:
            scale = self.step("q", q)
            return self.step(f"q{suffix}", scale * self.relative(q, n)) if n else scale
        if function == OFFERS["M"]:
            return self.step(f"w_chosen{suffix}", self.relative(self._offered, n))
        if function == OFFERS["F"]:
            relative = self.relative(q * self._offered, n)
            return self.step(f"w_choosers{suffix}", self.step("q", q) * relative)
        for sex, scale in zip(SEXES, self._given.scales, strict=True):
            if function == PARTNER_RATE[sex]:
                return self.step(f"beta_r_{sex}{suffix}", self.derivative(scale, n))
        return leaf

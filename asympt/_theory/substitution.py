"""Ways to write out a general term: for a scenario or not, in full or as a chain of steps."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from asympt._formula.numeric import vectorised
from asympt._formula.precise import own_precision
from asympt._formula.symbols import R
from asympt._scenario.model import Scenario
from asympt._support.types import SEXES, Array, Mask, Sex, opposite
from asympt._theory.algebra import tidy
from asympt._theory.derivatives import derivative, differentiate, log_slope, weighted_derivative
from asympt._theory.symbols import BETA, OFFERS, PARTNER_RATE, RATIO, A, B, is_jet, nth, split
from asympt._theory.terms import Terms

# Constants keep this many digits, so that sums of them are still right to a double's.
_DIGITS = 25
# No product of a few such numbers overflows.
_MODERATE = 1e20


@dataclass(frozen=True)
class Given:
    """What a scenario gives the undefined functions. Here w_F means the choosers' offers."""

    a: sp.Expr
    ratio: sp.Expr
    log_slope: sp.Expr  # w_M′/w_M
    scales: tuple[sp.Expr, ...] = (sp.S.One, sp.S.One)  # β r_i, for each sex

    @classmethod
    def of(cls, scenario: Scenario) -> "Given":
        chooser: Sex = scenario.choosing_sex
        offered = scenario.offers(opposite(chooser))
        return cls(
            scenario.a,
            tidy(scenario.offers(chooser) / offered),
            tidy(log_slope(offered)),
            tuple(scenario.beta(sex) * scenario.partner_rate(sex) for sex in SEXES),
        )

    def is_regular(self, r: Array, derivatives: int) -> Mask:
        """Where q and the rates are not zero, and all that a term can hold is of moderate size."""
        regular = np.ones(r.shape, dtype=bool)
        for function in (self.ratio, *self.scales):
            regular &= np.abs(vectorised(function, R)(r)) > 1 / _MODERATE
        for function in (self.ratio, self.log_slope, *self.scales):
            for count in range(derivatives + 1):
                regular &= np.abs(vectorised(derivative(function, count), R)(r)) < _MODERATE
        return regular

    def value(self, leaf: sp.Expr) -> sp.Expr:
        """A symbol or a jet. Only ratios of offers matter, so each is divided by w_M."""
        if not is_jet(leaf):
            return {A: self.a, B: R + self.a, **dict.fromkeys(BETA.values(), sp.S.One)}.get(
                leaf, leaf
            )
        function, count = split(leaf)
        if function in OFFERS.values():
            return weighted_derivative(
                self.ratio if function == OFFERS["F"] else sp.S.One, self.log_slope, count
            )
        known = {RATIO: self.ratio, **dict(zip(PARTNER_RATE.values(), self.scales, strict=True))}
        return weighted_derivative(known[function], sp.S.Zero, count) if function in known else leaf


class InFull:
    """Substitutes every definition. Equal parts are one object, so the result stays small."""

    def __init__(self, terms: Terms, given: Given | None) -> None:
        self._terms, self._given = terms, given
        self._written: dict[sp.Expr, sp.Expr] = {}

    def __call__(self, expression: sp.Expr) -> sp.Expr:
        if expression not in self._written:
            self._written[expression] = self._write(expression)
        return self._written[expression]

    def _write(self, expression: sp.Expr) -> sp.Expr:
        if is_jet(expression) and split(expression)[0] in self._terms.where:
            return self._defined(expression, self(self._terms.definition(expression)))
        if is_jet(expression) or expression.is_Atom:
            return self._leaf(expression)
        parts = [self(part) for part in expression.args]
        return sp.S.Zero if expression.is_Mul and sp.S.Zero in parts else expression.func(*parts)

    def _defined(self, jet: sp.Expr, value: sp.Expr) -> sp.Expr:
        return value

    def _leaf(self, leaf: sp.Expr) -> sp.Expr:
        if self._given is not None:
            return self._given.value(leaf)
        function, count = split(leaf)
        if function == RATIO:
            return derivative(OFFERS["F"] / OFFERS["M"], count)
        return R + A if leaf == B else leaf


class InNumbers(InFull):
    """For a constant q: evaluates the special functions, and gathers what they multiply."""

    def __init__(self, terms: Terms, given: Given) -> None:
        super().__init__(terms, given)
        self._finish = InFull(terms, given)

    def gathered(self, expression: sp.Expr) -> sp.Expr:
        return self._finish(sp.expand(self(expression)))

    def _write(self, expression: sp.Expr) -> sp.Expr:
        function, count = split(expression)
        if count and function in self._terms.where:
            # Far shorter than differentiating the general definition.
            return differentiate(self(nth(function, count - 1)))
        return _evaluated(super()._write(expression))

    def _defined(self, jet: sp.Expr, value: sp.Expr) -> sp.Expr:
        return sp.expand(value)

    def _leaf(self, leaf: sp.Expr) -> sp.Expr:
        return super()._leaf(leaf) if split(leaf)[0] == RATIO else leaf


class InSteps(InFull):
    """Names each definition and each function of r, and lists them in the order of evaluation.

    With `numbers`, constant special functions are evaluated.
    """

    def __init__(self, terms: Terms, given: Given | None, *, numbers: bool) -> None:
        super().__init__(terms, given)
        self._numbers = numbers
        self._steps: dict[sp.Symbol, sp.Expr] = {}

    def steps(self, results: list[sp.Expr]) -> list[tuple[sp.Symbol, sp.Expr]]:
        """The assignments that these written results need."""
        needed = set().union(*(result.free_symbols for result in results))
        for name, value in reversed(self._steps.items()):
            if name in needed:
                needed |= value.free_symbols
        return [step for step in self._steps.items() if step[0] in needed]

    def _write(self, expression: sp.Expr) -> sp.Expr:
        written = super()._write(expression)
        return _evaluated(written) if self._numbers else written

    def _defined(self, jet: sp.Expr, value: sp.Expr) -> sp.Expr:
        if value.is_Atom or (is_jet(value) and self._given is None):
            return value
        function, count = split(jet)
        label = function.name
        if function in OFFERS.values():
            label += "_relative"
        elif function in PARTNER_RATE.values():
            label = f"beta_{label}"
        name = sp.Symbol(f"{label}_d{count}" if count else label)
        self._steps[name] = value
        return name

    def _leaf(self, leaf: sp.Expr) -> sp.Expr:
        value = super()._leaf(leaf)
        return self._defined(leaf, value) if is_jet(leaf) or leaf == B else value


@own_precision()
def _evaluated(expression: sp.Expr) -> sp.Expr:
    return (
        expression.evalf(_DIGITS) if expression.is_Function and expression.is_number else expression
    )

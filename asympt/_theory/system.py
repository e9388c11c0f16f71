"""From a method's terms to λ, C0–C5 and K0–K5: the steps that every method shares."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias

import sympy as sp

from asympt._formula.symbols import EPS, R
from asympt._scenario.model import Scenario
from asympt._scenario.numeric import require_densities
from asympt._support.checks import whole
from asympt._support.errors import InputError
from asympt._support.types import SEXES, Sex, opposite
from asympt._theory.algebra import tidy, tidy_by_eps
from asympt._theory.derivatives import differentiate
from asympt._theory.method import Method
from asympt._theory.regularise import regularised
from asympt._theory.substitution import Given, InFull, InNumbers
from asympt._theory.symbols import BETA, INFECTED, OFFERS, PARTNER_RATE, C, nth
from asympt._theory.terms import Terms, TermTable

# Writes out one general term, which is free of ε.
Write: TypeAlias = Callable[[sp.Expr], sp.Expr]


@dataclass(frozen=True, eq=False)
class System:
    """A method at one order, in general or for a scenario. Results are written by `write`."""

    method: Method
    order: int
    terms: Terms
    given: Given | None
    chooser: Sex

    @property
    def is_short(self) -> bool:
        """Whether the terms are elementary, and so worth factoring."""
        return not self.terms.where

    @cached_property
    def exactly(self) -> Write:
        """Writes a term in full, with exact constants."""
        write = InFull(self.terms, self.given)
        return (lambda term: tidy(write(term))) if self.is_short and self.given else write

    @cached_property
    def briefly(self) -> Write | None:
        """Writes a term in full and short, if that can be done: `layer` needs a constant q."""
        if self.is_short:
            return self.exactly
        if self.given is None or self.given.ratio.has(R):
            return None
        return InNumbers(self.terms, self.given).gathered

    def by_name(self, term: sp.Expr) -> sp.Expr:
        """Leaves a term in b, q and the functions that the method defines."""
        chosen = opposite(self.chooser)
        return term.xreplace({OFFERS["F"]: OFFERS[self.chooser], OFFERS["M"]: OFFERS[chosen]})

    def table(self, sex: Sex) -> TermTable:
        """The terms of λ/(β r_i), with rows for V′ and V″ even where they vanish."""
        rows = self.terms.choosers if sex == self.chooser else self.terms.chosen
        return rows + [[sp.S.Zero]] * (3 - len(rows))

    def matched(self, sex: Sex, write: Write) -> sp.Expr:
        """The share of wished-for partnerships that form, which is λ/(β r_i) at V = 1."""
        return _series(self.table(sex)[0], write)

    def coefficients(self, sex: Sex, write: Write) -> tuple[sp.Expr, ...]:
        """What multiplies V, V′, V″, ... of the other sex in λ."""
        return tuple(_series(row, write) for row in self._scaled(sex))

    def rate(self, sex: Sex, write: Write) -> sp.Expr:
        """λ."""
        infected = INFECTED[opposite(sex)]
        return sp.Add(*(c * nth(infected, m) for m, c in enumerate(self.coefficients(sex, write))))

    def C(self, write: Write) -> tuple[sp.Expr, ...]:
        return tuple(_series(row, write) for sex in SEXES for row in self._scaled(sex)[:3])

    def K(self, write: Write) -> tuple[sp.Expr, ...]:
        jets = dict(zip(C, self.C(write), strict=True))
        for sex, (c0, c2) in zip(SEXES, (C[:3:2], C[3::2]), strict=True):
            row = self._scaled(sex)[0] if jets[c2] != 0 else []
            for count in (1, 2):
                row = [differentiate(term) for term in row]
                jets[nth(c0, count)] = _series(row, write)
        K = [formula.xreplace(jets) for formula in regularised()]
        return tuple(map(tidy_by_eps, K) if self.is_short and self.given else K)

    def _scaled(self, sex: Sex) -> TermTable:
        return [[BETA[sex] * PARTNER_RATE[sex] * term for term in row] for row in self.table(sex)]


def _series(row: list[sp.Expr], write: Write) -> sp.Expr:
    return sp.Add(*(EPS**n * write(term) for n, term in enumerate(row)))


def system_of(scenario: Scenario | None, method: Method, order: int) -> System:
    """The system for any ε: scenarios that differ only in ε share one."""
    name, orders = method.name, method.orders
    if len(orders) == 1 and order != orders[0]:
        raise InputError(
            f"'{name}' exists only at order {orders[0]}, not {order!r}. "
            "'smooth' and 'layer' go to other orders."
        )
    order = orders[0] if len(orders) == 1 else order
    order = whole(f"The order of '{name}'", order, orders[0], orders[-1])
    if scenario is not None:
        require_densities(scenario, f"'{name}'")
        method.require_kernel(scenario)
    return _cached(scenario and scenario.with_eps(1.0), method, order)


@lru_cache(maxsize=128)
def _cached(scenario: Scenario | None, method: Method, order: int) -> System:
    assert method.terms is not None
    terms = method.terms(scenario, order)
    if scenario is None:
        return System(method, order, terms, None, "F")
    return System(method, order, terms, Given.of(scenario), scenario.choosing_sex)

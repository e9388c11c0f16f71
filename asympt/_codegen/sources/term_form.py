"""The form in which a derivation's terms are written, chosen to be short and to round well."""

from dataclasses import replace
from typing import cast

import sympy as sp

from asympt._codegen.sources.scenario_jets import ScenarioJets
from asympt._derivation import Derivation
from asympt._formula.symbols import R
from asympt._support.errors import InputError
from asympt._support.types import opposite
from asympt._theory.substitution import Given, InFull, InNumbers, InSteps
from asympt._theory.system import System, Write

_HIGHEST_LAYER_ORDER = 4
_LONGEST_SUM = 5


class TermForm:
    """Pass `write` to the methods of `system`; `definitions` then gives the steps that it named.

    Power laws get closed forms. Anything else keeps the general formulas, in named steps.
    """

    def __init__(self, derivation: Derivation) -> None:
        system, scenario = derivation._system, derivation.scenario
        given = system.given
        self._jets = None
        if scenario is not None and given is not None and not _is_power_laws(given):
            self._jets = ScenarioJets(given, scenario.offers(opposite(system.chooser)))
        values = given if self._jets is None else cast(Given, self._jets)
        self._steps = InSteps(system.terms, values, numbers=False)
        self.system = system if self._jets is None else replace(system, given=None)
        self.write: Write = self._steps
        if given is not None and values is not None:
            if system.is_short and self._jets is None:
                self.write = lambda term: _over_one_denominator(system.exactly(term))
            elif system.is_short:
                self.write = InFull(system.terms, values)
            elif not given.ratio.has(R):
                self.write = InNumbers(system.terms, values).gathered
        if self.write is self._steps and not system.is_short:
            _limit_order(system)

    def definitions(self, formulas: list[sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        jets = {} if self._jets is None else self._jets.definitions
        return jets | dict(self._steps.steps(formulas))


def _limit_order(system: System) -> None:
    if system.order > _HIGHEST_LAYER_ORDER:
        raise InputError(
            f"Unless q is constant, code for 'layer' goes to order {_HIGHEST_LAYER_ORDER}, not "
            f"{system.order}: K has some 25,000 terms there, and several times more at each "
            "further order."
        )


def _is_power_laws(given: Given) -> bool:
    """Whether q and the partner rates are products of whole powers of r + c, and w_M of any."""
    formulas = (given.ratio, *given.scales, sp.denom(sp.together(given.log_slope)))
    sums = (total for formula in formulas for total in formula.atoms(sp.Add))
    return all(f.is_rational_function(R) for f in (given.log_slope, *formulas)) and all(
        total.diff(R).is_number for total in sums
    )


def _over_one_denominator(term: sp.Expr) -> sp.Expr:
    """At high orders a rational function comes as a long sum of fractions, which cancel."""
    is_long_sum = any(len(total.args) > _LONGEST_SUM for total in term.atoms(sp.Add))
    if not is_long_sum or term.is_polynomial(R):
        return term
    exact = term.xreplace({number: sp.Rational(number) for number in term.atoms(sp.Float)})
    try:
        fraction = sp.QQ.frac_field(R).from_sympy(exact)
    except (ValueError, sp.CoercionFailed):
        return term
    return sp.factor(fraction.numer.as_expr()) / sp.factor(fraction.denom.as_expr())

"""The general coefficients that the errata compare, and the runs on which effects are measured."""

import sympy as sp

from asympt._formula.symbols import EPS, R
from asympt._methods.lookup import derived_system
from asympt._scenario import scenario
from asympt._support.types import SEXES
from asympt._theory.substitution import Given, InFull
from asympt._theory.symbols import INFECTED

PAPER = "kirschner1996"
# A risk several kernel widths from both ends, where the initial curve is rising.
RISK = 10
BOTH_SCANS = "Both scans show this."


def general_C(method: str) -> tuple[sp.Expr, ...]:
    """C0–C5, in b, q and the offers."""
    system = derived_system(None, method, 2)
    return system.C(system.by_name)


def in_scenario(expression: sp.Expr, name: str = PAPER) -> sp.Expr:
    """A general expression in a built-in scenario, with its initial curve for V."""
    loaded = scenario(name)
    write = InFull(derived_system(loaded, "printed", 2).terms, Given.of(loaded))
    return write(expression).subs({INFECTED[sex]: loaded.initial for sex in SEXES}).doit()


def value(expression: sp.Expr, name: str = PAPER, r: float = RISK) -> float:
    """At the scenario's own ε."""
    return float(in_scenario(expression, name).subs({R: r, EPS: scenario(name).eps}))

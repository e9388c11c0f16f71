"""A derivation as strings that plain `sympify` reads back."""

from typing import Any

import sympy as sp

from asympt._scenario.model import Scenario
from asympt._support.types import SEXES
from asympt._theory.steady_state import by_coefficients, steady_state
from asympt._theory.substitution import InFull
from asympt._theory.symbols import split
from asympt._theory.system import System
from asympt._typeset.notation import for_sympy


class _Named(InFull):
    """Leaves κₙ, νₙ and their derivatives under their names. Written out, they run to megabytes."""

    def _write(self, expression: sp.Expr) -> sp.Expr:
        named = split(expression)[0] in self._terms.where
        return expression if named else super()._write(expression)


def _text(value: sp.Expr | str | None) -> str | None:
    return for_sympy(value, as_doubles=True) if isinstance(value, sp.Basic) else value


def as_strings(system: System, scenario: Scenario | None) -> dict[str, Any]:
    write = system.briefly or _Named(system.terms, system.given)
    solve = by_coefficients if scenario is None and not system.is_short else steady_state
    states = {sex: solve(system, sex) for sex in SEXES}
    women = states["F"]
    strings: dict[str, Any] = {
        "scenario": scenario and scenario.name,
        "method": system.method.name,
        "order": system.order,
        **{f"lambda_{sex}": _text(system.rate(sex, write)) for sex in SEXES},
        **{f"coefficients_{s}": list(map(_text, system.coefficients(s, write))) for s in SEXES},
        **{f"matched_{sex}": _text(system.matched(sex, write)) for sex in SEXES},
        "C": list(map(_text, system.C(write))),
        "K": list(map(_text, system.K(write))),
        "steady_state": _text(women.equation if women.solution is None else women.solution),
        "steady_states": {
            sex: {key: _text(value) for key, value in vars(state).items()}
            for sex, state in states.items()
        },
    }
    if system.briefly is None:
        arguments = sp.symbols("k l kappa")
        integral = system.terms.family(*arguments).rewrite(sp.Integral)
        strings["where"] = {
            _text(name): _text(write(value)) for name, value in system.terms.where.items()
        }
        strings[system.terms.family.__name__] = _text(sp.Lambda(arguments, integral))
    return strings

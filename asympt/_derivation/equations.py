"""The derivation of a method that has equations to solve, and no series."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import sympy as sp

from asympt._derivation.preface import preface, width_and_offers
from asympt._derivation.result import Derivation
from asympt._methods.lookup import method_named
from asympt._support.errors import InputError
from asympt._theory.layer_integral import LayerIntegral
from asympt._theory.method import ratio_name
from asympt._theory.system import System
from asympt._theory.terms import EquationGroup
from asympt._typeset.layout import Formula, Section
from asympt._typeset.notation import for_sympy


class EquationDerivation(Derivation):
    """It has `equations` and λ, but no coefficients and no steady state."""

    @cached_property
    def equations(self) -> Mapping[str, sp.Eq]:
        """By name, with those that define b and the offers."""
        known = width_and_offers(self.scenario)
        found = {key: x for group in self._groups for key, x in group.equations.items()}
        found |= {str(name).removesuffix("(r)"): sp.Eq(name, x) for name, x in known.items()}
        return self._own(found)

    @cached_property
    def lambda_F(self) -> sp.Expr:
        return self.equations["lambda_F"].rhs

    @cached_property
    def lambda_M(self) -> sp.Expr:
        return self.equations["lambda_M"].rhs

    def to_dict(self) -> dict[str, Any]:
        """Under each name is the right side of its equation, and under `equations` the whole."""
        arguments = sp.symbols("k l kappa")
        integral = sp.Lambda(arguments, LayerIntegral(*arguments).rewrite(sp.Integral))
        return {
            "scenario": self.scenario and self.scenario.name,
            "method": self.method,
            "order": self.order,
            **{key: for_sympy(equation.rhs) for key, equation in self.equations.items()},
            "equations": {key: for_sympy(equation) for key, equation in self.equations.items()},
            "LayerIntegral": for_sympy(integral),
        }

    def _named_formulas(self) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        return (equation.args for equation in self.equations.values())

    @property
    def _system(self) -> System:
        raise InputError(f"'{self.method}' is no series in ε, so it has `equations` instead.")

    @cached_property
    def _groups(self) -> list[EquationGroup]:
        method = method_named(self.method)
        assert method.equations is not None
        *groups, last = method.equations()
        holds = f"{method.summary} It holds {method.holds.format(ratio=ratio_name('F'))}"
        groups.append(last._replace(notes=[*last.notes, holds]))
        if self.scenario is not None and self.scenario.choosing_sex == "M":
            first, *groups = map(_with_sexes_exchanged, groups)
            swap = "Men choose here, so exchange the sexes in the words below."
            return [first._replace(intro=f"{swap} {first.intro}"), *groups]
        return groups

    @cached_property
    def _sections(self) -> list[Section]:
        found = preface(self.scenario)
        for heading, intro, equations, notes in self._groups:
            formulas = [Formula.plain(*x.args) for x in equations.values()]
            found.append(Section(heading, formulas, notes, [intro]))
        return found


def _with_sexes_exchanged(group: EquationGroup) -> EquationGroup:
    def other(name: str) -> str:
        return name[:-1] + {"_F": "M", "_M": "F"}.get(name[-2:], name[-1])

    def exchanged(node: sp.Expr) -> sp.Expr:
        return (
            sp.Symbol(other(node.name))
            if node.is_Symbol
            else sp.Function(other(node.name))(*node.args)
        )

    def is_named(node: sp.Expr) -> bool:
        return isinstance(node, sp.Symbol | sp.core.function.AppliedUndef)

    equations = {other(key): x.replace(is_named, exchanged) for key, x in group.equations.items()}
    return group._replace(equations=equations)

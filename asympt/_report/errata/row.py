"""One place where a paper and its re-derivation differ."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import sympy as sp

from asympt._support.brief import Brief
from asympt._support.encoding import printable
from asympt._theory.symbols import OFFERS, RATIO
from asympt._typeset.notation import as_latex, as_text
from asympt._typeset.prose import latex_prose, markdown_prose, wrapped

# A misprint is a slip that the paper's own working contradicts. Scan damage is no fault of a paper.
Kind: TypeAlias = Literal["misprint", "derivation", "omission", "remark", "scan damage"]

# Each paper's citation, by the name that selects it.
PAPERS = {
    "kirschner1996": "Kirschner (1996)",
    "busenberg1990": "Busenberg and Castillo-Chavez (1990)",
    "castillo-chavez1990": "Castillo-Chavez and Busenberg (1990)",
}


@dataclass(frozen=True, repr=False)
class Erratum(Brief):
    """What is printed and what is derived, as SymPy expressions or in words, with the effect.

    `subject` names the quantity, `scans` says what the scanned copies show, and `values` holds
    the computed numbers that `effect` quotes. `changes_result` is true if the correction alters a
    formula that the paper goes on to use, or a conclusion that it states.
    """

    where: str
    printed: sp.Expr | str
    derived: sp.Expr | str
    effect: str
    paper: str = PAPERS["kirschner1996"]
    kind: Kind = "misprint"
    subject: str = ""
    scans: str = ""
    values: Mapping[str, float] = field(default_factory=dict)
    changes_result: bool = False

    @property
    def difference(self) -> sp.Expr | None:
        """Printed less derived, where both are formulas."""
        if isinstance(self.printed, str) or isinstance(self.derived, str):
            return None
        difference = self.printed - self.derived
        if difference.has(RATIO):
            difference = difference.subs(OFFERS["F"], RATIO * OFFERS["M"]).doit()
        return sp.factor(difference)

    def to_dict(self) -> dict[str, Any]:
        """Formulas are strings that SymPy reads."""
        return {
            "paper": self.paper,
            "where": self.where,
            "subject": self.subject,
            "kind": self.kind,
            "printed": str(self.printed),
            "derived": str(self.derived),
            "difference": None if self.difference is None else str(self.difference),
            "effect": self.effect,
            "values": {name: float(value) for name, value in self.values.items()},
            "scans": self.scans,
            "changes_result": self.changes_result,
        }

    def __str__(self) -> str:
        return self._text()

    def _repr_markdown_(self) -> str:
        return self._markdown()

    @property
    def _heading(self) -> str:
        return f"{self.where}{': ' * bool(self.subject)}{self.subject} [{self.kind}]"

    def _fields(
        self, prose: Callable[[str], str], formula: Callable[[sp.Expr], str], brief: bool
    ) -> dict[str, str]:
        entries = {
            "Printed": self.printed,
            "Derived": self.derived,
            "Difference": None if brief or self.kind == "remark" else self.difference,
            "Effect": self.effect,
            "Scans": None if brief else self.scans or None,
        }
        return {
            label: prose(entry) if isinstance(entry, str) else formula(entry)
            for label, entry in entries.items()
            if entry is not None
        }

    def _text(self, brief: bool = False) -> str:
        lines = [self._heading]
        for label, text in self._fields(str, as_text, brief).items():
            lines += wrapped(text, f"  {label:<12}")
        return printable("\n".join(lines))

    def _latex(self) -> str:
        fields = self._fields(latex_prose, lambda x: rf"$\displaystyle {as_latex(x)}$", brief=False)
        lines = [rf"\textbf{{{latex_prose(self._heading)}}}"]
        lines += [rf"\emph{{{label}:}} {text}" for label, text in fields.items()]
        return r"\medskip{\raggedright\lineskip=4pt " + " \\par\n".join(lines) + r"\par}"

    def _markdown(self, brief: bool = False) -> str:
        fields = self._fields(markdown_prose, lambda x: f"${as_latex(x)}$", brief)
        items = (f"- {label}: {text}" for label, text in fields.items())
        return "\n".join([f"**{markdown_prose(self._heading)}**", "", *items])


def zero_or(number: float, if_zero: str, otherwise: str) -> str:
    """The words that suit a computed number, which counts as zero within rounding."""
    return if_zero if abs(number) < 1e-12 else otherwise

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


@dataclass(frozen=True, repr=False)
class Erratum(Brief):
    """What is printed and what is derived, as SymPy expressions or in words, with the effect.

    `subject` names the quantity, `scans` says what the scanned copies show, and `values` holds
    the computed numbers that `effect` quotes.
    """

    where: str
    printed: sp.Expr | str
    derived: sp.Expr | str
    effect: str
    paper: str = "Kirschner (1996)"
    kind: Kind = "misprint"
    subject: str = ""
    scans: str = ""
    values: Mapping[str, float] = field(default_factory=dict)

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
        }

    def __str__(self) -> str:
        lines = [self._heading]
        for label, text in self._fields().items():
            lines += wrapped(text, f"  {label:<12}")
        return printable("\n".join(lines))

    @property
    def _heading(self) -> str:
        return f"{self.where}{': ' * bool(self.subject)}{self.subject} [{self.kind}]"

    def _fields(
        self, prose: Callable[[str], str] = str, formula: Callable[[sp.Expr], str] = as_text
    ) -> dict[str, str]:
        entries = {
            "Printed": self.printed,
            "Derived": self.derived,
            "Difference": self.difference,
            "Effect": self.effect,
            "Scans": self.scans or None,
        }
        return {
            label: prose(entry) if isinstance(entry, str) else formula(entry)
            for label, entry in entries.items()
            if entry is not None
        }

    def _latex(self) -> str:
        fields = self._fields(latex_prose, lambda entry: rf"$\displaystyle {as_latex(entry)}$")
        lines = [rf"\textbf{{{latex_prose(self._heading)}}}"]
        lines += [rf"\emph{{{label}:}} {text}" for label, text in fields.items()]
        return " \\par\n".join(lines)

    def _repr_markdown_(self) -> str:
        fields = self._fields(markdown_prose, lambda entry: f"${as_latex(entry)}$")
        items = (f"- {label}: {text}" for label, text in fields.items())
        return "\n".join([f"**{markdown_prose(self._heading)}**", "", *items])

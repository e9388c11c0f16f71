"""`errata`: where the source papers and their re-derivation differ."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import sympy as sp

from asympt._report.errata import appendix, coefficients, mixing, system
from asympt._report.errata.reconstruction import Reconstruction, reconstruction
from asympt._report.errata.row import Erratum
from asympt._support.arguments import typed_options
from asympt._support.encoding import printable
from asympt._support.table import Framed, Table
from asympt._support.types import Progress
from asympt._typeset.layout import Formula, Section
from asympt._typeset.prose import latex_prose, markdown_prose, wrapped

_PREFACE = (
    "asympt is built on these papers, and lists its differences from them to help their readers. "
    "Most are small slips. The one that changes a result is at (31) of Kirschner (1996). That "
    "paper was read in two scans whose faults differ: what both show is taken as printed, and "
    "what only one shows as damage to that scan.",
    "Notation: w_i is the paper's φ_i, q = w_F/w_M, b = r + a, and ′ is d/dr. Unless stated, "
    "effects in Kirschner (1996) are for its runs, with ε = 0.1, a = 1 and the initial curve.",
)
_RECONSTRUCTION = "A reconstruction of the printed C3, C4 and C5"
_CAVEAT = (
    "The paper omits the derivation of λ_M. These steps give its coefficients exactly, which is no "
    "evidence that they are the steps that the author took."
)


@dataclass(frozen=True, repr=False)
class Errata(Framed):
    """A sequence of `Erratum`, and the steps that lead to the printed C3, C4 and C5."""

    errata: tuple[Erratum, ...]
    reconstruction: tuple[Reconstruction, ...] = field(repr=False)

    def __iter__(self) -> Iterator[Erratum]:
        return iter(self.errata)

    def __len__(self) -> int:
        return len(self.errata)

    def __getitem__(self, index: int) -> Erratum:
        return self.errata[index]

    def to_dict(self) -> dict[str, Any]:
        steps = [
            {"step": step.text, "name": step.name, "result": str(step.result)}
            for step in self.reconstruction
        ]
        return {
            "errata": [erratum.to_dict() for erratum in self],
            "reconstruction": {"caveat": _CAVEAT, "steps": steps},
        }

    def to_latex(self) -> str:
        """The body of a document that loads amsmath."""
        parts = list(map(latex_prose, _PREFACE))
        for paper, rows in self._by_paper():
            parts.append(rf"\subsection*{{{latex_prose(paper)}}}")
            parts += [rf"\medskip{{\raggedright\lineskip=4pt {row._latex()}\par}}" for row in rows]
        parts += [rf"\subsection*{{{_RECONSTRUCTION}}}", latex_prose(_CAVEAT)]
        return "\n\n".join([*parts, *(step.latex() for step in self._steps())])

    def __str__(self) -> str:
        parts = ["\n".join(wrapped(text)) for text in _PREFACE]
        for paper, rows in self._by_paper():
            parts += [f"{paper}\n{'=' * len(paper)}", *map(str, rows)]
        parts += [f"{_RECONSTRUCTION}\n{'=' * len(_RECONSTRUCTION)}", "\n".join(wrapped(_CAVEAT))]
        return printable("\n\n".join([*parts, *(step.text() for step in self._steps())]))

    def _repr_markdown_(self) -> str:
        parts = list(map(markdown_prose, _PREFACE))
        for paper, rows in self._by_paper():
            parts += [f"### {paper}", *(row._repr_markdown_() for row in rows)]
        parts += [f"### {_RECONSTRUCTION}", markdown_prose(_CAVEAT)]
        return "\n\n".join([*parts, *(step.markdown() for step in self._steps())])

    def _tidy(self) -> Table:
        columns = ("paper", "where", "kind", "subject", "printed", "derived", "effect")
        return Table("", columns, [[getattr(row, name) for name in columns] for row in self])

    def _by_paper(self) -> Iterator[tuple[str, Iterator[Erratum]]]:
        return groupby(self, key=lambda erratum: erratum.paper)

    def _steps(self) -> list[Section]:
        return [
            Section(step.text, [Formula.plain(sp.Symbol(step.name), step.result)])
            for step in self.reconstruction
        ]


@typed_options
def errata(*, progress: Progress | None = None) -> Errata:
    """List what each paper prints, what is derived in its place, and the numerical effect.

    Every difference and effect is computed on the spot. See docs/errata.md.
    """
    sources = {
        "the coefficients": coefficients.rows,
        "the regularised system": system.rows,
        "Appendix A": appendix.rows,
        "the mixing frameworks": mixing.rows,
    }
    found: list[Erratum] = []
    for done, (topic, rows) in enumerate(sources.items()):
        if progress is not None:
            progress(f"Checking {topic}", done, len(sources))
        found += rows()
    papers = list(dict.fromkeys(erratum.paper for erratum in found))
    found.sort(key=lambda erratum: papers.index(erratum.paper))
    return Errata(tuple(found), tuple(reconstruction()))

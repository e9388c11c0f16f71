"""The errata set out for reading: those that change a result come first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import sympy as sp

from asympt._report.errata.appendix import MAIN_FINDING
from asympt._report.errata.reconstruction import CAVEAT, Reconstruction
from asympt._report.errata.row import PAPERS, Erratum
from asympt._support.encoding import printable
from asympt._support.wording import for_caller
from asympt._typeset.layout import Formula, Section
from asympt._typeset.prose import latex_prose, markdown_prose, wrapped

# In short, only the entries that change a result are written out, and scan damage is left out.
View: TypeAlias = Literal["short", "no damage", "full"]

_CHANGES = (
    "An entry changes a result if it alters a formula that the paper goes on to use, or a "
    "conclusion that it states."
)
_MAIN = (
    "The one that matters most is (31) of Kirschner (1996): while it stands, correcting the "
    "others does not make the expansion converge as claimed."
)
_NOTATION = (
    "In Kirschner (1996), w_i is the paper's φ_i, q = w_F/w_M, b = r + a, and ′ is d/dr. The "
    "coefficients are derived as the paper sets out to, with (31). Unless stated, effects are for "
    "its runs, with ε = 0.1, a = 1 and the initial curve."
)
_SCANS = (
    "Kirschner (1996) was read in two scans whose faults differ: what both show is taken as "
    "printed. The other papers were read in one scan each."
)


@dataclass(frozen=True)
class Part:
    """A heading and a paragraph, over entries, a list of entries' headings, or computed steps."""

    heading: str = ""
    paragraph: str = ""
    entries: Sequence[Erratum] = ()
    listed: Sequence[Erratum] = ()
    steps: Sequence[Section] = ()
    brief: bool = False

    def text(self) -> Iterator[str]:
        if self.heading:
            yield printable(f"{self.heading}\n{'=' * len(self.heading)}")
        yield "\n".join(wrapped(self.paragraph))
        yield from (entry._text(self.brief) for entry in self.entries)
        yield printable("\n".join(entry._heading for entry in self.listed))
        yield from (printable(step.text()) for step in self.steps)

    def markdown(self) -> Iterator[str]:
        yield self.heading and f"### {self.heading}"
        yield markdown_prose(self.paragraph)
        yield from (entry._markdown(self.brief) for entry in self.entries)
        yield "\n".join(f"- {markdown_prose(entry._heading)}" for entry in self.listed)
        yield from (step.markdown() for step in self.steps)

    def latex(self) -> Iterator[str]:
        yield self.heading and rf"\subsection*{{{latex_prose(self.heading)}}}"
        yield latex_prose(self.paragraph)
        yield from (entry._latex(self.brief) for entry in self.entries)
        yield from (step.latex() for step in self.steps)


def parts(errata: Sequence[Erratum], steps: Sequence[Reconstruction], view: View) -> list[Part]:
    brief = view == "short"
    damage = [x for x in errata if x.kind == "scan damage"]
    changing = sorted(
        (x for x in errata if x.changes_result), key=lambda x: x.where != MAIN_FINDING
    )
    others = [x for x in errata if not x.changes_result and x.kind != "scan damage"]
    found = [Part(paragraph=_summary(changing, others, damage))]
    if any(x.paper == PAPERS["kirschner1996"] for x in errata):
        found.append(Part(paragraph=_NOTATION))
    for paper, rows in _by_paper(changing):
        found.append(Part(f"{paper}: what changes a result", entries=rows, brief=brief))
    for paper, rows in _by_paper(others):
        heading = f"{paper}: what changes no result"
        found.append(Part(heading, listed=rows) if brief else Part(heading, entries=rows))
    if brief:
        choose = "To read entries in full, choose them with --paper or --kind, or add --full"
        return [*found, Part(paragraph=for_caller(f"{choose} for all, with the scan damage."))]
    if steps:
        sections = [Section(x.text, [Formula.plain(sp.Symbol(x.name), x.result)]) for x in steps]
        found.append(Part("A reconstruction of the printed C3, C4 and C5", CAVEAT, steps=sections))
    if view == "full":
        found += [Part(f"{paper}: scan damage", entries=x) for paper, x in _by_paper(damage)]
    return [*found, *[Part(paragraph=_SCANS)] * bool(errata)]


def _summary(changing: list[Erratum], others: list[Erratum], damage: list[Erratum]) -> str:
    if not changing and not others:
        return (
            "These are faults of the scans, not of the papers." if damage else "No entry matches."
        )
    counts = (
        "Where the source papers and their re-derivation differ. Entries that change a result: "
        f"{len(changing) or 'none'}. Others: {len(others) or 'none'}."
    )
    has_main = any(x.where == MAIN_FINDING for x in changing)
    return " ".join([counts, _CHANGES, *[_MAIN] * has_main])


def _by_paper(errata: list[Erratum]) -> list[tuple[str, list[Erratum]]]:
    groups = ((paper, [x for x in errata if x.paper == paper]) for paper in PAPERS.values())
    return [(paper, rows) for paper, rows in groups if rows]

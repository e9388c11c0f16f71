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
_NOTATION = {
    PAPERS["kirschner1996"]: (
        "The paper is on HIV by risk r, in SIAM J. Appl. Math. 56. λ_i is the rate of infection of "
        "sex i, C0–C5 its coefficients and K0–K5 those of the system (20), as 'asympt derive' "
        "defines them. w_i is the paper's φ_i, q = w_F/w_M, b = r + a, and g(r, s) is the share of "
        "men of risk s already taken. The coefficients are derived as the paper sets out to, with "
        "(31). Unless stated, effects are for its runs, with ε = 0.1, a = 1 and the initial curve."
    ),
    PAPERS["busenberg1990"]: (
        "The paper is the preprint on mixing within one sex. A class's activity is its "
        "partnerships in unit time, and ρ holds the share of them made with each class. ψ is that "
        "share over the proportionate one, and φ a preference. Axiom (iii) says that two classes "
        "count the same partnerships, and the cases I to VI mix by risk, age or both. (a, b; c, d) "
        "is a matrix by rows."
    ),
    PAPERS["castillo-chavez1990"]: (
        "The paper is the preprint on mixing between two sexes. A class's activity is its "
        "partnerships in unit time, and p and q hold the men's and the women's shares of them with "
        "each class. A2 says that shares sum to 1, and A3 that the sexes count the same "
        "partnerships. Ross's solution is proportionate mixing, ψ is a share over its value there, "
        "and φ a preference."
    ),
}
_SCANS = (
    "The papers were read in scans, and not in print. Where there are two, as of Kirschner (1996), "
    "what both show is taken as printed."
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
        yield from (entry._latex() for entry in self.entries)
        yield from (step.latex() for step in self.steps)


def parts(errata: Sequence[Erratum], steps: Sequence[Reconstruction], view: View) -> list[Part]:
    brief = view == "short"
    damage = [x for x in errata if x.kind == "scan damage"]
    changing = sorted(
        (x for x in errata if x.changes_result), key=lambda x: x.where != MAIN_FINDING
    )
    others = [x for x in errata if not x.changes_result and x.kind != "scan damage"]
    found = [Part(paragraph=_summary(changing, others, damage))]
    unexplained = dict(_NOTATION)
    for paper, rows in _by_paper(changing):
        heading = f"{paper}: what changes a result"
        found.append(Part(heading, unexplained.pop(paper), rows, brief=brief))
    for paper, rows in _by_paper(others):
        heading, notation = f"{paper}: what changes no result", unexplained.get(paper, "")
        found.append(Part(heading, listed=rows) if brief else Part(heading, notation, rows))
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

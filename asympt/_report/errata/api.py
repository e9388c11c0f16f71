"""`errata`: where the source papers and their re-derivation differ."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, get_args

from asympt._report.errata import appendix, coefficients, full_model, one_sex, system, two_sex
from asympt._report.errata.reconstruction import CAVEAT, Reconstruction, reconstruction
from asympt._report.errata.row import PAPERS, Erratum, Kind
from asympt._report.errata.view import Part, View, parts
from asympt._support.arguments import typed_options
from asympt._support.checks import choice
from asympt._support.errors import InputError
from asympt._support.table import Framed, Table
from asympt._support.types import Progress

_KINDS = {kind.replace(" ", "-"): kind for kind in get_args(Kind)}
_SOURCES = (
    ("kirschner1996", "the coefficients", coefficients.rows),
    ("kirschner1996", "the regularised system", system.rows),
    ("kirschner1996", "Appendix A", appendix.rows),
    ("kirschner1996", "the full model", full_model.rows),
    ("busenberg1990", "mixing in one sex", one_sex.rows),
    ("castillo-chavez1990", "mixing in two sexes", two_sex.rows),
)


@dataclass(frozen=True, repr=False)
class Errata(Framed):
    """A sequence of entries, paper by paper. Printed, it leads with those that change a result.

    Each entry has `paper`, `where`, `subject`, `kind`, `printed`, `derived`, `difference`,
    `effect`, `values`, `scans` and `changes_result`.

    Attributes:
        errata: The entries.
        reconstruction: Steps that lead to the printed C3, C4 and C5 of Kirschner (1996), if
            those are among the entries.
    """

    errata: tuple[Erratum, ...]
    reconstruction: tuple[Reconstruction, ...] = field(repr=False)
    _view: View = "short"

    def __iter__(self) -> Iterator[Erratum]:
        return iter(self.errata)

    def __len__(self) -> int:
        return len(self.errata)

    def __getitem__(self, index: int) -> Erratum:
        return self.errata[index]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: every entry, with formulas as strings that SymPy reads."""
        steps = [
            {"step": step.text, "name": step.name, "result": str(step.result)}
            for step in self.reconstruction
        ]
        return {
            "errata": [erratum.to_dict() for erratum in self],
            "reconstruction": {"caveat": CAVEAT, "steps": steps},
        }

    def to_latex(self) -> str:
        """Every entry in full, as the body of a document that loads amsmath."""
        return self._written(Part.latex, "full")

    def __str__(self) -> str:
        return self._written(Part.text, self._view)

    def _repr_markdown_(self) -> str:
        return self._written(Part.markdown, self._view)

    def _written(self, write: Callable[[Part], Iterator[str]], view: View) -> str:
        found = parts(self.errata, self.reconstruction, view)
        return "\n\n".join(block for part in found for block in write(part) if block)

    def _tidy(self) -> Table:
        columns = ["paper", "where", "kind", "subject", "printed", "derived", "effect"]
        columns.append("changes_result")
        return Table("", columns, [[getattr(row, name) for name in columns] for row in self])


@typed_options
def errata(
    *,
    paper: str | Iterable[str] | None = None,
    kind: str | Iterable[str] | None = None,
    full: bool = False,
    progress: Progress | None = None,
) -> Errata:
    """List what each source paper prints, what is derived in its place, and the effect.

    Every difference and effect is computed on the spot.

    Args:
        paper: Keep only these: "kirschner1996", "busenberg1990" (mixing in one sex) or
            "castillo-chavez1990" (in two). The start of a name is enough.
        kind: Keep only these: "misprint", "derivation", "omission", "remark" or "scan-damage".
        full: Print every entry in full, with the damage to the scans. Otherwise the list prints
            in short, unless `paper` or `kind` narrows it.
        progress: Called with a description, the steps done and their total.

    Returns:
        An `Errata`.

    Example:
        >>> found = asympt.errata(paper="castillo-chavez", kind="omission")
        >>> [entry.where for entry in found if entry.changes_result]
        ['Theorem 2']
    """
    papers, kinds = _chosen("paper", paper, PAPERS), _chosen("kind", kind, _KINDS)
    sources = [(topic, rows) for name, topic, rows in _SOURCES if PAPERS[name] in papers]
    found: list[Erratum] = []
    for done, (topic, rows) in enumerate(sources):
        if progress is not None:
            progress(f"Checking {topic}", done, len(sources))
        found += (row for row in rows() if row.kind in kinds)
    steps = reconstruction() if PAPERS["kirschner1996"] in papers and "derivation" in kinds else []
    view: View = "full" if full or kind is not None else "short" if paper is None else "no damage"
    return Errata(tuple(found), tuple(steps), view)


def _chosen(what: str, given: str | Iterable[str] | None, known: Mapping[str, str]) -> set[str]:
    """The values meant by names, by the starts of names, or by the values themselves."""
    if given is None:
        return set(known.values())
    words = [x for x in given.split(",") if x.strip()] if isinstance(given, str) else list(given)
    if not words:
        raise InputError(f"--{what} needs a name. Choose from {', '.join(known)}.")
    found = set()
    for word in words:
        start = _letters(word)
        fits = [x for x in known if _letters(x).startswith(start) or _letters(known[x]) == start]
        found.add(known[fits[0] if len(fits) == 1 else choice(what, word, known)])
    return found


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())

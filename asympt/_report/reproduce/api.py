"""`reproduce`, and its result."""

from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from typing import Any

from asympt._report.errata.api import errata
from asympt._report.reproduce.claims import Statement, claims_table, judge
from asympt._report.reproduce.figures import write_measures, write_run, write_steady_states
from asympt._report.reproduce.report import report
from asympt._report.reproduce.runs import MODELS, Outcome, Outcomes, cases
from asympt._support.arguments import typed_options
from asympt._support.files import PathLike, staged_directory
from asympt._support.table import Table, Tabulated
from asympt._support.types import Progress
from asympt._verify import verify


@dataclass(frozen=True, repr=False)
class Reproduction(Tabulated):
    """A verdict on each of the paper's stated results, in `claims`, and the `files` in `out`."""

    claims: tuple[Statement, ...]
    out: Path
    files: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        claims = [asdict(claim) for claim in self.claims]
        return {"claims": claims, "out": str(self.out), "files": list(self.files)}

    def _tidy(self) -> Table:
        return claims_table(self.claims)

    def _tables(self) -> list[Table]:
        full = claims_table(self.claims)
        note = f"Wrote {len(self.files)} files. The evidence is in {self.out / 'report.md'}."
        return [Table(full.title, full.columns[:-1], [row[:-1] for row in full.rows], [note])]


@typed_options
def reproduce(out: PathLike, *, progress: Progress | None = None) -> Reproduction:
    """Write Figs. 1 to 4 of Kirschner (1996), the same runs under the exact mixing, and a report.

    It takes a minute or two, and nothing is written unless all of it succeeds.

    Args:
        out: The folder that gets each figure as PNG, PDF and CSV, with report.md and report.tex.
        progress: Called with a description, the steps done and their total.

    Returns:
        A `Reproduction`.

    Example:
        >>> "figure3.png" in asympt.reproduce("paper").files
        True
    """
    runs = cases()
    done = count()

    def stage(what: str) -> Progress:
        """Report the next stage, now and whenever its own work moves on."""
        position = next(done)

        def repeat(*_: object) -> None:
            if progress is not None:
                progress(what, position, len(runs) * len(MODELS) + 2)

        repeat()
        return repeat

    with staged_directory(out) as folder:
        outcomes: Outcomes = {case.name: {} for case in runs}
        for case in runs:
            for model, title in MODELS.items():
                solution = case.solve(model, stage(f"{case.label}: {title}"))
                outcomes[case.name][model] = Outcome(case, solution)
            write_run(outcomes[case.name], folder)
        write_steady_states(folder)
        write_measures(outcomes, folder)
        verification = verify(out=folder, progress=stage("Measuring orders of convergence"))
        found = errata(full=True, progress=stage("Computing the errata"))
        claims = judge(outcomes)
        document = report(outcomes, claims, verification, found)
        texts = {
            "report.md": document.markdown(),
            "report.tex": document.latex(),
            "claims.csv": claims_table(claims).csv(),
        }
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
        files = tuple(sorted(path.name for path in folder.iterdir()))
    return Reproduction(tuple(claims), Path(out), files)

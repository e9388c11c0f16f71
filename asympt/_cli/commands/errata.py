"""`asympt errata`."""

from typing import Annotated

import typer

import asympt
from asympt._cli.formats import Format, chosen_format, show_formulas
from asympt._cli.options import Json
from asympt._cli.output import progress_bar

_PAPER = typer.Option(
    metavar="P,...", help="Only kirschner1996, busenberg1990 or castillo-chavez1990."
)
_KIND = typer.Option(
    metavar="K,...", help="Only misprint, derivation, omission, remark or scan-damage."
)
_FULL = typer.Option("--full", help="Write out every entry, with the damage to the scans.")


def errata(
    form: Format = "text",
    as_json: Json = False,
    paper: Annotated[str | None, _PAPER] = None,
    kind: Annotated[str | None, _KIND] = None,
    full: Annotated[bool, _FULL] = False,
) -> None:
    """List where the source papers and their re-derivation differ, and by how much."""
    form = chosen_format(form, as_json)
    with progress_bar() as progress:
        result = asympt.errata(paper=paper, kind=kind, full=full, progress=progress)
    show_formulas(result, form)

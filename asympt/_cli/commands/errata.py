"""`asympt errata`."""

from typing import Annotated

import typer

import asympt
from asympt._cli.options import Json
from asympt._cli.output import progress_bar, show
from asympt._support.checks import choice
from asympt._support.errors import InputError


def errata(
    form: Annotated[
        str, typer.Option("--format", metavar="F", help="text, latex or json.")
    ] = "text",
    as_json: Json = False,
) -> None:
    """List where the source papers and their re-derivation differ, and by how much."""
    choice("format", form, ("text", "latex", "json"))
    if as_json and form == "latex":
        raise InputError("Give either --json or --format latex, not both.")
    with progress_bar() as progress:
        result = asympt.errata(progress=progress)
    show(result.to_latex() if form == "latex" else result, as_json=as_json or form == "json")

"""`asympt reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

import asympt
from asympt._cli.options import Json
from asympt._cli.output import progress_bar, show

Folder = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="Write the figures, data and report here.")
]


def reproduce(out: Folder, as_json: Json = False) -> None:
    """Redraw the 1996 paper's figures, test its stated results, and write a report."""
    with progress_bar() as progress:
        result = asympt.reproduce(out, progress=progress)
    show(result, as_json=as_json)

"""`asympt model`."""

from typing import Annotated

import typer

import asympt
from asympt._cli.options import MODELS, Json
from asympt._cli.output import show


def model(
    name: Annotated[str, typer.Argument(help=f"{MODELS}, or a TOML file.", show_default=False)],
    as_json: Json = False,
) -> None:
    """Check a nonlocal model and print it as TOML, to start your own from."""
    show(asympt.model(name), as_json=as_json)

"""The --format option of the commands that print formulas."""

from typing import Annotated, Any

import typer

from asympt._cli.output import show
from asympt._support.checks import choice
from asympt._support.errors import InputError

Format = Annotated[str, typer.Option("--format", metavar="F", help="text, latex or json.")]


def chosen_format(form: str, as_json: bool) -> str:
    choice("format", form, ("text", "latex", "json"))
    if as_json and form == "latex":
        raise InputError("Give either --json or --format latex, not both.")
    return "json" if as_json else form


def show_formulas(result: Any, form: str) -> None:
    show(result.to_latex() if form == "latex" else result, as_json=form == "json")

"""`asympt derive`."""

from typing import Annotated

import typer

import asympt
from asympt._cli.options import Json, OptionalScenarioName, Order
from asympt._cli.output import show
from asympt._support.checks import choice
from asympt._support.errors import InputError


def derive(
    scenario: OptionalScenarioName = None,
    method: Annotated[
        str, typer.Option(metavar="M", help="printed, printed-8a, smooth or layer.")
    ] = "smooth",
    order: Order = 2,
    form: Annotated[
        str, typer.Option("--format", metavar="F", help="text, latex or json.")
    ] = "text",
    as_json: Json = False,
) -> None:
    """Derive λ, C0–C5, K0–K5 and the steady state, in general or for a scenario."""
    choice("format", form, ("text", "latex", "json"))
    if as_json and form == "latex":
        raise InputError("Give either --json or --format latex, not both.")
    result = asympt.derive(scenario, method=method, order=order)
    show(result.to_latex() if form == "latex" else result, as_json=as_json or form == "json")

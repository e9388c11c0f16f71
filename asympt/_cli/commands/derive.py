"""`asympt derive`."""

from typing import Annotated

import typer

import asympt
from asympt._cli.formats import Format, chosen_format, show_formulas
from asympt._cli.options import Json, OptionalScenarioName, Order, one_of
from asympt._methods import APPROXIMATIONS


def derive(
    scenario: OptionalScenarioName = None,
    method: Annotated[str, typer.Option(metavar="M", help=one_of(APPROXIMATIONS))] = "smooth",
    order: Order = 2,
    form: Format = "text",
    as_json: Json = False,
) -> None:
    """Derive λ, C0–C5, K0–K5 and the steady state, or a model's local limit."""
    form = chosen_format(form, as_json)
    result = asympt.derive(scenario, method=method, order=order)
    show_formulas(result, form)

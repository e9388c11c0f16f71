from typing import Annotated

import typer

import asympt
from asympt._cli.options import At, Eps, Json, Order, ScenarioName, numbers, one_of
from asympt._cli.output import show
from asympt._methods import METHODS


def rates(
    scenario: ScenarioName,
    method: Annotated[str, typer.Option(metavar="M", help=one_of(METHODS))] = "exact",
    order: Order = 2,
    eps: Eps = None,
    at: At = None,
    rtol: Annotated[
        float, typer.Option(metavar="T", help="The relative tolerance of exact and undepleted.")
    ] = 1e-6,
    as_json: Json = False,
) -> None:
    """Give the infection rates λ_F and λ_M, exactly or by an expansion."""
    result = asympt.rates(
        scenario, method=method, order=order, eps=eps, at=numbers("--at", at), rtol=rtol
    )
    show(result, as_json=as_json)

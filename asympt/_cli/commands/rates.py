from typing import Annotated

import typer

import asympt
from asympt._cli.options import (
    At,
    Check,
    Eps,
    Json,
    Order,
    OutDirectory,
    ScenarioName,
    Within,
    numbers,
    one_of,
)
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
    out: OutDirectory = None,
    check: Check = False,
    within: Within = 0.01,
    as_json: Json = False,
) -> None:
    """Give the infection rates λ_F and λ_M for a year, exactly or by an expansion."""
    result = asympt.rates(
        scenario,
        method=method,
        order=order,
        eps=eps,
        at=numbers("--at", at),
        rtol=rtol,
        out=out,
        check=check,
        within=within,
    )
    show(result, as_json=as_json)
    if result.check and not result.check.passed:
        raise typer.Exit(1)

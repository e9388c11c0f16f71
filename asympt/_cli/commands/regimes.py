from typing import Annotated

import typer

import asympt
from asympt._cli.options import At, Eps, Json, Order, OutDirectory, ScenarioName, numbers
from asympt._cli.output import progress_bar, show


def regimes(
    scenario: ScenarioName,
    eps: Eps = None,
    tol: Annotated[
        float, typer.Option(metavar="T", help="The relative error in λ that a method may have.")
    ] = 0.01,
    order: Order = 2,
    at: At = None,
    out: OutDirectory = None,
    as_json: Json = False,
) -> None:
    """Say which risks are in surplus, at a front or in back-fill, and where each method holds."""
    with progress_bar() as progress:
        result = asympt.regimes(
            scenario, eps=eps, tol=tol, order=order, at=numbers("--at", at), progress=progress
        )
    if out is not None:
        result.save(out)
    show(result, as_json=as_json)

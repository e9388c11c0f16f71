"""`asympt solve`."""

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
    ScenarioOrModel,
    Within,
    numbers,
    one_of,
)
from asympt._cli.output import progress_bar, show
from asympt._methods import APPROXIMATIONS

Model = Annotated[
    str,
    typer.Option(
        metavar="NAME",
        help="regularised, exact, closure or cross-diffusion. For a nonlocal model: nonlocal (its "
        "default), local or closure.",
    ),
]
Method = Annotated[
    str | None,
    typer.Option(
        metavar="M",
        help=f"{one_of(APPROXIMATIONS)} The default is printed; for closure it is layer in a "
        "surplus and front otherwise.",
    ),
]
Times = Annotated[
    str | None,
    typer.Option(
        metavar="T,...",
        help="The times to report; 0,200,...,1800 years by default, or a model's own.",
    ),
]
Tol = Annotated[
    float | None, typer.Option(metavar="T", help="The solver's absolute error; 1e-6 by default.")
]
Scheme = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="For regularised: adaptive (the default), or the paper's: paper."
    ),
]
RiskStep = Annotated[
    float | None,
    typer.Option(metavar="H", help="The step in r of the paper's scheme and cross-diffusion; 0.1."),
]
TimeStep = Annotated[
    float | None, typer.Option(metavar="K", help="The time step of the paper's scheme; 0.5.")
]


def solve(
    scenario: ScenarioOrModel,
    model: Model = "regularised",
    method: Method = None,
    order: Order = 2,
    eps: Eps = None,
    times: Times = None,
    at: At = None,
    tol: Tol = None,
    scheme: Scheme = None,
    dr: RiskStep = None,
    dt: TimeStep = None,
    out: OutDirectory = None,
    check: Check = False,
    within: Within = 0.01,
    as_json: Json = False,
) -> None:
    """Follow the fractions infected over time and risk, or a model's fields."""
    with progress_bar() as progress:
        solution = asympt.solve(
            scenario,
            model=model,
            method=method,
            order=order,
            eps=eps,
            times=numbers("--times", times),
            at=numbers("--at", at),
            tol=tol,
            scheme=scheme,
            dr=dr,
            dt=dt,
            out=out,
            check=check,
            within=within,
            progress=progress,
        )
    show(solution, as_json=as_json)
    if solution.check and not solution.check.passed:
        raise typer.Exit(1)

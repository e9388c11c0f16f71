"""`asympt solve`."""

from typing import Annotated

import typer

import asympt
from asympt._cli.options import At, Eps, Json, Order, OutDirectory, ScenarioName, numbers
from asympt._cli.output import progress_bar, show

Model = Annotated[
    str, typer.Option(metavar="NAME", help="regularised, exact, closure or cross-diffusion.")
]
Method = Annotated[
    str | None,
    typer.Option(
        metavar="M",
        help="printed (the default), printed-8a, smooth or layer. For closure also front, and the "
        "default is layer in a surplus and front otherwise.",
    ),
]
Times = Annotated[
    str | None,
    typer.Option(metavar="T,...", help="The times to report; 0,200,...,1800 by default."),
]
Tol = Annotated[
    float | None, typer.Option(metavar="T", help="The absolute error allowed; 1e-6 by default.")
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
    scenario: ScenarioName,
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
    as_json: Json = False,
) -> None:
    """Follow the fractions of women and men infected over time and risk."""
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
            progress=progress,
        )
    show(solution, as_json=as_json)

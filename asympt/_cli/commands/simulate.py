"""`asympt simulate`."""

from typing import Annotated

import typer

import asympt
from asympt._cli.options import Json, OutDirectory, numbers
from asympt._cli.output import progress_bar, show
from asympt._support.errors import InputError

_NAMES = "sia, gonorrhea, pairs, pairs-infection, si or risk-age"

File = Annotated[
    str | None,
    typer.Argument(
        help=f"A model's TOML file, a scenario, or an example: {_NAMES}.", show_default=False
    ),
]
Example = Annotated[
    str | None, typer.Option(metavar="NAME", help="Print an example's file, to start from.")
]
Times = Annotated[
    str | None,
    typer.Option(metavar="T,...", help="The times to report, in years, if not the file's."),
]
Step = Annotated[float | None, typer.Option(metavar="H", help="Fix the step in age and time.")]
Rtol = Annotated[
    float | None,
    typer.Option(metavar="T", help="The relative error allowed: 1e-3 on a grid, or else 1e-8."),
]


def simulate(
    file: File = None,
    example: Example = None,
    times: Times = None,
    step: Step = None,
    rtol: Rtol = None,
    out: OutDirectory = None,
    as_json: Json = False,
) -> None:
    """Run a full epidemic model, with any mixing rule; find R0 and the endemic state."""
    if file is None and example is not None and not (as_json or out):
        from asympt._epidemics.source import example_text

        print(example_text(example), end="")
        return
    if file is None or example is not None:
        raise InputError(
            f"Give a file or an example to run ({_NAMES}), or else --example NAME by itself."
        )
    with progress_bar() as progress:
        result = asympt.simulate(
            file, times=numbers("--times", times), step=step, rtol=rtol, out=out, progress=progress
        )
    show(result, as_json=as_json)

"""asympt fit"""

from pathlib import Path
from typing import Annotated

import typer

import asympt
from asympt._cli.options import Eps, Json
from asympt._cli.output import show


def fit(
    table: Annotated[str, typer.Argument(help="A survey table, or a TOML scenario that has one.")],
    family: Annotated[
        str, typer.Option(metavar="F", help="power (shifted), exponential or lognormal.")
    ] = "power",
    eps: Eps = None,
    open_class_mean: Annotated[
        float | None,
        typer.Option(metavar="R", help="The mean number of partners in a class such as 10+."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the fitted scenario to this TOML file."),
    ] = None,
    plot: Annotated[
        bool, typer.Option("--plot", help="Draw the fit beside that file, as PNG and PDF.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Fit smooth densities to a survey table, for the expansions."""
    result = asympt.fit(
        table, family=family, eps=eps, open_class_mean=open_class_mean, out=out, plot=plot
    )
    show(result, as_json=as_json)

"""The options that describe an integral, which `expand` and `codegen` share."""

from typing import Annotated

import typer

LOWER = typer.Option("--from", metavar="LO", help="The lower limit, such as 0, -oo or x.")
UPPER = typer.Option("--to", metavar="HI", help="The upper limit, such as 1, oo or x.")
Variable = Annotated[str, typer.Option(metavar="NAME", help="The variable of integration.")]
Large = Annotated[
    str | None, typer.Option(metavar="NAME", help="The large parameter.  [default: x]")
]
Small = Annotated[str | None, typer.Option(metavar="NAME", help="A small parameter instead.")]
Terms = Annotated[int, typer.Option(metavar="N", help="How many non-zero terms.")]
Assume = Annotated[
    list[str] | None,
    typer.Option(metavar="FACT,...", help="Such as 'a > 0', '0 < a < b' or 'n integer'."),
]
Minimum = Annotated[
    str | None, typer.Option(metavar="POINT", help="Where the phase is least, if it is undefined.")
]
MinimumOrder = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="The order of an undefined phase's first non-zero derivative there."
    ),
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Give up the search after this long.")
]
Bound = Annotated[
    str | None,
    typer.Option(metavar="X0", help="Prove a bound on the error for all x ≥ X0, or all eps ≤ X0."),
]

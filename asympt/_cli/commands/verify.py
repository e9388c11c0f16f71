import sys
from typing import Annotated

import typer

import asympt
from asympt._cli.options import At, Json, OutDirectory, numbers
from asympt._cli.output import progress_bar, show


def verify(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(
            help="Scenarios, or one nonlocal model, as built-in names or TOML files. By default, "
            "the three built-in scenarios.",
            show_default=False,
        ),
    ] = None,
    eps: Annotated[
        str | None, typer.Option(metavar="E,...", help="Values of ε; a verdict needs three.")
    ] = None,
    order: Annotated[
        int | None, typer.Option(metavar="N", help="For a model: this order, not 0, 2 and 4.")
    ] = None,
    at: At = None,
    solutions: Annotated[
        bool, typer.Option(help="Also compare whole solutions with the exact model's.")
    ] = True,
    out: OutDirectory = None,
    check: Annotated[
        bool, typer.Option("--check", help="Exit 1 unless all that is derived is borne out.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Measure the order at which each expansion approaches the exact model."""
    with progress_bar() as progress:
        result = asympt.verify(
            scenarios or None,
            order=order,
            eps=numbers("--eps", eps),
            at=numbers("--at", at),
            solutions=solutions,
            out=out,
            progress=progress,
        )
    show(result, as_json=as_json)
    if not as_json:
        hint = f"Wrote figures and data to {out}." if out else "For the plots, add --out DIR."
        print(hint, file=sys.stderr)
    if check and not result.passed:
        for failure in result._failures:
            print(f"Check failed: {failure}", file=sys.stderr)
        raise typer.Exit(1)

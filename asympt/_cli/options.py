"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from asympt._support.errors import InputError

_SCENARIO = typer.Argument(
    help="kirschner1996, surplus, kirschner-morgan1998, or a TOML file.", show_default=False
)
ScenarioName = Annotated[str, _SCENARIO]
MODELS = "fisher, adhesion, dispersal, kendall"
_PROBLEM = typer.Argument(
    help="A scenario (kirschner1996, surplus, kirschner-morgan1998), a nonlocal model "
    f"({MODELS}), or the TOML file of either.",
    show_default=False,
)
ScenarioOrModel = Annotated[str, _PROBLEM]
OptionalScenarioName = Annotated[str | None, _PROBLEM]
Order = Annotated[int, typer.Option(metavar="N", help="Keep powers through ε^N.")]
Eps = Annotated[
    float | None, typer.Option(metavar="E", help="The kernel's width ε, if not the scenario's.")
]
At = Annotated[
    str | None, typer.Option(metavar="R,...", help="The risks to report, or a model's positions.")
]
OutDirectory = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write figures and data here.")
]
Check = Annotated[
    bool, typer.Option("--check", help="Measure the distance from the exact model; exit 1 if far.")
]
Within = Annotated[float, typer.Option(metavar="D", help="The distance that --check allows.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def one_of(names: tuple[str, ...]) -> str:
    return f"{', '.join(names[:-1])} or {names[-1]}."


def numbers(option: str, text: str | None) -> list[float] | None:
    """A comma-separated list."""
    if text is None:
        return None
    try:
        return [float(item) for item in text.replace("−", "-").strip().rstrip(",").split(",")]
    except ValueError:
        raise InputError(f"{option} takes numbers separated by commas, not '{text}'.") from None

"""`asympt codegen`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import asympt
from asympt._cli import integral_options as integral
from asympt._cli.options import Json, OptionalScenarioName, one_of
from asympt._cli.output import progress_bar, show
from asympt._methods import APPROXIMATIONS
from asympt._support.errors import InputError

_DEFAULTS = {"var": "t", "terms": 4}


def codegen(
    scenario: OptionalScenarioName = None,
    lang: Annotated[
        str, typer.Option(metavar="L", help="c, fortran, python, octave, rust or latex.")
    ] = "c",
    method: Annotated[
        str | None,
        typer.Option(metavar="M", help=f"{one_of(APPROXIMATIONS)}  [default: smooth]"),
    ] = None,
    order: Annotated[
        int | None, typer.Option(metavar="N", help="Keep powers through ε^N.  [default: 2]")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, with C's header beside it.")
    ] = None,
    prefix: Annotated[str, typer.Option(metavar="P", help="Start each function's name so.")] = "",
    check: Annotated[
        bool, typer.Option("--check", help="Compile and run the code, and compare it with mpmath.")
    ] = False,
    tol: Annotated[
        float | None,
        typer.Option(metavar="T", help="The tolerance of front's polynomials.  [default: 0.0001]"),
    ] = None,
    as_json: Json = False,
    integrand: Annotated[
        str | None,
        typer.Option(metavar="F", help="Expand this integrand, with the options below."),
    ] = None,
    lower: Annotated[str | None, integral.LOWER] = None,
    upper: Annotated[str | None, integral.UPPER] = None,
    var: integral.Variable = "t",
    large: integral.Large = None,
    small: integral.Small = None,
    terms: integral.Terms = 4,
    assume: integral.Assume = None,
    minimum: integral.Minimum = None,
    minimum_order: integral.MinimumOrder = None,
    time_limit: integral.TimeLimit = None,
    bound: integral.Bound = None,
) -> None:
    """Write source code for a method's coefficients, a model's local limit or an integral."""
    from asympt._codegen.generate import Options, generate

    request = Options(lang, method, order, prefix, out, check, tol, bound)
    options = {"from": lower, "to": upper, "var": var, "large": large, "small": small}
    more: dict[str, Any] = {
        "terms": terms,
        "assume": assume,
        "minimum": minimum,
        "minimum_order": minimum_order,
    }
    more |= {"time_limit": time_limit}
    given = {k: v for k, v in (options | more).items() if v not in (None, [], _DEFAULTS.get(k))}
    if integrand is None and given:
        raise InputError(f"{_flag(next(iter(given)))} goes with --integrand, which is missing.")
    if integrand is not None and (scenario, method, order) != (None, None, None):
        raise InputError("--integrand takes the place of a scenario, --method and --order.")
    source, words = (scenario, None) if integrand is None else _expanded(integrand, given)
    with progress_bar() as progress:
        result = generate(source, request, progress, words)
    if as_json:
        show(result, as_json=True)
    elif out is None:
        print(result, end="")
    if result.check is not None:
        print(result.check, file=sys.stderr)
    if out is not None:
        print(f"Wrote {' and '.join(map(str, result.files)) or 'nothing'}.", file=sys.stderr)
    if result.check is not None and result.check.status == "failed":
        raise typer.Exit(1)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _expanded(integrand: str, given: dict[str, Any]) -> tuple[Any, list[str]]:
    """The expansion, and the words that asked for it."""
    if not {"from", "to"} <= given.keys() and not ("Integral" in integrand or "Sum" in integrand):
        raise InputError("--integrand needs both limits, --from and --to.")
    words = ["--integrand", integrand]
    for name, value in given.items():
        for item in value if isinstance(value, list) else [value]:
            words += [_flag(name), str(item)]
    options = {name: value for name, value in given.items() if name not in ("from", "to")}
    return asympt.expand(integrand, given.get("from"), given.get("to"), **options), words

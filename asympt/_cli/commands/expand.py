"""`asympt expand`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import asympt
from asympt._cli import integral_options as options
from asympt._cli.options import Json
from asympt._cli.output import progress_bar
from asympt._support.checks import suggestion
from asympt._support.errors import InputError
from asympt._support.files import staged_directory

# An integrand may start with a minus. The parser must not know -h, or it would find it in -cosh(t).
CONTEXT_SETTINGS = {"ignore_unknown_options": True, "help_option_names": ["--help"]}
_PICTURES = (".png", ".pdf", ".svg")


def _one_integrand(context: typer.Context, words: list[str]) -> list[str]:
    """Check the words that are not known options."""
    if "-h" in words:
        print(context.get_help())
        raise typer.Exit
    known = [name for param in context.command.params for name in param.opts if name[0] == "-"]
    for word in words:
        if word.startswith("--") and word[2:].partition("=")[0].replace("-", "").isalpha():
            raise InputError(f"Unknown option {word}. {suggestion(word, known)}")
    if len(words) > 1:
        raise InputError(f"Give one integrand, in quotes, not {len(words)}: {', '.join(words)}.")
    return words


def expand(
    integrand: Annotated[
        list[str],
        typer.Argument(
            metavar="INTEGRAND",
            help="Such as 't**x*exp(-x*t)', or a whole Integral(...) or Sum(...), in quotes.",
            callback=_one_integrand,
            is_eager=True,
        ),
    ],
    lower: Annotated[str | None, options.LOWER] = None,
    upper: Annotated[str | None, options.UPPER] = None,
    var: options.Variable = "t",
    large: options.Large = None,
    small: options.Small = None,
    terms: options.Terms = 4,
    assume: options.Assume = None,
    minimum: options.Minimum = None,
    minimum_order: options.MinimumOrder = None,
    time_limit: options.TimeLimit = None,
    bound: options.Bound = None,
    contour: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the contour of steepest descent, as .png or .pdf."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Measure the remainder against quadrature.")
    ] = False,
    at: Annotated[
        float | None,
        typer.Option(
            metavar="X", help="With --check, the parameter's value at which to truncate best."
        ),
    ] = None,
    values: Annotated[
        list[str] | None,
        typer.Option(metavar="a=2,...", help="With --check, numbers for other symbols."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Expand an integral or a sum in a large or a small parameter."""
    if not check and (at is not None or values):
        raise InputError("--at and --values go with --check.")
    if contour is not None and contour.suffix.lower() not in _PICTURES:
        raise InputError(
            f"--contour takes a file that ends in {', '.join(_PICTURES)}, not {contour}."
        )
    numbers = _assignments(values or [])
    result = asympt.expand(
        integrand[0],
        lower,
        upper,
        var=var,
        large=large,
        small=small,
        terms=terms,
        assume=assume or (),
        minimum=minimum,
        minimum_order=minimum_order,
        time_limit=time_limit,
    )
    texts, data = [str(result)], result.to_dict() if as_json else {}
    if bound is not None:
        from asympt._typeset.notation import for_sympy

        proved, side = result.bound(bound), ">=" if result._parameter.large else "<="
        texts[0] += f"\nProved for every {result.parameter} {side} {bound}: |error| <= {proved}"
        data["bound"] = for_sympy(proved)
    report = None
    if check:
        with progress_bar() as progress:
            report = result.check(at=at, values=numbers, progress=progress)
        texts, data = [*texts, str(report)], data | {"check": report.to_dict()}
    if contour is not None:
        _save(result, contour)
    print(json.dumps(data, allow_nan=False) if as_json else "\n\n".join(texts))
    if report is not None and not report.passed:
        raise typer.Exit(1)


def _save(result: "asympt.Expansion", target: Path) -> None:
    from asympt._support.figures import off_screen

    with off_screen():
        figure = result.plot_contour()
    with staged_directory(target.parent) as scratch:
        figure.savefig(scratch / target.name, dpi=150)


def _assignments(lists: list[str]) -> dict[str, str]:
    pairs = [item.partition("=") for text in lists for item in text.split(",") if item.strip()]
    for name, equals, _ in pairs:
        if not equals:
            raise InputError(f"--values takes such as a=2,b=1/3, not '{name}'.")
    return {name.strip(): value for name, _, value in pairs}

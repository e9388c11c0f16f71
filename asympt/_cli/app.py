"""The `asympt` program: its commands, and how errors and warnings reach the user."""

import sys
import warnings
from importlib import import_module
from typing import Annotated, Any

import typer

import asympt
from asympt._support.errors import AccuracyWarning, InputError

COMMANDS = (
    "verify",
    "derive",
    "rates",
    "regimes",
    "solve",
    "expand",
    "codegen",
    "errata",
    "reproduce",
    "simulate",
    "scenario",
    "fit",
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"asympt {asympt.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Derive, verify and compile Laplace-type asymptotic expansions. Start with 'asympt verify'."""


def _build() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_options)
    for name in COMMANDS:
        module = import_module(f"asympt._cli.commands.{name}")
        settings = getattr(module, "CONTEXT_SETTINGS", None)
        command = getattr(module, name)
        summary = command.__doc__.splitlines()[0]
        app.command(name, short_help=summary, context_settings=settings)(command)
    return app


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 on success, 1 on a failed check, 2 on bad input."""
    for stream in (sys.stdout, sys.stderr):
        # A terminal or pipe in a legacy code page has no ε or λ.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", AccuracyWarning)
        warnings.showwarning = _show_warning
        try:
            _build()(arguments, prog_name="asympt")
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2)
        except SystemError as error:
            # Ctrl-C inside compiled code arrives wrapped in one or more of these.
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            if not isinstance(cause, KeyboardInterrupt):
                raise
            sys.exit(130)

"""The `asympt` program: its commands, and how errors and warnings reach the user."""

import codecs
import os
import sys
import traceback
import warnings
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer

import asympt
from asympt._support.encoding import spelled
from asympt._support.errors import AccuracyWarning, InputError
from asympt._support.wording import command_line

_BAD_INPUT, _FAULT, _INTERRUPTED, _CLOSED_PIPE = 2, 3, 130, 141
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
    "model",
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
    """Derive, verify and compile asymptotic expansions.

    Start with 'expand' for an integral, 'model' for a nonlocal model, or 'verify' for Kirschner's
    1996 model of HIV.
    """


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
        app.command(name, short_help=summary, context_settings=settings)(_guarded(command))
    return app


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Click would exit 1, the code of a failed check, on a closed pipe or on Ctrl-C."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        try:
            command(**arguments)
            sys.stdout.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(_CLOSED_PIPE)
        except (KeyboardInterrupt, SystemError) as error:
            # Ctrl-C inside compiled code arrives wrapped in one or more SystemErrors.
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            if not isinstance(cause, KeyboardInterrupt):
                raise
            sys.exit(_INTERRUPTED)

    return run


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _spell_out(error: Any) -> tuple[str, int]:
    return spelled(error.object[error.start : error.end]), error.end


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 on success, 1 on a failed check, 2 on bad input, 3 on a fault."""
    codecs.register_error("asympt-spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="asympt-spell-out")
    with warnings.catch_warnings(), command_line():
        warnings.simplefilter("default", AccuracyWarning)
        warnings.showwarning = _show_warning
        try:
            _build()(arguments, prog_name="asympt")
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(_BAD_INPUT)
        except Exception:
            traceback.print_exc()
            print("This is a fault in asympt, not in your input.", file=sys.stderr)
            sys.exit(_FAULT)

"""Compile a generated file with warnings as errors, and call its routines on rows of numbers.

Each driver reads every routine's rows of arguments in turn, and prints their results in turn.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from asympt._codegen.check import drivers
from asympt._codegen.check.drivers import Call
from asympt._codegen.languages import LANGUAGES

_SECONDS = 600
_LINES_OF_COMPLAINT = 20
# Not optimised: that takes many minutes on the longest routines.
_STRICT = ("-Wall", "-Wextra", "-pedantic", "-Werror")
_RUN = ("./driver",)


class ToolchainError(Exception):
    """A compiler or the compiled program failed or complained."""


class Toolchain(NamedTuple):
    """In the commands, {file} is the generated file."""

    driver_name: str
    driver: Callable[[str, Sequence[Call]], str]
    commands: tuple[tuple[str, ...], ...]

    @property
    def tool(self) -> str:
        return self.commands[0][0]


TOOLCHAINS = {
    "c": Toolchain(
        "driver.c",
        drivers.c,
        (("gcc", "-std=c99", *_STRICT, "{file}", "driver.c", "-o", "driver", "-lm"), _RUN),
    ),
    "fortran": Toolchain(
        "driver.f90",
        drivers.fortran,
        (("gfortran", "-std=f2008", *_STRICT, "{file}", "driver.f90", "-o", "driver"), _RUN),
    ),
    "python": Toolchain("driver.py", drivers.python, ((sys.executable, "-Werror", "driver.py"),)),
    "octave": Toolchain(
        "asympt_driver.m",
        drivers.octave,
        (("octave", "--no-window-system", "--norc", "--no-history", "--quiet", "asympt_driver.m"),),
    ),
    "rust": Toolchain(
        "driver.rs",
        drivers.rust,
        (("rustc", "--edition=2021", "-Dwarnings", "driver.rs", "-o", "driver"), _RUN),
    ),
    "latex": Toolchain(
        "driver.tex",
        drivers.latex,
        (("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "driver"),),
    ),
}
# pdflatex has no option that turns these into errors.
_TEX_COMPLAINTS = ("Warning", "Overfull", "Missing character")


def missing_tool(language: str) -> str | None:
    """Why this machine cannot check the language, if it cannot."""
    tool = TOOLCHAINS[language].tool
    return None if shutil.which(tool) else f"{tool} is not installed"


def in_ci() -> bool:
    return os.environ.get("CI", "").lower() not in ("", "0", "false")


def run(language: str, name: str, files: Mapping[str, str], calls: Sequence[Call]) -> list[float]:
    """The results of the calls, in one list. `files` maps each suffix to the text of that file."""
    toolchain = TOOLCHAINS[language]
    rows = "".join(" ".join(map(repr, row)) + "\n" for call in calls for row in call.rows)
    with tempfile.TemporaryDirectory(prefix="asympt-") as scratch:
        texts = {name + suffix: text for suffix, text in files.items()}
        texts[toolchain.driver_name] = toolchain.driver(name, calls)
        for file, text in texts.items():
            Path(scratch, file).write_text(text, encoding="utf-8")
        for command in toolchain.commands:
            file = name + LANGUAGES[language].SUFFIX
            output = _execute([word.replace("{file}", file) for word in command], scratch, rows)
    if language != "latex":
        return [float(word) for word in output.split()]
    complaints = [line for line in output.splitlines() if any(c in line for c in _TEX_COMPLAINTS)]
    if complaints:
        raise ToolchainError("\n".join(["pdflatex complained:", *complaints[:_LINES_OF_COMPLAINT]]))
    return []


def _execute(command: list[str], folder: str, rows: str) -> str:
    if tuple(command) == _RUN:
        command = [str(Path(folder, command[0]))]
    tool = Path(command[0]).name
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            input=rows,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ToolchainError(f"{tool} did not finish: {error}") from error
    if done.returncode or done.stderr.strip():
        lines = done.stderr.splitlines()[:_LINES_OF_COMPLAINT]
        lines = lines or done.stdout.splitlines()[-_LINES_OF_COMPLAINT:]
        raise ToolchainError("\n".join([f"{tool} complained:", *lines]))
    return done.stdout

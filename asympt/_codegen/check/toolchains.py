"""Compile a generated file with warnings as errors, and call its routines on rows of numbers."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from asympt._codegen.languages import LANGUAGES
from asympt._codegen.languages.toolchain import RUN, Call

_SECONDS = 600
_LINES_OF_COMPLAINT = 20


class ToolchainError(Exception):
    """A compiler or the compiled program failed or complained."""


def missing_tool(language: str) -> str | None:
    """Why this machine cannot check the language, if it cannot."""
    tool = LANGUAGES[language].TOOLCHAIN.tool
    return None if shutil.which(tool) else f"{tool} is not installed"


def in_ci() -> bool:
    return os.environ.get("CI", "").lower() not in ("", "0", "false")


def run(language: str, name: str, files: Mapping[str, str], calls: Sequence[Call]) -> list[float]:
    """The results of the calls, in one list. `files` maps each suffix to the text of that file."""
    toolchain = LANGUAGES[language].TOOLCHAIN
    rows = "".join(" ".join(map(repr, row)) + "\n" for call in calls for row in call.rows)
    with tempfile.TemporaryDirectory(prefix="asympt-") as scratch:
        texts = {name + suffix: text for suffix, text in files.items()}
        texts[toolchain.driver_name] = toolchain.driver(name, calls)
        for file, text in texts.items():
            Path(scratch, file).write_text(text, encoding="utf-8")
        for command in toolchain.commands:
            file = name + LANGUAGES[language].SUFFIX
            output = _execute([word.replace("{file}", file) for word in command], scratch, rows)
    complaints = [x for x in output.splitlines() if any(c in x for c in toolchain.complaints)]
    if complaints:
        heading = f"{toolchain.tool} complained:"
        raise ToolchainError("\n".join([heading, *complaints[:_LINES_OF_COMPLAINT]]))
    return [float(word) for word in output.split()] if calls else []


def _execute(command: list[str], folder: str, rows: str) -> str:
    if command == RUN:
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

"""Writing files whole or not at all, so that a failed run leaves earlier output as it was."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from asympt._support.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


@contextmanager
def staged_directory(directory: PathLike) -> Iterator[Path]:
    """Yield a scratch folder, whose files move into `directory` if the block succeeds."""
    target = Path(directory)
    try:
        nearest = next(folder for folder in (target, *target.absolute().parents) if folder.exists())
        if not nearest.is_dir():
            raise InputError(f"Cannot write to {target}: {nearest} is a file, not a folder.")
        with tempfile.TemporaryDirectory(dir=nearest, prefix=".asympt-") as scratch:
            yield Path(scratch)
            _move_files(Path(scratch), target)
    except OSError as error:
        raise InputError(f"Cannot write to {target}: {error.strerror or error}.") from error


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text with Unix line ends."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"Cannot write to {target}: it is a folder, not a file.")
    with staged_directory(target.parent) as scratch:
        (scratch / target.name).write_text(text, encoding="utf-8", newline="\n")


def _move_files(scratch: Path, target: Path) -> None:
    moves = {
        source: target / source.relative_to(scratch)
        for source in sorted(scratch.rglob("*"))
        if source.is_file()
    }
    for destination in moves.values():
        if destination.is_dir():
            raise InputError(f"Cannot write to {destination}: it is a folder, not a file.")
        destination.parent.mkdir(parents=True, exist_ok=True)
    for source, destination in moves.items():
        source.replace(destination)

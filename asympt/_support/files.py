"""Writing files whole or not at all, so that a failed run leaves earlier output as it was."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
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
        _resolved(destination.parent).mkdir(parents=True, exist_ok=True)
    with ExitStack() as cleanup:
        ready = {_beside(source, path, cleanup): path for source, path in moves.items()}
        for source, destination in ready.items():
            if destination.exists() and not destination.is_file():  # A device or a pipe.
                destination.write_bytes(source.read_bytes())
            else:
                source.replace(_resolved(destination))


def _beside(source: Path, destination: Path, cleanup: ExitStack) -> Path:
    """The file, on the disk where a link leads, with the mode and owner of the one it replaces."""
    real = _resolved(destination)
    if destination.exists() and not destination.is_file():
        return source
    if real.parent.stat().st_dev != source.stat().st_dev:
        folder = tempfile.TemporaryDirectory(dir=real.parent, prefix=".asympt-")
        source = Path(shutil.copy(source, cleanup.enter_context(folder)))
    if real.exists():
        with suppress(OSError, AttributeError):  # Not everyone may, and Windows cannot.
            os.chown(source, real.stat().st_uid, real.stat().st_gid)
        shutil.copymode(real, source)
    return source


def _resolved(path: Path) -> Path:
    return Path(os.path.realpath(path))

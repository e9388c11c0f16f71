"""Results go to standard output, and progress to standard error."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_SECONDS_BETWEEN_LOG_LINES = 2


def show(result: Any, *, as_json: bool) -> None:
    """Print a result as text, or its `to_dict()` as strict JSON."""
    print(json.dumps(result.to_dict(), allow_nan=False) if as_json else result)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A callback for `progress=`: a bar on a terminal, and a line now and then in a log."""
    if not sys.stderr.isatty():
        yield _log_lines()
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        yield lambda what, done, total: bar.update(
            task, description=escape(what), completed=done, total=total
        )


def _log_lines() -> Callable[[str, int, int], None]:
    last = time.monotonic()

    def report(what: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LOG_LINES:
            last = time.monotonic()
            print(f"[{done}/{total}] {what}", file=sys.stderr)

    return report

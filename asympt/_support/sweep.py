"""Independent tasks, run here or on any `concurrent.futures` executor, with the same results."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

from asympt._support.types import Progress

Result = TypeVar("Result")


def sweep(
    function: Callable[..., Result],
    tasks: Sequence[tuple[Any, ...]],
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    describe: Callable[..., str],
) -> list[Result]:
    """`function(*task)` for each task, in order. `describe(*task)` names it for `progress`.

    The function and its tasks must pickle. It should return what it has to say rather than
    warn, since a warning in another process is lost.
    """
    futures = [executor.submit(function, *task) for task in tasks] if executor else []
    results = []
    try:
        for done, task in enumerate(tasks):
            if progress:
                progress(describe(*task), done, len(tasks))
            results.append(futures[done].result() if executor else function(*task))
    finally:
        for future in futures[len(results) :]:
            future.cancel()
    return results

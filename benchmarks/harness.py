"""What the benchmarks share. A module `bench_*.py` has `run()`, which yields `Ratio`s."""

import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Ratio:
    """`value` should be at least `target`, or at most it if `at_most`."""

    work: str
    baseline: str
    value: float
    target: float
    detail: str  # both times, and both measured errors
    at_most: bool = False

    @property
    def met(self):
        return self.value <= self.target if self.at_most else self.value >= self.target


def best_time(work, repeats=5):
    """The least processor time of several calls, in seconds, and the last call's result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result

"""What a user should know before trusting a solution."""

from collections.abc import Iterator

import numpy as np

from asympt._solvers.request import Run

# V may stray from [0, 1] by the tolerance, kept within this range, through the grid's error.
_NOISE_RANGE = (1e-6, 1e-4)


def about_run(run: Run, tol: float) -> Iterator[str]:
    if run.growth_rate is not None:
        yield (
            "The cross-diffusion system is ill-posed: on this grid its fastest ripple grows at the "
            f"rate {run.growth_rate:.3g}, and on a grid twice as fine four times as fast."
        )
    if run.blow_up_time is not None:
        yield f"The solution blew up at t = {run.blow_up_time:.3g}; later times are left out."
    lowest = min(run.lowest, run.V.min(initial=0))
    highest, noise = run.V.max(initial=1), np.clip(tol, *_NOISE_RANGE)
    if lowest < -noise or highest > 1 + noise:
        furthest = lowest if -lowest > highest - 1 else highest
        yield f"The fraction infected leaves [0, 1] in this run: it reaches {furthest:.4g}."
    if run.error > tol:
        yield f"The estimated error is {run.error:.1e}, which misses the tolerance {tol:g}."

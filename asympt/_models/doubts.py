"""What a user should know before trusting a solution."""

from collections.abc import Iterator

import numpy as np

from asympt._models.problem import Problem, Run
from asympt._rates.front import range_warnings

# A dip below zero is put down to the grid if it is no deeper than the tolerance, within this range.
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
    if lowest < -np.clip(tol, *_NOISE_RANGE):
        yield f"The fraction infected leaves [0, 1] in this model: it falls to {lowest:.3g}."
    if run.error > tol:
        yield f"The estimated error is {run.error:.1e}, which misses the tolerance {tol:g}."


def about_method(problem: Problem, method: str, risks_were_given: bool) -> list[str]:
    """Where `layer` or `front` does not hold. The ends count only if they were asked for."""
    r, inside = problem.at, problem.clear_of_ends(problem.at)
    judged = r if risks_were_given or not inside.any() else r[inside]
    return range_warnings(problem.scenario, judged, method)

"""The run of the paper's Fig. 3: nine times and 97 risks, at two greatest absolute errors.

Each baseline is timed on the cheapest grid of its ladder that meets the error, with no estimate of
its own. `asympt.solve` is timed whole: its checks, and every level that its estimate needs.
All three use the same coefficients, compiled beforehand.
"""

import warnings

import numpy as np
from harness import Ratio, best_time
from scipy.integrate import solve_ivp
from scipy.linalg import solve_banded

import asympt
from asympt._solvers.coefficients import Coefficients
from asympt._solvers.paper_scheme import paper_march
from asympt._solvers.request import Request

SCENARIO = asympt.scenario("kirschner1996")
TIMES = np.arange(200.0, 1801, 200)
RISKS = np.arange(1.5, 50, 0.5)
PROBLEM = Request(SCENARIO, TIMES, RISKS, tol=1)
# Cells in each half unit of r; then steps between times, or the tolerance of solve_ivp.
PAPER_LADDER = [(5, 8000), (10, 8000), (10, 9000), (12, 10000), (20, 20000)]
LINES_LADDER = [(50, 5e-7), (60, 5e-7), (70, 3e-7), (100, 1e-7)]
PRINTED = Coefficients(SCENARIO, "printed", 2)


def adaptive(tol):
    solution = asympt.solve(SCENARIO, times=TIMES, at=RISKS, tol=tol)
    return np.stack([solution.V_F, solution.V_M], axis=1)


def grid(cells_a_half):
    """Equal steps that pass through RISKS."""
    return np.linspace(1, 50, 98 * cells_a_half + 1)


def paper_scheme(cells_a_half, steps_an_interval):
    nodal = paper_march(PROBLEM, PRINTED, grid(cells_a_half), [steps_an_interval] * len(TIMES))
    return nodal[..., cells_a_half:-1:cells_a_half]


def method_of_lines(cells_a_half, rtol):
    r = grid(cells_a_half)
    h = r[1] - r[0]
    C0, K = PRINTED.C(r)[:, 0], PRINTED.K(r[1:-1])
    K0, K1, K2 = K[:, 0], K[:, 1] / (2 * h), K[:, 2] / h**2

    def change(_, flat):
        U = flat.reshape(2, -1)
        V, S, product = U[::-1], 1 - U[:, 1:-1], C0 * U * U[::-1]
        bend = product[:, 2:] - 2 * product[:, 1:-1] + product[:, :-2]
        load, off = np.zeros((2, *U.shape))
        # The initial curve misses the held ends; differences across that jump are first order.
        V = np.column_stack([2 * V[:, 1] - V[:, 2], V[:, 1:-1], 2 * V[:, -2] - V[:, -3]])
        load[:, 1:-1] = S * (K0 * V[:, 1:-1] + K1 * (V[:, 2:] - V[:, :-2]) + K2 * bend)
        off[:, 1:-1] = -K2 * S
        bands = np.array([np.roll(off.ravel(), 1), 1 - 2 * off.ravel(), np.roll(off.ravel(), -1)])
        return solve_banded((1, 1), bands, load.ravel(), check_finite=False)

    start = np.tile(np.r_[0, PROBLEM.initial(r[1:-1]), 1], 2)
    run = solve_ivp(change, (0, TIMES[-1]), start, t_eval=TIMES, rtol=rtol, atol=rtol * 1e-3)
    return run.y.T.reshape(len(TIMES), 2, -1)[..., cells_a_half:-1:cells_a_half]


def compare(error, baseline, name, ladder, target, truth):
    """`ladder` lists the baseline's settings, cheapest first."""
    for settings in ladder:
        slow, values = best_time(lambda settings=settings: baseline(*settings), repeats=1)
        if (slow_error := np.abs(values - truth).max()) <= error:
            break
    repeats = 1 if slow > 1 else 10
    slow = min(slow, best_time(lambda: baseline(*settings), repeats)[0])
    fast, values = best_time(lambda: adaptive(error), repeats=10)
    detail = (
        f"{fast * 1e3:.1f} ms at error {np.abs(values - truth).max():.1e}, against "
        f"{slow * 1e3:.0f} ms at error {slow_error:.1e} with h = {0.5 / settings[0]:.3g}"
    )
    return Ratio(f"Fig. 3 run, error {error:.0e}", name, slow / fast, target, detail)


def run():
    warnings.filterwarnings("ignore", "'printed' does not hold")
    truth = adaptive(1e-10)
    yield compare(1e-4, paper_scheme, "the paper's scheme", PAPER_LADDER, 100, truth)
    name = "solve_ivp with second-order differences and solve_banded"
    yield compare(1e-6, method_of_lines, name, LINES_LADDER, 5, truth)

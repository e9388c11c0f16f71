"""The exact rates against two usual ways to get them, and `layer` against the exact rates.

Each contender is tuned alike: it climbs its own ladder of settings until λ_F and λ_M at POINTS
are within the error asked for, measured against a run at 1e-10. Only that setting is timed.
"""

import tracemalloc
import warnings
from itertools import pairwise

import numpy as np
from harness import Ratio, best_time
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import asympt
from asympt._scenario.numeric import mixing_problem
from asympt.mixing._exact.monotone import MonotoneGrid

PAPER = asympt.scenario("kirschner1996")
POINTS = np.array([1.5, 2, 3, 5, 10, 20])


def prevalence(r):
    return (1 + np.tanh(4 / 25 * (r - 25))) / 2


def exact(rtol):
    result = asympt.rates(PAPER, at=POINTS, rtol=rtol)
    return np.array([result.lambda_F, result.lambda_M])


def iteration(size, tol):
    """Kirschner and Morgan's sweeps on a dense grid, with no error estimate."""
    grid = MonotoneGrid(mixing_problem(PAPER), size)
    left = next(new for old, new in pairwise(grid.iterates()) if (old - new).max() < tol)
    averages = grid.averages(left, prevalence(grid.risk))
    return 0.001 * POINTS * CubicSpline(np.log(grid.risk), averages, axis=1)(np.log(POINTS))


def dense_ode(panels, rtol):
    """A = -log(U/w_M) at Gauss nodes by solve_ivp, with the men's λ as further unknowns."""
    x, weights = np.polynomial.legendre.leggauss(12)
    edges = np.geomspace(2, 51, panels + 1) - 1
    half = np.diff(edges)[:, None] / 2
    nodes = (edges[:-1, None] + half * (1 + x)).ravel()
    s, size = np.r_[nodes, POINTS], len(nodes)
    log_mass = np.log((half * weights).ravel() * nodes**-3.0)

    def choice(r, A):
        log_f = -(((s - r) / (0.1 * (r + 1))) ** 2) / 2
        wanted = log_f[:size] + log_mass - A[:size]
        peak = wanted.max()
        partners = np.exp(wanted - peak)
        total = partners.sum()
        return partners / total, np.exp(log_f - peak) / total * r**-3.0

    def slope(r, y):
        A = y[: len(s)]
        hazard = choice(r, A)[1]
        return np.r_[hazard, hazard[size:] * np.exp(-A[size:]) * prevalence(r)]

    # The equation is singular at r = 50. The men at POINTS are all taken well before.
    with np.errstate(all="ignore"):
        y = solve_ivp(
            slope,
            (1, 40),
            np.zeros(len(s) + len(POINTS)),
            method="DOP853",
            t_eval=[*POINTS, 40],
            rtol=rtol,
            atol=np.r_[np.full(len(s), rtol), np.full(len(POINTS), rtol * 1e-3)],
        ).y.T
    women = [choice(r, A)[0] @ prevalence(nodes) for r, A in zip(POINTS, y, strict=False)]
    return 0.001 * POINTS * np.array([women, y[-1, len(s) :]])


def tuned(method, ladder, truth, target):
    """The time, error and setting of the first setting in the ladder that meets the target."""
    for setting in ladder:
        seconds, values = best_time(lambda setting=setting: method(*setting), 1)
        error = np.abs(values / truth - 1).max()
        if error <= target:
            if seconds < 1:
                seconds = best_time(lambda setting=setting: method(*setting), 9)[0]
            return seconds, error, setting
    raise RuntimeError(f"{method.__name__} never reached {target}")


def against(name, method, ladder, truth, target, factor):
    ours = tuned(exact, [(10.0**-k,) for k in range(1, 9)], truth, target)
    theirs = tuned(method, ladder, truth, target)
    asked = best_time(lambda: exact(target))[0]
    return Ratio(
        f"exact λ, paper's scenario, error {target:g}",
        name,
        theirs[0] / ours[0],
        factor,
        f"{ours[0] * 1e3:.1f} ms, error {ours[1]:.1e} at rtol {ours[2][0]:g}, against "
        f"{theirs[0] * 1e3:.0f} ms, error {theirs[1]:.1e} at {theirs[2]}; "
        f"with rtol {target:g} itself, {asked * 1e3:.1f} ms ({theirs[0] / asked:.3g}x)",
    )


def scaling():
    costs = []
    for eps in (0.02, 0.002):

        def work(eps=eps):
            return asympt.rates("surplus", eps=eps, at=[5, 10, 20])

        seconds, result = best_time(work)
        tracemalloc.start()
        work()
        costs.append(
            (seconds * 1e3, tracemalloc.get_traced_memory()[1] / 1e6, result.error_estimate)
        )
        tracemalloc.stop()
    wide, narrow = costs
    for k, (what, unit) in enumerate([("time", "ms"), ("peak memory", "MB")]):
        yield Ratio(
            f"{what} of exact λ in surplus at ε = 0.002",
            "itself at ε = 0.02",
            narrow[k] / wide[k],
            15,
            f"{narrow[k]:.3g} {unit}, estimated error {narrow[2]:.0e}, against "
            f"{wide[k]:.3g} {unit}, estimated error {wide[2]:.0e}",
            at_most=True,
        )


def layer():
    surplus, at = asympt.scenario("surplus"), np.linspace(2, 40, 1000)
    truth = asympt.rates(surplus, eps=0.01, at=at, rtol=1e-9)

    def timed(repeats, **options):
        seconds, found = best_time(
            lambda: asympt.rates(surplus, eps=0.01, at=at, **options), repeats
        )
        pairs = (found.lambda_F, truth.lambda_F), (found.lambda_M, truth.lambda_M)
        return seconds, max(np.abs(ours / theirs - 1).max() for ours, theirs in pairs)

    fast, error = timed(30, method="layer")
    slow, slow_error = timed(5, rtol=error)
    return Ratio(
        "layer through ε² at 1,000 points",
        "exact at ε = 0.01, asked for the same error",
        slow / fast,
        100,
        f"{fast * 1e3:.2f} ms, error {error:.1e}, "
        f"against {slow * 1e3:.0f} ms, error {slow_error:.1e}",
    )


def run():
    warnings.simplefilter("error", asympt.AccuracyWarning)
    truth = exact(1e-10)
    sizes = [(int(400 * 1.2**k), 1e-5) for k in range(12)]
    yield against("Kirschner and Morgan's iteration", iteration, sizes, truth, 1e-4, 50)
    settings = [(n, 10.0**-k) for n in (64, 96, 128, 160, 192, 256) for k in range(8, 11)]
    yield against("solve_ivp on the dense ODE", dense_ode, settings, truth, 1e-6, 5)
    yield from scaling()
    yield layer()

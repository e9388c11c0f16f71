"""Generated NumPy and C against plain `lambdify`, for C0-C5 and K0-K5 at 10⁶ risks.

C is built by `gcc -O2`, and called from a loop in another file. It is timed twice: allocating its
96 MB of results as NumPy must, and filling an array that the caller keeps.
"""

import ctypes
import subprocess
import tempfile
import warnings
from pathlib import Path

import mpmath
import numpy as np
import sympy as sp
from harness import Ratio, best_time

import asympt

RISKS = np.linspace(1, 50, 10**6)
EPS = 0.05
COMPARED = slice(0, None, 99_991)
# The first has the shortest formulas of all: writing the results is most of its work.
CASES = [
    ("kirschner1996", "printed"),
    ("kirschner1996", "smooth"),
    ("kirschner-morgan1998", "printed"),
    ("surplus", "layer"),
]
LOOP = """\
#include "coefficients.h"
void sweep(long n, const double *r, double eps, double *out)
{
    for (long i = 0; i < n; i++) coefficients(r[i], eps, out + 12 * i, out + 12 * i + 6);
}
"""


def in_numpy(derivation):
    module = {}
    exec(asympt.codegen(derivation, lang="python").source, module)
    return lambda: [row for rows in module["coefficients"](RISKS, EPS) for row in rows]


def in_c(derivation, *, reuse):
    with tempfile.TemporaryDirectory() as folder:
        asympt.codegen(derivation, lang="c", out=Path(folder, "coefficients.c"))
        Path(folder, "loop.c").write_text(LOOP)
        build = "gcc -std=c99 -O2 -fPIC -shared coefficients.c loop.c -o sweep.so -lm"
        subprocess.run(build.split(), cwd=folder, check=True)
        sweep = ctypes.CDLL(str(Path(folder, "sweep.so"))).sweep
    array = np.ctypeslib.ndpointer(float)
    sweep.argtypes = [ctypes.c_long, array, ctypes.c_double, array]

    kept = np.ones((len(RISKS), 12))

    def evaluate():
        out = kept if reuse else np.empty_like(kept)
        sweep(len(RISKS), RISKS, EPS, out)
        return out.T

    return evaluate


def measured(work, exact):
    """The time, and the largest relative error."""
    seconds, rows = best_time(work, repeats=7)
    values = np.array([np.broadcast_to(row, RISKS.shape)[COMPARED] for row in rows])
    return seconds, np.max(np.abs(values - exact) / np.where(exact == 0, 1, np.abs(exact)))


def ratios(scenario, method):
    derivation = asympt.derive(scenario, method=method)
    symbols, formulas = sp.symbols("r eps"), [*derivation.C, *derivation.K]
    # The special functions are constants here, so the reference evaluates each once.
    constants = {x: x.evalf(40) for x in sp.Tuple(*formulas).atoms(asympt.LayerIntegral)}
    precise = sp.lambdify(symbols, [formula.xreplace(constants) for formula in formulas], "mpmath")
    with mpmath.workdps(40):
        points = [precise(mpmath.mpf(r), mpmath.mpf(EPS)) for r in RISKS[COMPARED]]
    exact = np.array(points, dtype=float).T
    plain = sp.lambdify(symbols, formulas)
    baseline, baseline_error = measured(lambda: plain(RISKS, EPS), exact)
    for language, work, target in (
        ("NumPy", in_numpy(derivation), 1),
        ("C", in_c(derivation, reuse=False), 3),
        ("C into a kept array", in_c(derivation, reuse=True), 3),
    ):
        seconds, error = measured(work, exact)
        yield Ratio(
            f"Generated {language}, {method} in {scenario}, 10⁶ points",
            "plain lambdify",
            baseline / seconds,
            target,
            f"{1e3 * seconds:.1f} ms at error {error:.0e}; "
            f"{1e3 * baseline:.1f} ms at error {baseline_error:.0e}",
        )


def run():
    warnings.filterwarnings("ignore", ".* does not hold for this scenario")
    for case in CASES:
        yield from ratios(*case)

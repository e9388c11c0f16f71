"""A user's own model: nonlocal Fisher-KPP in time, and the order-4 limit of a two-sex model.

The run is the example `fisher` to t = 1, at 16 points. Each side takes its cheapest setting that
meets the error. The baseline has no estimate of its own, and `asympt.solve` is timed whole, with
its formulas compiled beforehand. Both build their matrices each time.
"""

import itertools

import numpy as np
import sympy as sp
from harness import Ratio, best_time
from scipy.integrate import solve_ivp
from sympy.core.cache import clear_cache

import asympt
from asympt._formula.numeric import vectorised
from asympt._nonlocal.calculus import differentiate
from asympt._nonlocal.kernels import _moment

FISHER = asympt.model("fisher")
EPS, D, ERROR = 0.2, 0.05, 1e-6
POINTS = 2 * np.pi * np.arange(16) / 16
CELLS = (64, 96, 128, 160, 192, 256, 320, 384, 512, 768)
STEPPERS = list(itertools.product(("RK45", "DOP853", "LSODA", "BDF"), (1e-6, 1e-7, 1e-8)))

WIDTH = "(eps*(1 + cos({})/3))"
TWO_SEX = {
    "space": {"range": [0, "2*pi"], "boundary": "periodic"},
    "parameters": {"eps": 0.2},
    "kernels": {"J": "exp(-z**2/2)/sqrt(2*pi)"},
    "equations": {
        "u": "(1 - u)*integrate(J((y - x)/{0})*(2 + sin(y))*v(y), y)"
        "/integrate(J((y - x)/{0})*(2 + sin(y)), y)".format(WIDTH.format("x")),
        "v": "(1 - v)*integrate(J((x - y)/{0})*(2 + sin(y))/2*u(y)"
        "/integrate(J((s - y)/{0})*(2 + sin(s)), s), y)".format(WIDTH.format("y")),
    },
}
ORDER = 4
x, z, eps = sp.symbols("x z eps")
u, v = sp.Function("u"), sp.Function("v")


def adaptive(tol):
    return asympt.solve(FISHER, times=1, at=POINTS, tol=tol).fields["u"][0]


def dense_differences(cells, method, rtol):
    h = 2 * np.pi / cells
    nodes = h * np.arange(cells)
    gaps = (nodes[:, None] - nodes + np.pi) % (2 * np.pi) - np.pi
    kernel = h * np.exp(-((gaps / EPS) ** 2) / 2) / (EPS * np.sqrt(2 * np.pi))

    def change(_, u):
        return D * (np.roll(u, 1) - 2 * u + np.roll(u, -1)) / h**2 + u * (1 - kernel @ u)

    start = 1 + np.cos(nodes) / 2
    run = solve_ivp(change, (0, 1), start, method, t_eval=[1], rtol=rtol, atol=rtol / 100)
    return run.y[:: cells // len(POINTS), 0]


def cheapest(work, settings, truth):
    """The least time among the settings that meet the error, with that error and setting."""
    errors = {each: np.abs(work(*each) - truth).max() for each in settings}
    met = [each for each, error in errors.items() if error <= ERROR]
    times = [(best_time(lambda s=s: work(*s), 10)[0], errors[s], s) for s in met]
    return min(times, default=None)


def fisher_runs():
    truth = adaptive(1e-11)
    fast, fast_error, (tol,) = cheapest(adaptive, [(1e-4,), (1e-5,), (1e-6,)], truth)
    asked = best_time(lambda: adaptive(ERROR), 10)[0]
    for name, steppers in (("its default stepper", STEPPERS[:3]), ("its best stepper", STEPPERS)):
        ladders = ([(cells, *stepper) for stepper in steppers] for cells in CELLS)
        found = (cheapest(dense_differences, ladder, truth) for ladder in ladders)
        slow, slow_error, (cells, method, _) = next(filter(None, found))
        detail = (
            f"{fast * 1e3:.1f} ms at error {fast_error:.1e} with tol = {tol:g} "
            f"({asked * 1e3:.1f} ms with tol = {ERROR:g}), against "
            f"{slow * 1e3:.1f} ms at error {slow_error:.1e} with {cells} cells and {method}"
        )
        baseline = f"second-order differences and a dense kernel under solve_ivp, {name}"
        yield Ratio("nonlocal Fisher-KPP, error 1e-06", baseline, slow / fast, 10, detail)


def by_series():
    """With z as the variable. Products are cut as they form: `series` of one takes minutes."""
    clear_cache()

    def times(*factors):
        total = sp.S.One
        for factor in factors:
            terms = sp.Add.make_args(sp.expand(total * factor))
            total = sp.Add(*(t for t in terms if t.as_coeff_exponent(eps)[1] <= ORDER))
        return total

    def average(formula):
        terms = sp.collect(formula, z, evaluate=False).items()
        gaussian = sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)
        return sum(c * sp.integrate(power * gaussian, (z, -sp.oo, sp.oo)) for power, c in terms)

    def near(f, offset):
        return sum(f.diff(x, n) * times(*[offset] * n) / sp.factorial(n) for n in range(ORDER + 1))

    # Undefined functions keep the products short, and are written out at the end.
    b, w = sp.Function("b")(x), sp.Function("w")(x)
    inverse = sp.series(1 / average(times(near(w, eps * b * z))), eps, 0, ORDER + 1).removeO()
    women = (1 - u(x)) * times(average(times(near(w * v(x), eps * b * z))), inverse)
    # In the men's integral the width is set at y, so y - x is a series in ε, found by iteration.
    scaled = sp.S.Zero
    for _ in range(ORDER + 1):
        scaled = times(-z * near(b, eps * scaled))
    men = average(times(near(w * u(x) * inverse / (2 * b), eps * scaled), -scaled.diff(z)))
    known = {b: 1 + sp.cos(x) / 3, w: 2 + sp.sin(x)}
    return [side.subs(known).doit() for side in (women, (1 - v(x)) * men)]


def by_asympt():
    """From the text of the model, with nothing remembered."""
    clear_cache()
    for remembered in (differentiate, vectorised, _moment):
        remembered.cache_clear()
    return list(asympt.derive(TWO_SEX, order=ORDER).equations.values())


def at_a_point(side):
    fields = {u(x): sp.exp(x / 2) / 5, v(x): sp.sin(2 * x) / 3}
    return float(side.xreplace(fields).doit().evalf(30, subs={x: 0.7, eps: 0.3}))


def two_sex_limit():
    fast, ours = best_time(by_asympt, repeats=3)
    slow, theirs = best_time(by_series, repeats=3)
    gap = max(abs(at_a_point(a) - at_a_point(b)) for a, b in zip(ours, theirs, strict=True))
    detail = f"{fast * 1e3:.0f} ms, against {slow:.1f} s; at a point they differ by {gap:.0e}"
    return Ratio("two-sex through ε⁴", "SymPy's series and integrate", slow / fast, 20, detail)


def run():
    yield from fisher_runs()
    yield two_sex_limit()

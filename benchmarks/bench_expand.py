"""`asympt.expand` against SymPy's `series` and `integrate`, which run once, being slow."""

import json
import statistics
from functools import partial
from pathlib import Path

import sympy as sp
from harness import Ratio, best_time
from sympy.core.cache import clear_cache

import asympt
from asympt._formula import precise
from asympt._integrals.locate import enclosures, minima

X = sp.Symbol("x", positive=True)
PROBLEMS = Path(__file__).parents[1] / "tests" / "integrals" / "problems.json"
STIRLING = ("t**x*exp(-x*t)", 0, "oo")
GENERAL = ("g(t)*exp(-x*h(t))", "-oo", "oo")
BOUNDED = [
    ("t**x*exp(-t)", 0, "oo"),
    ("exp(x*cos(t))", 0, "pi"),
    ("exp(-x*cosh(t))*cosh(t)", 0, "oo"),
    ("exp(-x*t)/t", 1, "oo"),
    ("exp(-t**2)", "x", "oo"),
]
FOUR_VARIABLES = (
    "Integral(exp(-x*(exp(s) + exp(t) + exp(u) + exp(v) + exp(-s - t - u - v))), "
    "(s, -oo, oo), (t, -oo, oo), (u, -oo, oo), (v, -oo, oo))",
)


def by_series_and_integrate(amplitude, rise, curvature, terms):
    """∫ amplitude(u) exp(-x rise(u)) du, by u = s δ with δ = 1/√x, for rise ~ curvature u²/2."""
    s, delta = sp.Symbol("s", real=True), sp.Symbol("delta", positive=True)
    gaussian = curvature * s**2 / 2
    rest = amplitude(s * delta) * sp.exp(sp.expand(gaussian - rise(s * delta) / delta**2))
    series = sp.expand(sp.series(rest, delta, 0, 2 * terms - 1).removeO())
    return sum(
        sp.integrate(series.coeff(delta, 2 * n) * sp.exp(-gaussian), (s, -sp.oo, sp.oo))
        / X ** (n + sp.S.Half)
        for n in range(terms)
    )


def usual_stirling(terms):
    def rise(u):
        return sum((-u) ** k / k for k in range(2, 2 * terms + 1))

    return sp.exp(-X) * by_series_and_integrate(lambda u: 1, rise, 1, terms)


def usual_general(terms):
    g = sp.symbols(f"g:{2 * terms - 1}")
    h = sp.symbols(f"h:{2 * terms + 1}", positive=True)

    def taylor(derivatives, first):
        return lambda u: sum(
            d * u**k / sp.factorial(k) for k, d in enumerate(derivatives) if k >= first
        )

    return sp.exp(-X * h[0]) * by_series_and_integrate(taylor(g, 0), taylor(h, 2), h[2], terms)


def in_plain_symbols(expression):
    """With g''(0) as g2, as the baseline writes it."""

    def plain(call, n):
        name = str(call.func)
        return sp.Symbol(f"{name}{n}", positive=name == "h" or None)

    names = {s: plain(s.expr.expr, s.expr.derivative_count) for s in expression.atoms(sp.Subs)}
    names |= {call: plain(call, 0) for call in (sp.Function(name)(0) for name in "gh")}
    return expression.xreplace(names | {sp.Symbol("x"): X})


def uncached(work):
    def call():
        clear_cache()
        for cached in (enclosures.enclosure, minima._searched, precise.precise):
            cached.cache_clear()
        return work()

    return call


def ours(integral, terms, **options):
    return best_time(uncached(lambda: asympt.expand(*integral, terms=terms, **options).expansion))


def compared(work, usual, integral, terms, **options):
    fast, result = ours(integral, terms, **options)
    slow, expected = best_time(uncached(lambda: usual(terms)), repeats=1)
    difference = sp.expand(in_plain_symbols(result) - expected)
    if difference != 0:
        raise AssertionError(f"The two ways differ by {difference}")
    detail = f"{1000 * fast:.1f} ms against {slow:.1f} s; both exact, and equal"
    return Ratio(work, "SymPy's series and integrate", slow / fast, 100, detail)


def problem_times():
    """At three terms, each once, with SymPy's cache empty."""
    for problem in json.loads(PROBLEMS.read_text()):
        if problem["kind"] in ("multiple", "sum"):
            continue
        integral = sp.sympify(problem["problem"])
        options = {key: problem[key] for key in ("large", "small", "assume") if key in problem}
        parts = (integral.function, *integral.limits[0][1:])
        work = uncached(partial(asympt.expand, *parts, terms=3, **options))
        yield best_time(work, repeats=1)[0], problem["name"]


def within(work, seconds, most):
    return Ratio(work, f"{most} s", seconds / most, 1, f"{seconds:.2f} s", at_most=True)


def run():
    times = sorted(problem_times())
    work, (longest, name) = f"{len(times)} single integrals of every kind", times[-1]
    yield within(f"{work}: the median", statistics.median(seconds for seconds, _ in times), 1)
    yield within(f"{work}: the slowest, {name}", longest, 20)
    bounds = (uncached(partial(asympt.expand(*p, terms=3).bound, 10)) for p in BOUNDED)
    yield within("the slowest of five bounds", max(best_time(b, repeats=1)[0] for b in bounds), 5)
    yield within("3 terms in four variables", ours(FOUR_VARIABLES, 3)[0], 10)
    yield compared("6 terms of Stirling's series", usual_stirling, STIRLING, 6)
    yield compared("5 general terms", usual_general, GENERAL, 5, minimum=0)
    yield within("50 terms of Stirling's series", ours(STIRLING, 50)[0], 2)

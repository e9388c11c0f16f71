"""Fixtures that run generated code with its real tool chain."""

import mpmath
import numpy as np
import pytest
import sympy as sp

import asympt
from asympt._codegen.check import toolchains
from asympt._codegen.languages import LANGUAGES
from asympt._codegen.languages.toolchain import Call


@pytest.fixture
def require():
    """A missing tool is a skip on a user's machine, and a failure in CI."""

    def check(reason):
        if reason:
            (pytest.fail if toolchains.in_ci() else pytest.skip)(reason)

    return check


@pytest.fixture
def tools(require):
    return lambda lang: require(toolchains.missing_tool(lang))


@pytest.fixture(params=[name for name in LANGUAGES if name != "latex"])
def lang(request, tools):
    tools(request.param)
    return request.param


@pytest.fixture
def run():
    """run(code, name=rows, ...) gives an array of results, a row a point, for each function."""

    def call(code, **rows):
        calls = [
            Call(name, [6, 6] * name.endswith("coefficients"), np.array(points, float).tolist())
            for name, points in rows.items()
        ]
        files = {LANGUAGES[code.lang].SUFFIX: code.source, ".h": code.header or ""}
        values = iter(toolchains.run(code.lang, code.functions[0], files, calls))
        results = [
            np.array([[next(values) for _ in range(sum(c.lengths) or 1)] for _ in c.rows])
            for c in calls
        ]
        return results if len(results) > 1 else results[0]

    return call


@pytest.fixture(scope="session")
def exact():
    """exact(formulas, symbols, points), by lambdify and mpmath at 60 digits."""

    def evaluate(formulas, symbols, points):
        formulas = sp.Tuple(*formulas)
        special = [x for x in formulas.atoms(asympt.LayerIntegral) if x.is_number]
        formulas = formulas.xreplace({x: x.evalf(40) for x in special})
        function = sp.lambdify(symbols, list(formulas), "mpmath", cse=True, dummify=True)
        with mpmath.workdps(60):
            return np.array([function(*map(mpmath.mpf, point)) for point in points], dtype=float)

    return evaluate


@pytest.fixture(scope="session")
def close():
    return lambda got, wanted: np.testing.assert_allclose(got, wanted, rtol=1e-12, atol=0)


@pytest.fixture
def agrees(run, exact, close):
    """The code of a formula matches mpmath. Its arguments are its symbols, sorted by name."""

    def compare(formula, lang, points):
        code = asympt.codegen(formula, lang=lang)
        symbols = sorted(formula.free_symbols, key=str)
        close(run(code, formula=points), exact([formula], symbols, points))
        return code

    return compare

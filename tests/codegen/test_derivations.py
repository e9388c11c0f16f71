"""The code of each method, against the derivation's own formulas evaluated by mpmath."""

import itertools
import re
from functools import cache

import numpy as np
import pytest
import sympy as sp

import asympt
from asympt._formula.symbols import EPS, R

POINTS = list(itertools.product([1.1, 7.3, 48], [0.001, 0.1]))
JETS = [0.6, 0.11, 0.07, -0.02, 0.013]
POPULATIONS = {
    # q rises from 2e-10 at r = 1, through 0.99 at r = 40.
    "ramp": {"female": "0.99*(r/40)**6/r**4", "male": "r**-4"},
    "humps": {"female": "(1 + (r - 25)**2/100)**-2", "male": "3/(1 + (r - 20)**2/50)"},
    "fitted": {"female": "(r + 1)**-2.7", "male": "2*(r + 1.5)**-2.9", "balance": "harmonic"},
    "kinked": {"female": "exp(-r/9)*(2 + tanh(r - 7))", "male": "max(4, r/3) + 1/gamma(r/20)"},
    "men choose": {"female": "3/r**3", "male": "1/(r + 1)**3", "chooser": "male"},
}


@cache
def derived(name, method, order=2):
    if name in POPULATIONS:
        population = {"range": [1, 50], **POPULATIONS[name]}
        name = {"population": population, "acceptance": {"eps": 0.1, "a": 1}}
    return asympt.derive(name, method=method, order=order)


@pytest.fixture(scope="module")
def expected(exact):
    """C and K, λ_F and λ_M at the points, and the rows of arguments that give them."""

    @cache
    def evaluate(derivation, points=tuple(POINTS)):
        both = exact([*derivation.C, *derivation.K], [R, EPS], points)
        rows, wanted = {"coefficients": points}, [both]
        for sex in "FM":
            coefficients = getattr(derivation, f"coefficients_{sex}")
            jets = JETS[: len(coefficients)]
            rows[f"lambda_{sex}"] = [[*point, *jets] for point in points]
            wanted.append(exact(coefficients, [R, EPS], points) @ np.array(jets)[:, None])
        return rows, wanted

    return evaluate


@pytest.fixture
def matches(run, expected, close):
    def compare(derivation, lang, *points):
        rows, wanted = expected(derivation, *points)
        got = run(asympt.codegen(derivation, lang=lang), **rows)
        close(np.hstack(got), np.hstack(wanted))

    return compare


@pytest.mark.parametrize(
    "case",
    [
        ("kirschner1996", "printed"),
        ("surplus", "printed-8a"),
        ("kirschner-morgan1998", "smooth", 4),
        ("surplus", "layer"),
    ],
    ids=str,
)
def test_each_method_in_each_language(lang, matches, case):
    matches(derived(*case), lang)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*is not reliable")
@pytest.mark.parametrize("method", ["printed", "smooth"])
@pytest.mark.parametrize("name", ["humps", "fitted", "kinked", "men choose"])
def test_other_populations(matches, name, method):
    matches(derived(name, method), "python")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*is not reliable")
def test_layer_holds_from_tiny_q_to_099(lang, matches):
    # At r = 1 itself K4 has a zero, where no relative error can be small.
    points = ((1.5, 0.001), (7, 0.01), (20, 0.02), (40, 0.001))
    matches(derived("ramp", "layer"), lang, points)


@pytest.mark.filterwarnings("ignore:.*is not reliable")
def test_layer_gives_only_nan_out_of_range(lang, run):
    code = asympt.codegen(derived("ramp", "layer", 1), lang=lang)
    outside = [[41, 0.01], [50, 0.01], [np.nan, 0.01]]
    results = run(code, coefficients=outside, lambda_F=[[*row, 1, 1, 1] for row in outside])
    assert np.isnan(np.hstack(results)).all()
    assert "results are NaN unless 0 <= q <= 0.9999" in code.source


def test_the_papers_coefficients_by_hand(lang, run, close):
    code = asympt.codegen("kirschner1996", method="printed", lang=lang)
    # r = 3, σ² = 0.16, w′/w = -1, q = 1.
    C = [3e-3, 2.4e-4, 2.4e-4, 3e-3, 3e-5 * (12 - 32), 4.8e-4]
    K = [3e-3, 8e-5, 0.08, 3e-3, -6e-4 - 3.2e-4, 0.16]
    close(run(code, coefficients=[[3, 0.1]]), [C + K])


def arguments(code, function):
    listed = re.search(rf"{function}\(([^)]*)\)\s*;", code.header)[1]
    return re.findall(r"double (\w+)(?:,|$)", listed)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["printed", "smooth", "layer"])
def test_general_code_takes_the_functions_and_their_derivatives(
    tools, run, expected, close, method
):
    tools("c")
    derivation = derived("ramp", method)
    scenario, points = derivation.scenario, ((7, 0.01), (20, 0.02), (40, 0.001))
    known = {"r": R, "eps": EPS, "a": scenario.a}
    for sex in "FM":
        known[f"beta_{sex}"] = scenario.beta(sex)
        for name, f in (("w", scenario.offers(sex)), ("r", scenario.partner_rate(sex))):
            known |= {f"{name}_{sex}{f'_d{n}' * (n > 0)}": f.diff(R, n) for n in range(5)}
    code = asympt.codegen(method=method)
    names = arguments(code, "coefficients")
    assert all(re.search(rf"//   {name} +the \w+", code.header) for name in names)
    rows = [[known[name].evalf(30, subs={R: r, EPS: eps}) for name in names] for r, eps in points]
    close(run(code, coefficients=rows), expected(derivation, points)[1][0])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["smooth", "layer"])
def test_general_code_compiles_in_each_language(lang, method):
    code = asympt.codegen(
        method=method, order=2 if method == "smooth" else 1, lang=lang, check=True
    )
    assert code.check.status == "passed", code.check
    assert code.check.values > 300


def test_the_steady_state_on_both_sides_of_the_critical_eps(lang, run, close):
    # For `smooth` with w = r⁻³, V = r^(7/2) cos(ω log r) with ω² = 2/ε² - 49/4.
    code = asympt.codegen("kirschner1996", lang=lang)
    V, exponent, frequency = run(
        code,
        steady_state_F=[[2, 0.1, 3, 5], [2, 0.5, 3, 5]],
        steady_exponent_F=[[0.1], [0.5]],
        steady_frequency_F=[[0.1], [0.5]],
    )
    fast, slow = np.sqrt([187.75, 4.25]) * np.log(2)
    waves = [3 * np.cos(fast) + 5 * np.sin(fast), 3 * np.cosh(slow) + 5 * np.sinh(slow)]
    close(V.ravel(), 2**3.5 * np.array(waves))
    close(exponent, 3.5)
    close(frequency.ravel(), [187.75**0.5, np.nan])


@pytest.mark.parametrize("method", ["printed", "smooth", "layer"])
def test_the_general_steady_state_is_the_scenarios(run, exact, close, method):
    code = asympt.codegen(method=method, lang="python")
    state = derived("surplus", method).steady_state["M"]
    values = {"r": 2, "eps": 0.05, "c_1": 3, "c_2": 5, "p": 3, "q": 0.5}
    names = re.search(r"def steady_state_M\((.*)\)", code.source)[1].split(", ")
    got = run(code, steady_state_M=[[values[name] for name in names]])
    close(got, exact([state.solution], sp.symbols("r eps c_1 c_2"), [[2, 0.05, 3, 5]]))


def test_without_a_steady_state_the_header_says_why():
    code = asympt.codegen(derived("kinked", "printed"))
    assert code.functions[:3] == ("coefficients", "lambda_F", "lambda_M")
    assert "steady_state_F" not in code.functions
    assert "Steady state F: Not of Cauchy-Euler form" in code.source

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.special import ndtr

import asympt
from asympt._methods.lookup import compile_method

r, eps = sp.symbols("r eps")


def second_order(coefficients):
    """The terms in ε and ε² of a quadratic in ε."""
    ahead, level, behind = (coefficients(value) for value in (1, 0, -1))
    return (ahead - behind) / 2, (ahead + behind) / 2 - level


def constants(scenario, risk):
    """m₁, m₂, κ₁, c_F and c_M, read off the derived coefficients at a = 1."""
    compiled, b = compile_method(scenario, "layer", 2), risk + 1
    scale, q = 0.001 * risk, compiled.matched(risk, 0.0)
    women = second_order(lambda width: compiled.coefficients("F", risk, width) / scale)
    men = second_order(lambda width: compiled.coefficients("M", risk, width) / scale)
    m_1 = women[0][1] / b
    assert men[0][1] == pytest.approx(-q * m_1 * b)
    assert men[1][2] == pytest.approx(q * women[1][2])
    c_M = (men[1][1] / b + m_1 * men[0][0]) / q
    return [m_1, 2 * women[1][2] / b**2, men[0][0] / (1 - q), women[1][1] / b, c_M]


def closed_forms(q, slope, ell):
    """The same, from their definitions as means; `slope` is b dκ₀/dr, and `ell` is b w_M′/w_M."""
    depth = -np.log1p(-q)

    def phi(z):
        return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)

    def mean(f):
        return quad(lambda z: f(z) * depth * phi(z) * np.exp(-depth * ndtr(-z)) / q, -12, 12)[0]

    def covariance(f):
        return mean(lambda z: z * f(z)) - mean(lambda z: z) * mean(f)

    def T(z):
        return ell * z - slope * (z * ndtr(-z) - phi(z)) + depth * phi(z)

    first, m_2 = -q * mean(T) / (1 - q), mean(lambda z: z**2)
    c_F = covariance(lambda z: T(z) - first * ndtr(-z))
    c_M = m_2 + covariance(
        lambda z: (1 + slope / depth) * z + first * ndtr(-z) - (depth + slope) * phi(z)
    )
    return [mean(lambda z: z), m_2, first, c_F, c_M]


def test_the_reference_constants():
    expected = [0.19417472657, 1.02184799227, 0.417475662127, -3.00057864564, 1.90651667707]
    assert constants("surplus", 20.0) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("risk", [3.0, 30.0])
def test_second_order_has_its_closed_form_where_q_varies(varying, risk):
    q = 0.2 + 0.6 * risk / (risk + 20)
    slope = (risk + 1) * 12 / (risk + 20) ** 2 / (1 - q)
    expected = closed_forms(q, slope, -3 * (risk + 1) / risk)
    assert constants(varying, risk) == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["surplus", "varying"])
def test_order_N_measures_N_plus_1_against_the_exact_solver(request, name):
    scenario = request.getfixturevalue(name) if name == "varying" else name
    risks, steps = [10, 20], (0.005, 0.0025)
    exact = [asympt.rates(scenario, eps=step, at=risks, rtol=1e-11) for step in steps]
    for order in range(5):
        layer = [
            asympt.rates(scenario, method="layer", order=order, eps=s, at=risks) for s in steps
        ]
        for rate in ("lambda_F", "lambda_M"):
            wide, narrow = (
                np.abs(getattr(mine, rate) / getattr(truth, rate) - 1).max()
                for mine, truth in zip(layer, exact, strict=True)
            )
            assert np.log2(wide / narrow) == pytest.approx(order + 1, abs=0.2), (order, rate)


@pytest.mark.parametrize("female", ["1e-13*r**-4", "1e-13*r**-4*(1 + r/9)"])
def test_as_q_vanishes_it_becomes_smooth(make_scenario, female):
    scenario, risks = make_scenario(female=female), np.array([4.0, 25.0])
    for sex in "FM":
        layer, smooth = (
            compile_method(scenario, method, 3).coefficients(sex, risks, 0.1)[:3]
            for method in ("layer", "smooth")
        )
        assert layer == pytest.approx(smooth, rel=1e-10, abs=0)


def test_it_is_finite_where_q_underflows_to_zero(make_scenario):
    scenario = make_scenario(female="exp(-r)/2", male="r**-4*10", range=[1, "inf"])
    women = compile_method(scenario, "layer", 2).coefficients("F", 800.0, 0.001)
    assert women == pytest.approx(
        compile_method(scenario, "smooth", 2).coefficients("F", 800.0, 0.001)
    )


@pytest.mark.parametrize("female", ["0.99*r**-4", "r**-4*r/(r + 0.2)"])
def test_compiled_values_match_the_exact_expressions_up_to_q_099(make_scenario, female):
    scenario = make_scenario(female=female)
    derivation = asympt.derive(scenario, method="layer")
    precise = sp.lambdify((r, eps), derivation.C, "mpmath", cse=True, docstring_limit=0)
    with sp.core.evalf.workprec(120):
        expected = [float(c) for c in precise(sp.Float(19.8, 40)._to_mpmath(120), 0.001)]
    assert compile_method(scenario, "layer", 2).C(19.8, 0.001) == pytest.approx(expected, rel=1e-11)


def test_the_general_result_specialises_to_a_scenario(varying):
    general = asympt.derive(method="layer", order=1)
    functions = {sp.Function(f"w_{sex}")(r): varying.offers(sex) for sex in "FM"}
    share = general.matched_M.subs(functions).doit().subs({"a": 1, r: 7, eps: 0.03})
    assert float(share) == pytest.approx(compile_method(varying, "layer", 1).matched(7.0, 0.03))


def test_it_says_where_it_holds(make_scenario):
    compiled = compile_method(make_scenario(female="r**-4*r/10", male="r**-4"), "layer", 2)
    assert compiled.valid([2.0, 9.9, 10.0, 30.0]).tolist() == [True, True, False, False]
    for call in (compiled.require_valid, lambda risks: compiled.K(risks, 0.1)):
        with pytest.raises(asympt.InputError, match=r"q = 3 at r = 30"):
            call([2.0, 30.0])

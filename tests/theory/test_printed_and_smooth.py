import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import asympt
from asympt._methods.lookup import compile_method
from asympt._methods.smooth import gaussian_terms
from asympt._theory.kernel import kernel_rule

r, eps, a, beta_F, beta_M = sp.symbols("r eps a beta_F beta_M")
w_F, w_M, r_F, r_M, V_F, V_M = (
    sp.Function(f)(r) for f in ("w_F", "w_M", "r_F", "r_M", "V_F", "V_M")
)
b, q = r + a, w_F / w_M
variance = eps**2 * b**2


def same(first, second):
    return all(sp.cancel(x - y) == 0 for x, y in zip(first, second, strict=True))


@pytest.mark.parametrize(("method", "factor"), [("printed", 1), ("printed-8a", 2)])
def test_the_printed_coefficients_are_those_of_equation_13(method, factor):
    women = [1, -factor * w_M.diff(r) / w_M * variance / 2, variance / 2]
    men = [q**2 / (2 - q), eps**2 * (3 * b * w_F + 2 * b**2 * w_F.diff(r)) / w_M, variance * q]
    expected = [beta_F * r_F * c for c in women] + [beta_M * r_M * c for c in men]
    assert same(asympt.derive(method=method).C, expected)


def test_smooth_at_second_order_has_its_closed_form():
    h = q * V_F
    women = V_M + variance / 2 * (V_M.diff(r, 2) + 2 * w_M.diff(r) / w_M * V_M.diff(r))
    men = h + eps**2 / 2 * (b**2 * h).diff(r, 2) - variance * h * w_M.diff(r, 2) / (2 * w_M)
    smooth = asympt.derive()
    assert same([smooth.lambda_F, smooth.lambda_M], [beta_F * r_F * women, beta_M * r_M * men])


def test_the_moment_formula_and_laplaces_method_agree_through_sixth_order():
    y, K, w = sp.Symbol("y"), sp.Function("K"), sp.Function("w_M")
    ratio, breadth = sp.Function("q"), sp.Symbol("b")

    def average(function, width, weight=None):
        return asympt.gaussian_average(
            function, y, r, eps * width, order=6, weight=weight
        ).expansion

    at_y = {r: y, breadth: breadth + y - r}
    normaliser = sp.expand(average(w(y), breadth) / w(r)).xreplace(at_y)
    expected = average(K(y), breadth, w(y)), average(ratio(y) * K(y) / normaliser, at_y[breadth])
    terms = gaussian_terms(6)
    for table, series in zip((terms.choosers, terms.chosen), expected, strict=True):
        parts = (
            c * eps**n * K(r).diff(r, m) for m, row in enumerate(table) for n, c in enumerate(row)
        )
        assert sp.expand(sp.Add(*parts) - series) == 0
    assert terms.chosen[6][6] != 0


def undepleted(kernel, risk, width):
    """λ/(β r_i) for V = exp(r/10), w_F = r⁻³ (1 + r/9), w_M = r⁻³ and a = 1, by quadrature."""
    z = np.arange(-30, 30.01, 0.125)

    def weights(y):
        s = y + width * (y + 1) * z
        return s, kernel(z) * s**-3.0

    s, offered = weights(risk)
    y = (risk + 1) / (1 + width * z) - 1
    normaliser = np.array([weights(one)[1].sum() for one in y])
    chosen = kernel(z) / (1 + width * z) * y**-3.0 * (1 + y / 9) / normaliser
    return offered @ np.exp(s / 10) / offered.sum(), chosen @ np.exp(y / 10)


@pytest.mark.parametrize(
    ("formula", "kernel", "order", "expected"),
    [
        ("exp(-z**2/2)", lambda z: np.exp(-(z**2) / 2), 0, 2),
        ("exp(-z**2/2)", lambda z: np.exp(-(z**2) / 2), 2, 4),
        ("exp(-z**2/2)", lambda z: np.exp(-(z**2) / 2), 4, 6),
        ("sech(z)**2", lambda z: np.cosh(z) ** -2.0, 2, 4),
        ("sech(z)**2", lambda z: np.cosh(z) ** -2.0, 4, 6),
        ("exp(-(z - 1)**2)", lambda z: np.exp(-((z - 1) ** 2)), 1, 2),
        ("exp(-(z - 1)**2)", lambda z: np.exp(-((z - 1) ** 2)), 2, 3),
    ],
)
def test_smooth_meets_its_order_against_quadrature(make_scenario, formula, kernel, order, expected):
    scenario = make_scenario(female="r**-4*(1 + r/9)", kernel=formula)
    compiled, errors = compile_method(scenario, "smooth", order), []
    for width in (0.012, 0.006):
        rates = []
        for sex in "FM":
            coefficients = compiled.coefficients(sex, 12.0, width) / 0.012
            rates.append(np.exp(1.2) * np.polyval(coefficients[::-1], 0.1))
        errors.append(np.subtract(rates, undepleted(kernel, 12, width)))
    assert np.log2(errors[0] / errors[1]) == pytest.approx([expected] * 2, abs=0.15)


def kernel_moments(kernel, highest):
    rule = kernel_rule(kernel)
    rule.require_moments("smooth", highest, further=2)
    return tuple(map(rule.moment, range(highest + 1)))


def test_kernel_moments_match_closed_forms():
    z = sp.Symbol("z")
    assert kernel_moments(sp.exp(-abs(z)), 4) == pytest.approx([1, 0, 2, 0, 24], rel=1e-12)
    assert kernel_moments(sp.sech(z), 2)[2] == pytest.approx(mpmath.pi**2 / 4, rel=1e-12)


@pytest.mark.parametrize("method", ["printed", "smooth", "layer"])
def test_K_follows_from_C(make_scenario, method):
    scenario = make_scenario(female="r**-4/(2 + 1/r)", partners_female="r + 1/r")
    compiled = compile_method(scenario, method, 2)
    step, risk = 1e-3, 7.0
    below, C, above = compiled.C(risk + step * np.array([-1, 0, 1]), 0.1).T
    slope, curvature = (above - below) / (2 * step), (above - 2 * C + below) / step**2
    expected = [
        K
        for i in (0, 3)
        for K in (
            C[i] - C[i + 2] * curvature[i] / C[i],
            C[i + 1] - 2 * C[i + 2] * slope[i] / C[i],
            C[i + 2] / C[i],
        )
    ]
    assert compiled.K(risk, 0.1) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("method", "order"), [("smooth", 0), ("smooth", 1), ("layer", 1)])
def test_below_second_order_K_is_C(method, order):
    derivation = asympt.derive("surplus", method=method, order=order)
    assert derivation.K == derivation.C
    assert derivation.C[2] == derivation.C[5] == 0
    assert (derivation.C[1] != 0) == (method == "layer")


@pytest.mark.parametrize("method", ["printed", "smooth", "layer"])
def test_choosing_men_mirror_choosing_women(make_scenario, method):
    few, many = "r**-4/(2 + 1/r)", "(r + 1)**-3"
    women = make_scenario(female=few, male=many, partners_male="2*r")
    men = make_scenario(female=many, male=few, partners_female="2*r", chooser="male")
    risks = np.array([3.0, 9.0])
    for quantity in ("C", "K"):
        one, other = (getattr(compile_method(s, method, 2), quantity) for s in (women, men))
        assert one(risks, 0.05) == pytest.approx(np.roll(other(risks, 0.05), 3, axis=0), rel=1e-13)
    assert asympt.derive(men, method=method).matched_M == 1


@pytest.mark.parametrize(("method", "order"), [("smooth", 4), ("layer", 3)])
def test_the_sexes_count_the_same_partnerships(varying, method, order):
    """∫ w_F g λ_F[h] = ∫ w_M h λ_M[g] at every order in ε, for g and h that vanish at the ends."""
    compiled = compile_method(varying, method, order)
    bumps = {"F": sp.exp(-((r - 20) ** 2) / 8), "M": r * sp.exp(-((r - 21) ** 2) / 8)}
    totals = []
    for sex, other in ("FM", "MF"):
        weight = varying.density(sex) * bumps[sex]
        jets = sp.lambdify(r, [weight * bumps[other].diff(r, m) for m in range(order + 1)])
        totals.append(
            quad(lambda x, sex=sex, jets=jets: compiled.coefficients(sex, x, 0.3) @ jets(x), 5, 36)[
                0
            ]
        )
    assert totals[0] == pytest.approx(totals[1], rel=1e-8)


@pytest.mark.parametrize("kernel", ["exp(-z)", "exp(z**2)", "1"])
def test_a_kernel_that_does_not_decay_has_no_moments(kernel):
    with pytest.raises(asympt.InputError, match="infinite"):
        kernel_moments(sp.sympify(kernel), 2)


def test_moments_that_are_short_fractions_are_exact():
    assert kernel_moments(sp.sympify("exp(-Abs(z))"), 4) == (1, 0, 2, 0, 24)
    assert kernel_moments(sp.sympify("sech(z)"), 2)[2].is_Float

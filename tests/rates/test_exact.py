import json
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import asympt
from asympt.mixing._exact import solver

REFERENCE = json.loads((Path(__file__).parent / "reference.json").read_text())
KEYS = ["lambda_F", "lambda_M", "mean_partner_F", "mean_partner_M", "matched_M"]


def values(rates):
    return np.array([getattr(rates, key) for key in KEYS])


def gauss(edges, count):
    x, w = np.polynomial.legendre.leggauss(count)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + x)).ravel(), (half * w).ravel()


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_reference_values(case, cli):
    eps, at = case["scenario"]["acceptance"]["eps"], ",".join(map(str, case["r"]))
    found = cli("rates", case["name"], "--eps", eps, "--at", at, "--json").json
    assert found["error_estimate"] <= 1e-6
    for key in KEYS:
        np.testing.assert_allclose(found[key], case[key], rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "eps"), [("kirschner1996", 0.1), ("surplus", 0.3)])
def test_axioms(name, eps):
    r, weights = gauss(np.r_[1, np.geomspace(1.002, 50, 200)], 8)
    at = [1.5, 3, 8]
    rates = asympt.rates(name, eps=eps, at=at)
    women, men = rates.rho_F(r), rates.rho_M(r)
    assert women.min() >= 0 and men.min() >= 0
    np.testing.assert_allclose(women @ weights, 1, rtol=1e-5)
    np.testing.assert_allclose(men @ weights, rates.matched_M, rtol=1e-5)
    np.testing.assert_allclose(women @ (weights * r), rates.mean_partner_F, rtol=1e-5)
    w_F = np.array(at)[:, None] ** -3.0
    w_M = w_F * (2 if name == "surplus" else 1)
    np.testing.assert_allclose(w_F * rates.rho_F(), (w_M * rates.rho_M()).T, atol=1e-8)


@pytest.mark.parametrize("men", [1, 1.5])
def test_separable_kernel_has_a_closed_form(like_the_paper, men):
    """With a huge a, exp(-z) is g(r) h(s) with h = exp(-s/20); then U = w_M exp(-h T(r))."""
    scenario = like_the_paper(male=f"{men}*r**-4", kernel="exp(-z)", a=10**13, eps=2e-12)

    def left(T, weight=lambda s: 1):
        def integrand(s):
            return weight(s) * men * s**-3 * np.exp(-np.exp(-s / 20) * T)

        return quad(integrand, 1, 50, epsabs=0, epsrel=1e-12)[0]

    def mean_partner(r):
        T = brentq(lambda T: left(T) - left(0) + (1 - r**-2) / 2, 0, 500, xtol=1e-14)
        return left(T, lambda s: s * np.exp(-s / 20)) / left(T, lambda s: np.exp(-s / 20))

    at = [1.2, 2, 10, 30]
    rates = asympt.rates(scenario, at=at, rtol=1e-8)
    np.testing.assert_allclose(rates.mean_partner_F, [mean_partner(r) for r in at], rtol=1e-8)


@pytest.mark.parametrize(("hi", "mean"), [(50, 2 * 50 / 51), ("inf", 2)])
def test_constant_kernel_is_proportionate_mixing(like_the_paper, hi, mean):
    scenario = like_the_paper(range=[1, hi], male="2*r**-4", kernel="1", eps=1)
    rates = asympt.rates(scenario, at=[1, 4, 50])
    np.testing.assert_allclose([rates.mean_partner_F, rates.mean_partner_M], mean, rtol=1e-6)
    np.testing.assert_allclose(rates.matched_M, 0.5, rtol=1e-6)


@pytest.mark.parametrize(
    ("kernel", "f"),
    [
        ("sech(z)", lambda z: 1 / np.cosh(z)),
        ("1/(1 + z^2)", lambda z: 1 / (1 + z * z)),
        ("exp(-(z - 1)^2/2)", lambda z: np.exp(-((z - 1) ** 2) / 2)),
    ],
)
def test_other_kernels_against_the_ode(like_the_paper, kernel, f):
    s, weights = gauss(np.geomspace(2, 51, 41) - 1, 10)

    def wanted(r, A):
        return f((s - r) / (0.2 * (r + 1))) * 1.5 * s**-3 * weights * np.exp(-A)

    def slope(r, A):
        return f((s - r) / (0.2 * (r + 1))) * r**-3 / wanted(r, A).sum()

    at = [2, 7, 30]
    course = solve_ivp(slope, (1, 30), 0 * s, "DOP853", at, rtol=1e-11, atol=1e-12).y.T
    expected = [np.average(s, weights=wanted(r, A)) for r, A in zip(at, course, strict=True)]
    rates = asympt.rates(like_the_paper(male="1.5*r**-4", kernel=kernel, eps=0.2), at=at)
    np.testing.assert_allclose(rates.mean_partner_F, expected, rtol=1e-6)


def test_kernel_with_a_corner_agrees_with_the_monotone_iteration(like_the_paper):
    scenario, at = like_the_paper(male="2*r**-4", kernel="exp(-abs(z))", eps=0.3), [2, 10]
    exact = asympt.rates(scenario, at=at, rtol=1e-8)
    rough, fine = (asympt.monotone_iteration(scenario, at=at, points=n) for n in (200, 400))
    for key in KEYS[:2]:
        extrapolated = (4 * getattr(fine, key) - getattr(rough, key)) / 3
        np.testing.assert_allclose(getattr(exact, key), extrapolated, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "eps"),
    [
        ("kirschner1996", 1),
        ("kirschner1996", 0.001),
        ("kirschner-morgan1998", 0.01),
        ("surplus", 0.001),
    ],
)
def test_error_estimate_covers_the_error(name, eps):
    rough, fine = (asympt.rates(name, eps=eps, at=[2, 8, 25], rtol=rtol) for rtol in (1e-3, 1e-6))
    assert np.abs(values(rough) / values(fine) - 1).max() <= rough.error_estimate + 1e-6


def test_narrow_kernel_pairs_by_rank():
    """As ε → 0, a woman's partners have as large a share of the offers below them as she has."""
    r = np.array([1.0, 4, 10])
    share = (1 - (r + 1) ** -2) / (1 - 51.0**-2)
    by_rank = 1.5 / np.sqrt(1 - share * (1 - 2.25 / 51.5**2)) - 1.5
    wide, narrow = (
        asympt.rates("kirschner-morgan1998", eps=eps, at=r, rtol=1e-5).mean_partner_F
        for eps in (0.002, 0.001)
    )
    np.testing.assert_allclose(2 * narrow - wide, by_rank, rtol=1e-4)


def test_infinite_range_is_the_limit_of_long_ones(like_the_paper):
    endless, long = (asympt.rates(like_the_paper(range=[1, hi]), at=[2, 5]) for hi in ("inf", 1e5))
    np.testing.assert_allclose(values(endless), values(long), rtol=2e-6)


def test_men_choosing_is_the_mirror_image(like_the_paper):
    women = asympt.rates(like_the_paper(male="3*r**-4", beta_to_female=0.01), at=[2, 9])
    mirror = like_the_paper(female="3*r**-4", beta_to_male=0.01, chooser="male")
    men = asympt.rates(mirror, at=[2, 9])
    np.testing.assert_allclose([men.lambda_M, men.lambda_F], [women.lambda_F, women.lambda_M])
    np.testing.assert_allclose(men.matched_F, women.matched_M)
    np.testing.assert_allclose(men.rho_M([2, 2.2]), women.rho_F([2, 2.2]))


def test_the_last_woman_takes_the_man_she_likes_least():
    rates = asympt.rates("kirschner1996", at=[50, 1, 50])
    np.testing.assert_allclose(rates.mean_partner_F[[0, 2]], 1)
    np.testing.assert_allclose(rates.matched_M, 1)


def test_a_missed_tolerance_is_a_warning(monkeypatch):
    monkeypatch.setattr(solver, "_BUDGET", 1e5)
    with pytest.warns(asympt.AccuracyWarning, match="missed the tolerance 1e-09"):
        rates = asympt.rates("kirschner1996", eps=0.01, at=[10], rtol=1e-9)
    assert rates.error_estimate > 1e-9


def test_a_surplus_of_choosers_gives_both_totals(like_the_paper):
    with pytest.raises(asympt.InputError, match=r"women choose.*0\.9996 .*0\.4998"):
        asympt.rates(like_the_paper(female="2*r**-4"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--at", "0.5"], "outside the range"),
        (["--at", "2;3"], "separated by commas"),
        (["--at", "nan"], "finite"),
        (["--eps", "0"], "positive"),
        (["--eps", "1e-9"], "limit"),
        (["--rtol", "0"], "rtol"),
        (["--method", "smoth"], "Did you mean 'smooth'"),
        (["--method", "layer"], "'front' or 'exact'"),
    ],
)
def test_bad_input(cli, arguments, cause):
    run = cli("rates", "kirschner1996", *arguments)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err

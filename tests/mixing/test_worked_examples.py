"""The rules against values that were each found by two other methods."""

import json
from pathlib import Path

import numpy as np
import pytest

from asympt.mixing import one_sex, two_sex

EXPECTED = json.loads(Path(__file__).with_name("worked_examples.json").read_text())
RISK = np.array([1, 4, 10])
F = RISK * [500, 75, 20]
PHI = [[0.8, 0.2, 0], [0.2, 1, 0.4], [0, 0.4, 2]]
GAP = np.subtract.outer(RISK, RISK)
KERNEL = np.exp(-(GAP**2) / 18)
TABLE = np.array([[300, 200], [100, 250]])
M, W, PHI_TWO = [600, 400], [500, 300, 200], [[0.9, 0.3, 0.1], [0.2, 0.5, 1.5]]

CASES = {
    "one_sex.rho_preference": lambda: one_sex.from_preference(F, PHI),
    "one_sex.phi_canonical": lambda: one_sex.to_preference(F, one_sex.from_preference(F, PHI)),
    "one_sex.epsilon": lambda: one_sex.to_ratio(F, one_sex.from_preference(F, PHI)).min(),
    "one_sex.rho_preferred": lambda: one_sex.preferred(F, [0.2, 0.5, 0.7]),
    "one_sex.nb_alpha_max": lambda: one_sex.neighbourhood_limit(F, KERNEL),
    "one_sex.rho_neighbourhood": lambda: one_sex.neighbourhood(F, KERNEL, 1.2),
    "one_sex.rho_scaled_kernel": lambda: one_sex.scaled_kernel(F, KERNEL),
    "one_sex.rho_hyman_stanley": lambda: one_sex.hyman_stanley(
        F, np.exp(-((GAP / (RISK[:, None] + 1)) ** 2) / 2)
    ),
    "structured.rho_case_I": lambda: one_sex.proportionate_in_age(
        TABLE, one_sex.from_preference(TABLE.sum(axis=1), [[1, 0.2], [0.2, 0.8]])
    ),
    "structured.rho_case_II": lambda: one_sex.proportionate_in_risk(
        TABLE, one_sex.from_preference(TABLE.sum(axis=0), [[0.5, 0], [0, 1]])
    ),
    "two_sex.p": lambda: two_sex.from_preference(M, W, PHI_TWO)[0],
    "two_sex.q": lambda: two_sex.from_preference(M, W, PHI_TWO)[1],
    "two_sex.phi_f_at_theta": lambda: two_sex.female_preference(M, W, PHI_TWO, 0.5),
    "two_sex.epsilon": lambda: two_sex.to_ratio(M, W, EXPECTED["two_sex"]["p"]).min(),
    "two_sex.R": lambda: (
        two_sex.semi_separable_activity(M, W, PHI_TWO) / M * EXPECTED["two_sex"]["V"]
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_worked_example(name):
    group, key = name.split(".")
    np.testing.assert_allclose(CASES[name](), EXPECTED[group][key], rtol=1e-12, atol=1e-14)


def test_a_matrix_typed_to_ten_decimals_makes_the_round_trip():
    typed = np.round(EXPECTED["one_sex"]["rho_preference"], 10)
    again = one_sex.from_preference(F, one_sex.to_preference(F, typed))
    np.testing.assert_allclose(again, typed, atol=1e-9)


def test_a_zero_diagonal_is_the_limit_of_no_unspent_activity():
    apart = [[0, 1], [1, 0]]
    phi = one_sex.to_preference([1, 1], apart)
    np.testing.assert_array_equal(phi, [[0, 2], [2, 0]])
    np.testing.assert_array_equal(one_sex.from_preference([1, 1], phi), apart)


def test_balance_by_each_mean():
    for mean, total in {"harmonic": 1.6, "geometric": 2, "minimum": 1}.items():
        men, women = two_sex.balance([0.25, 0.75], [4, 0], mean=mean)
        np.testing.assert_allclose([men, women], total * np.array([[0.25, 0.75], [1, 0]]))
    assert not np.any(two_sex.balance([1, 2], [0, 0]))


def test_asymmetric_rule_against_its_closed_form():
    """With f = g(r) h(s), what is left of each offer is M exp(-h T); h = (1, 2) is a quadratic."""
    men, women = np.array([3.0, 2.0]), np.array([1.0, 2.5])
    p, q = two_sex.asymmetric(men, women, np.outer([1, 2], [5, 0.1]))
    x = (-3 + np.sqrt(9 + 8 * (5 - np.cumsum(women)))) / 4
    left = np.column_stack([men, men[:, None] * np.array([x, x**2])])
    np.testing.assert_allclose(men[:, None] * p, -np.diff(left), rtol=1e-12)
    np.testing.assert_allclose(q.sum(axis=1), 1, rtol=1e-12)


def test_a_quadrature_grid_gives_the_continuous_theorem():
    """For f = 2x and φ = xy on [0, 1]: R = 1 - 2x/3 and V = 5/9."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    x, w = (nodes + 1) / 2, weights / 2
    R = 1 - 2 * x / 3
    density = one_sex.from_preference(2 * x * w, np.outer(x, x)) / w
    np.testing.assert_allclose(density, 2 * x * (np.outer(R, R) * 9 / 5 + np.outer(x, x)))

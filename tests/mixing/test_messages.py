"""The checker, and what bad arguments are told."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

from asympt import InputError
from asympt.mixing import check, one_sex, two_sex

M, W = [600, 400], [500, 300, 200]


def found(activity, mixing):
    return {v.axiom: (v.where, pytest.approx(v.amount)) for v in check(activity, mixing).violations}


def test_checker_names_each_one_sex_axiom_with_place_and_size():
    assert found([1, 1], [[1.25, -0.25], [-0.25, 1.25]]) == {"i": ((0, 1), 0.25)}
    assert found([1, 1], [[0.5, 0.5], [0.5, 0.3]]) == {"ii": ((1,), 0.2)}
    assert found([30, 10], [[0.5, 0.5], [0.5, 0.5]]) == {"iii": ((0, 1), 10)}
    assert found([1, 0], [[1, 0], [0.7, 0]]) == {"iv": ((1, 0), 0.7)}


def test_checker_names_each_two_sex_axiom():
    p, q = two_sex.ross(M, W)
    shift = np.array([[0.04, 0.06, -0.1], [0, 0, 0]])
    assert found((M, W), (p + shift, q)) == {"A3": ((0, 2), 60)}
    assert found((M, W), (p + 3 * shift, q))["A1"] == ((0, 2), 0.1)
    assert found((M, W), (p, q * [[1], [1], [0.5]]))["A2"] == ((2,), 0.5)
    assert found(([1, 0], [1]), ([[1], [1]], [[1, 0]])) == {"A4": ((1, 0), 1)}
    assert found(([600, 300], W), (p, q))["balance"] == ((), 100)


def test_checker_result_prints_and_serialises():
    result = check([30, 10], [[0.5, 0.5], [0.5, 0.5]])
    assert not result
    assert "rho[0, 1] (row 1, column 2) makes 15 partnerships, but rho[1, 0] makes 5" in str(result)
    assert json.loads(json.dumps(result.to_dict()))["violations"][0]["where"] == [0, 1]
    assert "Every axiom holds" in check([1], [[1]])._repr_html_()
    assert check([1], [[1.001]], tolerance=0.01)


REFUSALS = {
    "activity[1] (entry 2) is -2": lambda: one_sex.proportionate([1, -2]),
    "activity[0] (entry 1) is nan": lambda: one_sex.proportionate([np.nan, 1]),
    "activity must be a list": lambda: one_sex.proportionate([]),
    "must hold real numbers": lambda: one_sex.proportionate(["1", "2"]),
    "overflows": lambda: one_sex.proportionate([1e308, 1e308]),
    "phi[0, 1] (row 1, column 2) is -3": lambda: one_sex.from_preference(
        [1, 1], [[0, -3], [-3, 0]]
    ),
    "must be symmetric, but phi[1, 0]": lambda: one_sex.from_preference([1, 1], [[0, 0], [1, 0]]),
    "phi[1, 1] (row 2, column 2) = 3": lambda: one_sex.from_preference([1, 1], [[1, 0], [0, 3]]),
    "shape (2, 2)": lambda: one_sex.from_preference([1, 1], np.eye(3)),
    "alpha[1] (entry 2) is 1.5": lambda: one_sex.preferred([1, 1], [0.5, 1.5]),
    "between 0 and 2 ": lambda: one_sex.neighbourhood([1, 1], np.eye(2), 2.5),
    "Lower acceptance[0, 1]": lambda: one_sex.hyman_stanley([3, 1], [[1, 3], [1, 1]]),
    "Class 2 accepts nobody": lambda: one_sex.hyman_stanley([1, 1], [[1, 1], [1, 0]]),
    "kernel[0, 0]": lambda: one_sex.scaled_kernel([3, 1], [[0, 1], [1, 0]]),
    "row 1 averages 0.5": lambda: one_sex.from_ratio([1, 1], np.eye(2)),
    "rho breaks axiom 'iii'": lambda: one_sex.to_preference([3, 1], np.full((2, 2), 0.5)),
    "weights must sum to 1": lambda: one_sex.combine([1, 1], [np.eye(2)] * 2, [0.5, 0.6]),
    "matrices[1] breaks": lambda: one_sex.combine([1, 1], [np.eye(2), 2 * np.eye(2)], [0.5, 0.5]),
    "rho_risk breaks": lambda: one_sex.proportionate_in_age([[1, 2], [3, 4]], np.ones((2, 2))),
    "Men offer 900 partnerships and women 1000": lambda: two_sex.ross([600, 300], W),
    "column 3 averages 1.2": lambda: two_sex.from_preference(M, W, [[0, 0, 2], [0, 0, 0]]),
    "equation (22)": lambda: two_sex.from_preference(
        M, W, np.eye(2, 3), phi_female=np.zeros((3, 2))
    ),
    "At theta = 5, phi_female[": lambda: two_sex.female_preference(M, W, np.eye(2, 3), 5),
    "want 1000 partnerships, but only 900": lambda: two_sex.asymmetric([600, 300], W, 1),
    "Did you mean 'harmonic'": lambda: two_sex.balance(M, W, mean="harmonik"),
    "a pair of matrices": lambda: check((M, W), np.ones((3, 2))),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_bad_arguments_are_named(message):
    with pytest.raises(InputError, match=re.escape(message)):
        REFUSALS[message]()


def test_mixing_imports_nothing_heavy():
    code = "import sys, asympt.mixing; print({'sympy', 'numba', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"

from itertools import pairwise

import numpy as np
import pytest

import asympt

AT = [1.5, 3, 10]


@pytest.mark.parametrize("name", ["kirschner1996", "surplus"])
def test_iterates_fall_to_the_exact_solution_at_second_order(name):
    exact = asympt.rates(name, eps=0.2, at=AT, rtol=1e-8)
    errors = []
    for points in (150, 300):
        run = asympt.monotone_iteration(name, eps=0.2, at=AT, points=points)
        assert all((new <= old * (1 + 1e-12)).all() for old, new in pairwise(run.iterates))
        ratios = np.array([run.lambda_F / exact.lambda_F, run.lambda_M / exact.lambda_M])
        errors.append(np.abs(ratios - 1).max())
        assert errors[-1] <= run.error_estimate
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.2)


def test_a_grid_too_coarse_for_the_kernel_is_a_warning():
    with pytest.warns(asympt.AccuracyWarning, match="On 40 points"):
        asympt.monotone_iteration("kirschner1996", eps=0.03, at=AT, points=40)


def test_infinite_range_is_refused(like_the_paper):
    with pytest.raises(asympt.InputError, match="finite range"):
        asympt.monotone_iteration(like_the_paper(range=[1, "inf"]))

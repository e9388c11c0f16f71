import mpmath
import pytest

from asympt._support.orders import fit_order

STEPS = [0.1, 0.05, 0.025, 0.0125]


def test_errors_near_the_floor_are_left_out():
    fit = fit_order(STEPS, [h**3 + 1e-6 * (h < 0.02) for h in STEPS], [1e-6] * 4)
    assert fit.resolved == (True, True, True, False)
    assert fit.order == pytest.approx(3)


@pytest.mark.parametrize(
    ("power", "floor", "verdict"),
    [
        (3, 0, "converges as claimed"),
        (2.7, 0, "slower than claimed"),
        (0, 0, "does not converge"),
        (3, 5e-5, "unresolved"),
    ],
)
def test_verdicts(power, floor, verdict):
    assert fit_order(STEPS, [h**power for h in STEPS], [floor] * 4).verdict(3) == verdict


def test_errors_below_the_range_of_doubles():
    errors = [mpmath.mpf(h) ** 400 for h in STEPS]
    assert fit_order(STEPS, errors, [0] * 4).order == pytest.approx(400)

"""The steady layer and the wall layer, against quadrature and the exact mixing."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import asympt
from asympt._methods.front.profile import profile
from asympt._methods.front.wall import wall_layer


@pytest.mark.parametrize("kappa", [0.01, 0.7, 5, 30])
def test_the_profile_is_its_integrals(kappa):
    def moment(power):
        return quad(lambda z: z**power * kappa * norm.pdf(z) * left(z), -9, 9)[0]

    def left(z):
        return np.exp(-kappa * norm.sf(z))

    def lag(z):
        return left(z) * (norm.pdf(z) - z * norm.sf(z)) + min(z, 0) * np.exp(-kappa)

    table, at = profile(), np.array([kappa])
    mean = moment(1) / moment(0)
    tilt, lag_weight, _ = table.corrections(at)
    assert table.backlog_at(at) == pytest.approx(moment(1), rel=1e-5)
    assert table.variance(np.array([mean])) == pytest.approx(moment(2) / moment(0) - mean**2, 1e-5)
    assert tilt == pytest.approx(moment(2) / 2, rel=1e-5)
    assert lag_weight == pytest.approx(quad(lag, -9, 9, points=[0])[0], rel=1e-5)


def test_a_deep_front_has_the_variance_of_the_largest_of_many_normals():
    z = np.linspace(0, 9, 2001)
    density = norm.pdf(z) * np.exp(-1e6 * norm.sf(z))
    mean, variance = np.average(z, weights=density), np.cov(z, aweights=density, ddof=0)
    assert profile().variance(np.array([mean]))[0] == pytest.approx(variance, rel=0.04)


@pytest.mark.parametrize("q", [0.3, 1, 1.5])
def test_the_wall_layer_is_the_exact_mixing_magnified(q):
    # A large a makes the width 0.01 throughout. The women stop early, so none back-fill.
    population = {"range": [0, 1], "female": f"{q}/(1 + (5*r)**40)", "male": "1"}
    population |= {"partners_female": "1", "partners_male": "1"}
    scenario = {"population": population, "acceptance": {"eps": 0.001, "a": 10}}
    x = np.array([0, 0.5, 1, 2])
    matched = asympt.rates(scenario, at=0.01 * x, rtol=1e-4).matched_M
    assert 1 - np.exp(-wall_layer(q, x).depth) == pytest.approx(matched, abs=2e-3)

import numpy as np
import pytest
from numpy.testing import assert_allclose

import asympt
from asympt.mixing import two_sex

PHI = [[0.8, 0.1], [0.1, 0.9]]
RULES = {
    "ross": ("ross", two_sex.ross),
    "women choose": (
        {"rule": "asymmetric", "acceptance": "exp(-(r_m - r_f)^2/20)"},
        lambda M, W: two_sex.asymmetric(
            M, W, np.exp(-(np.subtract.outer([2, 10], [3, 12]) ** 2) / 20)
        ),
    ),
    "men choose": (
        {"rule": "asymmetric", "acceptance": [[1, 0.2], [0, 1]], "chooser": "male"},
        lambda M, W: two_sex.asymmetric(M, W, [[1, 0.2], [0, 1]], chooser="male"),
    ),
    "combination": (
        [{"rule": "ross", "weight": 0.3}, {"rule": "preference", "phi": PHI, "weight": 0.7}],
        lambda M, W: two_sex.combine(
            M, W, [two_sex.ross(M, W), two_sex.from_preference(M, W, PHI)], [0.3, 0.7]
        ),
    ),
    "own function": (lambda M, W: two_sex.from_preference(M, W, np.eye(2)),) * 2,
}


def both(values, prefix=""):
    return np.concatenate([values[f"{prefix}M"], values[f"{prefix}F"]], axis=-1)


def test_worked_example(expected, assert_conserved):
    result, want = asympt.simulate("gonorrhea", times=[0, 5]), expected["sis"]
    assert_allclose(result.R0, want["R0"], rtol=1e-11)
    assert_allclose(
        both(result.endemic, "prevalence_"), want["endemic_prevalence_m_then_f"], atol=1e-11
    )
    assert_allclose(both(result.prevalence)[-1], want["prevalence_at_t"], atol=1e-10)
    sizes = both(result.counts, "S_")[-1] + both(result.counts, "I_")[-1]
    steady, decay = np.array([900, 100, 800, 40]), np.exp(-5 * np.repeat([0.1, 0.125], 2))
    assert_allclose(sizes, steady + ([700, 150, 900, 30] - steady) * decay, rtol=1e-10)
    assert_conserved(result)


def test_R0_under_ross_mixing_is_proportional_to_beta(example, thresholds):
    assert_allclose(thresholds(example("gonorrhea", mixing="ross")).R0, 1.4899556012, atol=1e-10)
    halved = example(
        "gonorrhea", mixing="ross", male={"infectivity": 0.3}, female={"infectivity": 0.2}
    )
    assert_allclose(thresholds(halved).R0, 1.4899556012 / 2, atol=1e-10)


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("mean", ["harmonic", "minimum"])
def test_each_rule_against_the_equations_written_out(name, mean, example, integrate):
    given, rule = RULES[name]
    rate, inflow = np.array([[2, 10], [3, 12]]), np.array([[90, 10], [100, 5]])
    mu, gamma = np.array([[0.1], [0.125]]), np.array([[2], [1]])

    def slope(y):
        T, I = y.reshape(2, 2, 2)
        M, W = two_sex.balance(*(rate * T), mean=mean)
        p, q = rule(M, W)
        force = np.array([0.4 * M * (p @ (I / T)[1]), 0.6 * W * (q @ (I / T)[0])]) / T
        return inflow - mu * T, force * (T - I) - (gamma + mu) * I

    result = asympt.simulate(example("gonorrhea", mixing=given, balance=mean), times=[2], rtol=1e-7)
    I = integrate(slope, [700, 150, 900, 30, 0, 10, 0, 0], [2])[4:, 0]
    assert_allclose(both(result.counts, "I_")[0], I, rtol=1e-7)
    at_rest = np.concatenate([(inflow / mu).ravel(), both(result.endemic, "I_")])
    assert abs(np.ravel(slope(at_rest))).max() < 1e-8


@pytest.mark.parametrize("factor", [0.3, 0.53, 0.54, 1])
def test_a_small_seed_grows_at_the_growth_rate_if_R0_exceeds_1(factor, example):
    model = example(
        "gonorrhea",
        male={"infectivity": 0.6 * factor, "population": [900, 100], "infected": [0, 1e-15]},
        female={"infectivity": 0.4 * factor, "population": [800, 40]},
    )
    result = asympt.simulate(model, times=[14, 15])
    before, after = result.counts["I_F"][:, 1]
    assert np.log(after / before) == pytest.approx(result.growth_rate, abs=1e-3)
    assert (result.R0 > 1) == (result.growth_rate > 0) == (result.endemic is not None)
    if result.endemic:
        assert result.error_estimate["thresholds"] < 1e-8
        assert result.endemic["prevalence_F"].min() > 1e-4


def test_empty_classes_change_nothing(example, expected):
    men = {"partners": [2, 7, 10], "recruitment": [90, 0, 10], "population": [700, 0, 150]}
    mixing = {"rule": "preference", "phi": [PHI[0], [50, 50], PHI[1]]}
    model = example("gonorrhea", male=men | {"infected": [0, 0, 10]}, mixing=mixing)
    result = asympt.simulate(model, times=[5])
    assert_allclose(result.R0, expected["sis"]["R0"], rtol=1e-10)
    assert_allclose(
        both(result.prevalence)[0], np.insert(expected["sis"]["prevalence_at_t"], 1, 0), atol=1e-9
    )


def test_isolated_classes_have_their_own_endemic_states(thresholds):
    people = {"partners": [1, 4], "population": 100, "recovery": 1, "infectivity": 0.5}
    mixing = lambda M, W: (np.eye(2), np.eye(2))  # noqa: E731
    result = thresholds({"model": "gonorrhea", "both": people, "mixing": mixing})
    assert_allclose([result.R0, result.growth_rate], [2, 1])
    assert_allclose(result.endemic["prevalence_M"], [0, 0.5], atol=1e-10)

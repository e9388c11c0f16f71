import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import asympt
from asympt.mixing import two_sex

RISK, SO = np.array([1, 5]), np.array([[800, 200], [1050, 150]])
PHI = [[0.7, 0.1], [0.1, 0.9]]


def both(values, prefix=""):
    return np.concatenate([values[f"{prefix}M"], values[f"{prefix}F"]], axis=-1)


def staged(early, late):
    """The model in which I and A are each two exponential stages, with β [sex, class] in each."""

    def slope(y):
        S, I1, I2, A1, A2 = y.reshape(5, 2, 2)
        N = S + I1 + I2
        M, W = two_sex.balance(*(RISK * N))
        p, q = two_sex.from_preference(M, W, PHI)
        met = [np.array([M * (p @ (I / N)[1]), W * (q @ (I / N)[0])]) / N for I in (I1, I2)]
        B = (early * met[0] + late * met[1]) * S
        flows = [0.02 * SO - B, B - 0.2 * I1, 0.2 * (I1 - I2), 0.2 * I2 - A1, A1 - A2]
        return np.array(flows) - 0.02 * y.reshape(5, 2, 2)

    return slope


def test_worked_example(expected, thresholds):
    result, want = thresholds("sia"), expected["sia"]
    assert_allclose([result.R0, result.growth_rate], [want["R0"], want["growth_rate"]], rtol=1e-11)
    assert_allclose(
        both(result.endemic, "prevalence_"), want["endemic_prevalence_M_then_F"], atol=1e-11
    )
    assert_allclose(
        result.endemic["activity_ratio"], want["endemic_nominal_ratio_KM_over_KF"], rtol=1e-11
    )


@pytest.mark.slow
def test_a_long_run_converges_to_the_worked_example_at_second_order(expected, convergence):
    def error(run):
        return abs(both(run.prevalence)[-1] - expected["sia"]["endemic_prevalence_M_then_F"]).max()

    order, last, run = convergence("sia", [4, 2, 1], [480], error)
    assert order == pytest.approx(2, abs=0.2)
    assert last < 1e-3
    assert_allclose(both(run.counts, "A_")[-1], both(run.endemic, "A_"), rtol=5e-3)


@pytest.mark.slow
def test_rates_in_tau_follow_the_staged_model(example, integrate, convergence, assert_conserved):
    beta = "(0.2 + 0.01*r*v*tau)/(1 + v*tau)"
    changes = {"male": {"beta": beta}, "female": {"beta": f"2*{beta}"}}
    model = example("sia", both={"aids_death": "tau/(1 + tau)"}, **changes)
    times, seed, sex = [0, 3.3, 8, 20], SO * [0, 0.01], np.array([[1], [2]])
    start = [SO - seed, seed, *np.zeros((3, 2, 2))]
    S, I1, I2, A1, A2 = integrate(staged(0.2 * sex, 0.01 * RISK * sex), start, times).reshape(
        5, 4, -1
    )

    def error(run):
        pairs = zip("SIA", (S, I1 + I2, A1 + A2), strict=True)
        return max((abs(both(run.counts, f"{x}_") - y.T) / y.max(axis=1)).max() for x, y in pairs)

    order, last, run = convergence(model, [0.5, 0.25, 0.125], times, error)
    assert order == pytest.approx(2, abs=0.2)
    assert 0.5 < run.error_estimate["counts"] / last < 2
    assert_conserved(run)
    automatic = asympt.simulate(model, times=times, rtol=3e-3)
    assert error(automatic) < 3e-3


@pytest.mark.parametrize("factor", [0.2, 1])
def test_an_acute_spike_and_a_weibull_stage_against_quadrature(factor, example, thresholds):
    def beta(tau):
        return factor * (0.9 if tau < 0.23 else 0.03)

    def mean(growth):
        def integrand(tau):
            return beta(tau) * math.exp(-(0.02 + growth) * tau - (tau / 10) ** 2.5)

        return quad(integrand, 0, 0.23)[0] + quad(integrand, 0.23, 80, epsabs=1e-13)[0]

    rates = {"male": {"beta": beta}, "female": {"beta": beta}, "mixing": "ross"}
    result = thresholds(example("sia", both={"progression": "0.25*(tau/10)^1.5"}, **rates))
    partners = np.sqrt(np.prod((SO @ RISK**2) / (SO @ RISK)))
    assert_allclose(result.R0, mean(0) * partners, rtol=1e-9)
    assert_allclose(mean(result.growth_rate) * partners, 1, rtol=1e-9)


def test_delta_touches_neither_S_nor_I_and_So_is_stationary(example):
    runs = [
        asympt.simulate(example("sia", both={"aids_death": x}), times=[9], step=1)
        for x in (0, "0.01*tau")
    ]
    for name in ("S_M", "I_F"):
        assert_allclose(runs[0].counts[name], runs[1].counts[name], rtol=1e-13)
    assert (runs[0].counts["A_F"] > runs[1].counts["A_F"]).all()
    healthy = asympt.simulate(example("sia", both={"prevalence": 0}), times=[30], step=2)
    assert_allclose(both(healthy.counts, "S_")[0], SO.ravel(), rtol=1e-13)


def test_fast_infection_on_a_coarse_grid_stays_non_negative(example, assert_conserved):
    model = example("sia", both={"partners": [1, 40]}, female={"beta": 1})
    assert_conserved(asympt.simulate(model, times=np.linspace(0, 4, 30), step=1))


def test_initial_infections_may_be_spread_over_their_age(example):
    people = {"infection_age": "exp(-v*tau)*(1 + v*tau)", "death": 0}
    model = example("sia", both=people, male={"beta": 0}, max_infection_age=120)
    result = asympt.simulate(model, times=[5], step=0.25)
    # Half are in each stage.
    assert_allclose(result.counts["I_M"][0, 1], 2 * 1.5 * np.exp(-1), rtol=(0.25 * 0.2) ** 2 / 10)


def test_constant_rates_need_no_grid(example, thresholds):
    result = thresholds(example("sia", both={"progression": 0.1}, mixing="ross"))
    spread = np.sqrt(0.05 * 0.1 * np.prod((SO @ RISK**2) / (SO @ RISK)))
    assert result.step is None
    assert_allclose([result.R0, result.growth_rate], [spread / 0.12, spread - 0.12], rtol=1e-11)


@pytest.mark.parametrize("death", [0, 0.02])
def test_beta_alone_may_depend_on_tau(death, example, thresholds):
    betas = {"male": {"beta": "0.05*exp(-tau/10)"}, "female": {"beta": "0.1*exp(-tau/10)"}}
    model = example("sia", both={"progression": 0, "death": death}, mixing="ross", **betas)
    result = thresholds(model)
    spread = np.sqrt(0.05 * 0.1 * np.prod((SO @ RISK**2) / (SO @ RISK)))
    assert_allclose(result.R0, spread / (0.1 + death), rtol=1e-10)
    assert_allclose(result.growth_rate, spread - 0.1 - death, rtol=1e-10)

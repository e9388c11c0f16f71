import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import asympt

SURVEY = Path(__file__).parents[3] / "shared" / "data" / "nhanes-partners.csv"


def table(risk, female, male, **population):
    people = {"table": {"risk": risk, "female": female, "male": male}, **population}
    return {"population": people, "acceptance": {"eps": 0.5, "a": 1}}


@pytest.mark.skipif(not SURVEY.exists(), reason="the NHANES table is not part of the project")
def test_nhanes():
    population = {"table": str(SURVEY), "balance": "harmonic"}
    scenario = {"population": population, "acceptance": {"eps": 0.5, "a": 1}}
    rates = asympt.rates(scenario, at=[1, 2, 3, 5, 10])
    women = [1.59876468, 5.43525591, 10.1454162, 17.6096648, 26.814076]
    np.testing.assert_allclose(rates.mean_partner_F, women, rtol=1e-8)
    np.testing.assert_allclose(
        rates.mean_partner_M, [1, 1, 1.00545248, 1.98716461, 2.99769177], 1e-8
    )
    assert "3935" in rates.notes[0] and "5795" in rates.notes[0]
    assert np.isfinite(asympt.rates(scenario).lambda_F).all()


@pytest.mark.parametrize("seed", range(20))
def test_axioms_with_empty_classes(seed):
    random = np.random.default_rng(seed)
    risk = np.cumsum(random.integers(1, 12, 8))
    female, male = random.integers(0, 4, (2, 8)) * random.integers(1, 500, (2, 8))
    female[3] = male[4] = 7
    scenario = table(risk.tolist(), female.tolist(), male.tolist(), balance="harmonic")
    rates = asympt.rates(scenario, eps=10 ** random.uniform(-3, 0))
    w_F, w_M = (risk * people / (risk @ people) for people in (female, male))
    women, men = rates.rho_F(), rates.rho_M()
    np.testing.assert_allclose([women.sum(axis=1), men.sum(axis=1)], 1, rtol=1e-9)
    np.testing.assert_allclose(w_F[:, None] * women, (w_M[:, None] * men).T, atol=1e-10)
    np.testing.assert_allclose(women @ risk, rates.mean_partner_F)


def test_an_empty_class_is_the_limit_of_a_small_one():
    empty, small = (asympt.rates(table([1, 2, 4], [50, x, 5], [60, 20, 9])) for x in (0, 1e-8))
    np.testing.assert_allclose(empty.lambda_F, small.lambda_F, rtol=1e-7)
    assert "no women at r = 2" in empty.notes[0]


def test_refusals():
    scenario = table([1, 2, 4], [50, 9, 5], [60, 20, 9])
    with pytest.raises(asympt.InputError, match=r"no class at r = 3\.5; the nearest is 4"):
        asympt.rates(scenario, at=3.5)
    for method in ("undepleted", "printed", "layer", "front"):
        with pytest.raises(asympt.InputError, match="'exact'"):
            asympt.rates(scenario, method=method)


def test_a_large_table_needs_no_memory_for_its_pairs():
    risk = np.linspace(1, 50, 2000)
    table = {"risk": risk.tolist(), "female": (risk**-3).tolist(), "male": (2 * risk**-3).tolist()}
    scenario = asympt.scenario({"population": {"table": table}, "acceptance": {"eps": 0.1, "a": 1}})
    asympt.rates(scenario, at=1)
    tracemalloc.start()
    rates = asympt.rates(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * len(risk)
    assert 2 * rates.matched_M @ risk**-2 == pytest.approx(np.sum(risk**-2), rel=1e-12)

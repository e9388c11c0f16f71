import numpy as np
import pytest

from asympt.mixing._exact.classes import deplete


@pytest.mark.parametrize("decades", [0, 3, 9, 15, 40, 200])
def test_each_class_gets_its_demand_however_wide_the_acceptances(decades):
    random = np.random.default_rng(decades)
    demand, offers = random.uniform(1, 3, 8), random.uniform(0.5, 1.5, 30)
    flows = deplete(demand, offers, -(10 ** random.uniform(0, decades, (8, 30))))
    np.testing.assert_allclose(flows.sum(axis=1), demand, rtol=1e-12)
    assert (flows.sum(axis=0) <= offers * (1 + 1e-12)).all()

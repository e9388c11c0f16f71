import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.stats import norm

import asympt


@pytest.mark.parametrize("kappa", [0.05, 1.0, 12.0])
def test_the_derived_functions_are_the_moments_of_the_layer(kappa, cli):
    def moment(weight):
        return quad(
            lambda z: weight(z) * kappa * norm.pdf(z) * np.exp(-kappa * norm.sf(z)), -10, 10
        )[0]

    p, M, second = (moment(lambda z, n=n: z**n) for n in range(3))
    lag = moment(lambda z: (z**2 + 1) * norm.sf(z) - z * norm.pdf(z))
    expected = {"p": p, "M": M, "G": second / 2, "H": (1 - p + lag) / 2, "J": p}
    expected |= {"mean": M / p, "variance": second / p - (M / p) ** 2}
    found = cli("derive", "--method", "front", "--json").json
    for name, value in expected.items():
        formula = sp.sympify(found[name], {"LayerIntegral": asympt.LayerIntegral})
        assert float(formula.subs("kappa", kappa)) == pytest.approx(value, rel=1e-8), name


def test_the_backlog_equation_follows_the_sex_that_chooses():
    people = {"range": [1, 50], "female": "2*r**-4", "male": "r**-4", "chooser": "male"}
    derived = asympt.derive(
        {"population": people, "acceptance": {"eps": 0.1, "a": 1}}, method="front"
    )
    assert "B′ = w_M - p w_F" in str(derived)
    assert "B′ = w_F - p w_M" in str(asympt.derive(method="front"))
    with pytest.raises(asympt.InputError, match="no series"):
        _ = derived.C

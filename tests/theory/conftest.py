import pytest

import asympt


@pytest.fixture(scope="session")
def make_scenario():
    """The paper's scenario, with any of its keys changed."""

    def make(*, eps=0.02, a=1, kernel="exp(-z**2/2)", **population):
        people = {"range": [1, 50], "female": "r**-4", "male": "r**-4", **population}
        acceptance = {"eps": eps, "a": a, "kernel": kernel}
        return asympt.scenario({"population": people, "acceptance": acceptance})

    return make


@pytest.fixture(scope="session")
def varying(make_scenario):
    """q rises from 0.23 to 0.63."""
    return make_scenario(female="r**-4*(0.2 + 0.6*r/(r + 20))")

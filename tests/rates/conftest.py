import pytest


@pytest.fixture
def like_the_paper():
    """The paper's scenario, with some keys changed."""

    def build(**changes):
        tables = {
            "population": {"range": [1, 50], "female": "r**-4", "male": "r**-4"},
            "acceptance": {"eps": 0.1, "a": 1},
            "infection": {},
        }
        homes = dict.fromkeys(["eps", "a", "kernel"], "acceptance")
        homes |= dict.fromkeys(["initial", "beta_to_female", "beta_to_male"], "infection")
        for key, value in changes.items():
            tables[homes.get(key, "population")][key] = value
        return tables

    return build

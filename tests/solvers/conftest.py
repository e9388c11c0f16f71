import json
from pathlib import Path

import numpy as np
import pytest

import asympt


@pytest.fixture(params=["figure 3", "figure 4"])
def reference(request):
    """Time courses from independent solvers, as [sex][time][risk], good to 2e-6."""
    return json.loads(Path(__file__).with_name("dynamics.json").read_text())[request.param]


@pytest.fixture
def paper():
    """The paper's scenario as a mapping, with any entries changed."""

    def changed(**entries):
        tables = {
            "population": {"range": [1, 50], "female": "r**-4", "male": "r**-4"},
            "acceptance": {"eps": 0.1, "a": 1},
            "infection": {},
        }
        for key, value in entries.items():
            infection = key == "initial" or key.startswith("beta")
            home = "acceptance" if key in ("eps", "a", "kernel") else "population"
            tables["infection" if infection else home][key] = value
        return tables

    return changed


@pytest.fixture
def both():
    """V[sex, time, risk] of a solution, or of `solve` with these arguments."""

    def stacked(source, **options):
        solved = isinstance(source, asympt.Solution)
        solution = source if solved else asympt.solve(source, **options)
        return np.array([solution.V_F, solution.V_M])

    return stacked

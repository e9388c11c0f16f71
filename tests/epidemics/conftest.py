import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import asympt
from asympt._epidemics.source import example_text
from asympt._support.orders import fit_order


@pytest.fixture(scope="session")
def expected():
    """Worked examples, each found by two other methods that agree to 1e-10."""
    return json.loads(Path(__file__).with_name("worked_examples.json").read_text())


@pytest.fixture
def example():
    """A packaged example as a mapping, with some keys or entries of its tables changed."""

    def load(name, **changes):
        tables = tomllib.loads(example_text(name))
        for key, value in changes.items():
            merges = isinstance(value, dict) and key != "mixing"
            tables[key] = tables.get(key, {}) | value if merges else value
        return {key: value for key, value in tables.items() if value is not None}

    return load


@pytest.fixture
def thresholds():
    """A run too short to cost anything, for its R₀ and steady states."""
    return lambda model: asympt.simulate(model, times=[0.01], step=4)


@pytest.fixture
def integrate():
    def solve(slope, start, times):
        options = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-12, "t_eval": times}
        return solve_ivp(
            lambda _, y: np.ravel(slope(y)), (0, times[-1]), np.ravel(start), **options
        ).y

    return solve


@pytest.fixture
def convergence():
    """Run at each step. Returns the fitted order of `error(result)`, its last value and run."""

    def measure(model, steps, times, error):
        runs = [asympt.simulate(model, times=times, step=step) for step in steps]
        errors = [error(run) for run in runs]
        return fit_order(steps, errors, [1e-11] * len(steps)).order, errors[-1], runs[-1]

    return measure


@pytest.fixture
def assert_conserved():
    """People are neither lost nor made, and no count or density is negative. Needs t = 0."""

    def check(result):
        heads = sum(
            x.sum(axis=1) * (1 + name.startswith("pairs")) for name, x in result.counts.items()
        )
        np.testing.assert_allclose(heads, heads[0] + result.entered - result.died, rtol=1e-11)
        for values in (*result.counts.values(), *result.densities.values()):
            assert values.min() >= 0

    return check

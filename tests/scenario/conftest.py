from pathlib import Path

import pytest

import asympt


@pytest.fixture
def examples():
    return Path(__file__).parents[2] / "examples"


@pytest.fixture
def load():
    """The 1996 paper's scenario with some keys changed, or removed by None."""

    def changed(**changes):
        tables = asympt.scenario("kirschner1996").to_dict()
        for key, value in changes.items():
            home = next((t for t in tables.values() if isinstance(t, dict) and key in t), tables)
            home[key] = value
            if value is None:
                del home[key]
        return asympt.scenario(tables)

    return changed

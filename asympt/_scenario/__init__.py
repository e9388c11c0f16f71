"""Scenarios: formulas, TOML files and survey tables in, one checked `Scenario` out."""

from asympt._scenario.load import BUILT_IN, ScenarioLike, scenario
from asympt._scenario.model import Scenario

__all__ = ["BUILT_IN", "Scenario", "ScenarioLike", "scenario"]

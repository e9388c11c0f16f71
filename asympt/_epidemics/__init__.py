"""The full epidemic models of the source papers; docs/simulate.md has their equations.

A model (`models/`) reads its tables and says how its compartments change on cells of age. One
transport step ages the cells, one set of rules mixes them, and one `Simulation` holds the outcome.
"""

from asympt._epidemics.result import Simulation
from asympt._epidemics.run import simulate

__all__ = ["Simulation", "simulate"]

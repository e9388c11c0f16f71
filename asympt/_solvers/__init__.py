"""The fractions infected, V_F(t, r) and V_M(t, r), under each model of the rate of infection."""

from asympt._solvers.api import solve
from asympt._solvers.solution import Solution

__all__ = ["Solution", "solve"]

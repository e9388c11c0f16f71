"""Who pairs with whom: mixing matrices for classes of people, in one sex or two.

A class's activity is its size times its partner rate; on a quadrature grid, times its weight too.
`one_sex` and `two_sex` build matrices from activities, and `check` tests any against the axioms.
"""

from asympt.mixing import one_sex, two_sex
from asympt.mixing._axioms import AxiomCheck, Violation, check

__all__ = ["AxiomCheck", "Violation", "check", "one_sex", "two_sex"]

"""The symbols that scenarios and derivations share."""

import sympy as sp

# No assumptions, so that printed results read back with sympify as the same expressions.
R = sp.Symbol("r")
Z = sp.Symbol("z")
EPS = sp.Symbol("eps")

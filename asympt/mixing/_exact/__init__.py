"""The asymmetric mixing problem of Kirschner and Morgan (1998), equations (5)-(7), numerically.

Choosers pick in order of rising risk r from the partnerships U(r, s) still on offer:

    ∂U/∂r = -w(r) f U / ∫ f U ds,     U(lo, s) = the offers at s.

Nothing here knows of the expansions that it is used to judge. docs/exact.md has the method.
Numba's cache does not notice edits to a callee in another file: delete __pycache__ after one.
"""

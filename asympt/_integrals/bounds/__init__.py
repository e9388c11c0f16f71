"""Proved bounds on the remainder of Laplace's method, in ball arithmetic.

With v^μ the phase above its minimum, each side of a minimum gives ∫ v^a G(v) exp(-X v^μ) dv.
`flank` bounds G's Taylor remainder, with the help of `disc` close to 0. `beyond` bounds the
integral over the rest of the range, and `proof` adds them up.
"""

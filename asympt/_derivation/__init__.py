"""`asympt.derive`: a method's coefficients as SymPy, text, LaTeX and JSON."""

from asympt._derivation.api import Derivation, derive

__all__ = ["Derivation", "derive"]

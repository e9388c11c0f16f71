"""`asympt.derive`: a method's coefficients as SymPy, text, LaTeX and JSON."""

from asympt._derivation.api import derive
from asympt._derivation.result import Derivation

__all__ = ["Derivation", "derive"]

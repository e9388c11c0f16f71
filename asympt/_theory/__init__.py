"""λ, C0–C5, K0–K5 and the steady state of Kirschner (1996), derived symbolically and compiled."""

from asympt._theory.derivation import Derivation, derive
from asympt._theory.layer_integral import LayerIntegral

__all__ = ["Derivation", "LayerIntegral", "derive"]

"""Expansions of integrals. Nothing here knows of epidemics."""

from asympt._integrals.api import expand
from asympt._integrals.expansion import Expansion
from asympt._integrals.gaussian import gaussian_average

__all__ = ["Expansion", "expand", "gaussian_average"]

"""Laplace's method. Nothing here knows of epidemics."""

from asympt._laplace.entry import expand
from asympt._laplace.expansion import Expansion
from asympt._laplace.gaussian import gaussian_average

__all__ = ["Expansion", "expand", "gaussian_average"]

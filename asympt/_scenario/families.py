"""The shapes of density that can be fitted to a table, each with its integral over a class."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, log_ndtr

from asympt._support.types import Array


@dataclass(frozen=True)
class ShapeParameter:
    """Its value is origin + x, or origin + exp(x) if `logarithmic`, for x within `bounds`."""

    name: str
    bounds: tuple[float, float]
    logarithmic: bool = False
    origin: float = 0.0
    digits: int = 6

    def value(self, x: float) -> float:
        return self.origin + (float(np.exp(x)) if self.logarithmic else x)

    def rounded(self, x: float) -> float:
        offset = float(f"{self.value(x) - self.origin:.{self.digits}g}")
        return float(f"{self.origin + offset:.13g}")


@dataclass(frozen=True)
class Family:
    """`shape` is the formula, with {0} and {1} for its parameters.

    `log_masses(edges, *values)` is the logarithm of its integral between each pair of edges.
    """

    title: str
    shape: str
    parameters: Callable[[Array], list[ShapeParameter]]
    log_masses: Callable[..., Array]


def _power_parameters(edges: Array) -> list[ShapeParameter]:
    nearest, farthest = 1e-3 * (edges[1] - edges[0]), 10 * (edges[-1] - edges[0])
    return [
        # A derivation keeps the exponent exact, and a long fraction there makes it slow.
        ShapeParameter("exponent", (-20, 20), digits=3),
        ShapeParameter("shift", (np.log(nearest), np.log(farthest)), True, -edges[0], digits=4),
    ]


def _power_masses(edges: Array, exponent: float, shift: float) -> Array:
    logs = np.log(edges + shift)
    widths = np.diff(logs)
    return (1 - exponent) * logs[:-1] + np.log(widths * exprel((1 - exponent) * widths))


def _exponential_parameters(edges: Array) -> list[ShapeParameter]:
    return [ShapeParameter("rate", (-200 / edges[-1], 200 / edges[1]))]


def _exponential_masses(edges: Array, rate: float) -> Array:
    widths = np.diff(edges)
    peak = np.maximum(-rate * edges[:-1], -rate * edges[1:])
    return peak + np.log(widths * exprel(-abs(rate) * widths))


def _lognormal_parameters(edges: Array) -> list[ShapeParameter]:
    return [
        ShapeParameter("mu", (np.log(edges[1]) - 20, np.log(edges[-1]) + 5)),
        ShapeParameter("sigma", (np.log(0.02), np.log(10)), logarithmic=True),
    ]


def _lognormal_masses(edges: Array, mu: float, sigma: float) -> Array:
    z = (np.log(edges) - mu) / sigma
    # By symmetry, take each difference in the tail where it keeps its digits.
    low, high = np.where(z[:-1] > 0, (-z[1:], -z[:-1]), (z[:-1], z[1:]))
    share = log_ndtr(high) + np.log(-np.expm1(log_ndtr(low) - log_ndtr(high)))
    return share + np.log(sigma * np.sqrt(2 * np.pi))


FAMILIES = {
    "power": Family("Shifted power law", "(r + {1})**(-{0})", _power_parameters, _power_masses),
    "exponential": Family(
        "Exponential", "exp(-{0}*r)", _exponential_parameters, _exponential_masses
    ),
    "lognormal": Family(
        "Lognormal",
        "exp(-(log(r) - {0})**2/(2*{1}**2))/r",
        _lognormal_parameters,
        _lognormal_masses,
    ),
}

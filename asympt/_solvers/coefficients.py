"""A method's coefficients on a grid, as arrays [sex, k, point] for V, V′ and V″ in turn."""

from asympt._methods.lookup import compile_method
from asympt._scenario.model import Scenario
from asympt._support.types import Array


class Coefficients:
    """Deriving and compiling happen once; the solvers see only numbers."""

    def __init__(self, scenario: Scenario, method: str, order: int) -> None:
        self.method, self.order = method, order
        self._eps = scenario.eps
        self._compiled = compile_method(scenario, method, order)

    def C(self, r: Array) -> Array:
        """C0, C1, C2 for women and C3, C4, C5 for men: Kirschner (1996), (13)."""
        return self._compiled.C(r, self._eps).reshape(2, 3, -1)

    def K(self, r: Array) -> Array:
        """K0, K1, K2 for women and K3, K4, K5 for men: Kirschner (1996), (20)."""
        return self._compiled.K(r, self._eps).reshape(2, 3, -1)

"""The measured distance of an approximation from the exact model, for `--check`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from asympt._support.checks import within as checked_within
from asympt._support.encoding import printable
from asympt._support.errors import InputError
from asympt._support.types import Array

DEFAULT_WITHIN = 0.01


def reference_tolerance(within: float, is_exact: bool) -> float:
    """For the exact model, so that its own error cannot decide the check."""
    if is_exact:
        raise InputError("A check measures the distance from the exact model, and this is it.")
    return min(checked_within("within", within, 1e-9, 1e6) / 100, 1e-4)


@dataclass(frozen=True, eq=False)
class ModelCheck:
    """Each sex's `distance` from the exact model, in the shape of the values compared.

    `uncertainty` is the solvers' error. It passes if the two together are `within` the limit.
    """

    distance_F: Array
    distance_M: Array
    uncertainty: float
    within: float
    _quantity: str

    @property
    def distance(self) -> float:
        """The largest."""
        return float(np.max([self.distance_F, self.distance_M], initial=0))

    @property
    def passed(self) -> bool:
        return bool(self.distance_F.size) and self.distance + self.uncertainty <= self.within

    def to_dict(self) -> dict[str, Any]:
        names = ("distance", "distance_F", "distance_M", "uncertainty", "within", "passed")
        return {name: np.asarray(getattr(self, name)).tolist() for name in names}

    def __str__(self) -> str:
        return printable(
            f"Check {'passed' if self.passed else 'failed'}: the largest {self._quantity} from the "
            f"exact model is {self.distance:.2e} ± {self.uncertainty:.0e}, and the limit is "
            f"{self.within:g}."
        )

"""Type aliases."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Function: TypeAlias = Callable[[Array], Array]
Sex: TypeAlias = Literal["F", "M"]
# Called with what is being done, the steps finished and the steps in all.
Progress: TypeAlias = Callable[[str, int, int], None]

SEXES: tuple[Sex, Sex] = ("F", "M")


def opposite(sex: Sex) -> Sex:
    return "M" if sex == "F" else "F"

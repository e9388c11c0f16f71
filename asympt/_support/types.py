"""Type aliases."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Function: TypeAlias = Callable[[Array], Array]
Sex: TypeAlias = Literal["F", "M"]
# Called with what is being done, the steps finished and the steps in all.
Progress: TypeAlias = Callable[[str, int, int], None]

SEXES: tuple[Sex, Sex] = ("F", "M")
PLURAL: dict[Sex, str] = {"F": "women", "M": "men"}


def opposite(sex: Sex) -> Sex:
    return "M" if sex == "F" else "F"

"""A model's right sides through a power of ε."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp

from asympt._formula.precise import own_precision
from asympt._integrals.series.power_series import NoSeries, TooShallow
from asympt._nonlocal.limit.series import PowerTable, summed
from asympt._nonlocal.model import NonlocalModel
from asympt._support.errors import InputError

MAX_ORDER = 12


@contextmanager
def expanding(field: str) -> Iterator[None]:
    try:
        yield
    except (NoSeries, TooShallow) as cause:
        reason = str(cause) or "too many of its terms cancel"
        raise InputError(f"The equation for {field} has no local limit: {reason}.") from None


@dataclass(frozen=True, eq=False)
class LocalModel:
    """Its `sides` are the sums of its `tables`."""

    model: NonlocalModel
    order: int
    tables: dict[str, PowerTable]
    sides: dict[str, sp.Expr]

    @cached_property
    @own_precision()
    def claims(self) -> dict[str, float]:
        """The power of ε in each side's error, which is infinite if nothing was left out."""
        expander, found = self.model._expander, {}
        for name, side in self.model._sides.items():
            with expanding(name):
                depth = expander.depth_for(side, self.order)
                after = math.nextafter(self.order, math.inf)
                found[name] = float(expander.first_omitted(side, depth, after))
        return found


@lru_cache(maxsize=32)
@own_precision()
def local_model(model: NonlocalModel, order: int) -> LocalModel:
    expander, local = model._expander, LocalModel(model, order, {}, {})
    for name, side in model._sides.items():
        with expanding(name):
            series = expander.series(side, expander.depth_for(side, order))
            local.tables[name] = expander.table(series, order)
            local.sides[name] = summed(local.tables[name])
    return local

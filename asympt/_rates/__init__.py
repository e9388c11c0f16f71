"""λ_F and λ_M of a scenario as numbers, by any method."""

from asympt._rates.api import rates
from asympt._rates.result import Rates

__all__ = ["Rates", "rates"]

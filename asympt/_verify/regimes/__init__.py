"""Which risks are in surplus, at a front or in back-fill, and where each method can be trusted."""

from asympt._verify.regimes.api import regimes
from asympt._verify.regimes.ranges import Stretch, describe_ranges, regime_ranges
from asympt._verify.regimes.result import Regimes

__all__ = ["Regimes", "Stretch", "describe_ranges", "regime_ranges", "regimes"]

"""`front`: one ODE for surplus, balance and shortage, carried on through back-fill.

The mathematics is in docs/mathematics.md. Names here follow the case in which women choose.
"""

from asympt._rates.front.course import covers
from asympt._rates.front.partners import Partners, front_partners, front_values
from asympt._rates.front.validity import claimed_order, in_surplus, range_warnings

__all__ = [
    "Partners",
    "claimed_order",
    "covers",
    "front_partners",
    "front_values",
    "in_surplus",
    "range_warnings",
]

"""`front`: one ODE for surplus, balance and shortage, carried on through back-fill.

The mathematics is in docs/mathematics.md. Names here follow the case in which women choose.
"""

from asympt._rates.front.partners import Partners, front_partners, front_values
from asympt._rates.front.validity import claimed_order, range_warnings

__all__ = ["Partners", "claimed_order", "front_partners", "front_values", "range_warnings"]

"""Why a formula that ignores depletion misses its order, from the exact solution's own figures."""

import numpy as np

from asympt._methods.lookup import method_values
from asympt._scenario import Scenario
from asympt._support.errors import muted
from asympt._support.orders import fit_order
from asympt._support.types import PLURAL, Array, opposite
from asympt._theory.method import Values
from asympt._verify.rows import Row

# A matched share this far off is named as a second cause.
_WRONG_SHARE = 0.05
_JOINT = ", and "


@muted()
def explain(scenario: Scenario, row: Row, r: Array, exact: list[Values]) -> str:
    """One sentence; `exact` holds the exact values at the risks r, for each of the row's ε."""
    finest = int(np.argmin(row.eps))
    offsets = np.array([values.by_sex[row.sex].mean_partner - r for values in exact])
    worst = int(np.argmax(np.abs(offsets[finest]) / (r + float(scenario.a))))
    sizes = np.abs(offsets[:, worst])
    doubts = [(values.error or 0) * abs(r[worst] + float(scenario.a)) for values in exact]
    order = fit_order(row.eps, sizes.tolist(), doubts).order
    if order is None:
        trend = "is too small to follow"
    else:
        trend = "does not shrink with ε" if order < 0.2 else f"shrinks as ε^{order:.1f}"
    offered = PLURAL[opposite(scenario.choosing_sex)]
    side = "above" if offsets[finest, worst] > 0 else "below"
    sentence = (
        f"The paper takes the share of {offered} already chosen to be constant across the kernel, "
        f"which would put partners within O(ε²) of one's own risk; but that share changes by O(1)"
        f"{_JOINT}the partners of {PLURAL[row.sex]} at r = {r[worst]:g} lie {sizes[finest]:.2g} "
        f"{side} it at ε = {row.eps[finest]:g}, a gap that {trend}"
    )
    return sentence + _leading_term(scenario.with_eps(row.eps[finest]), row, r, exact[finest]) + "."


def cause_and_evidence(sentence: str) -> tuple[str, str]:
    """The halves of what `explain` returns. The first is the same for every row."""
    cause, _, evidence = sentence.partition(_JOINT)
    return f"{cause}.", evidence.replace(" it at ε", " their own risk at ε")


def _leading_term(scenario: Scenario, row: Row, r: Array, exact: Values) -> str:
    tried = np.isin(r, row.r)
    claimed = method_values(scenario, r[tried], row.method, row.order or 0, 0).by_sex[row.sex]
    found = exact.by_sex[row.sex].matched[tried]
    worst = int(np.argmax(np.abs(claimed.matched - found)))
    if abs(claimed.matched[worst] - found[worst]) <= _WRONG_SHARE * found[worst]:
        return ""
    return (
        f"; also, the leading coefficient of '{row.method}' has them find "
        f"{claimed.matched[worst]:.2f} of their wished-for partners at r = {r[tried][worst]:g}, "
        f"where they find {found[worst]:.2f}"
    )

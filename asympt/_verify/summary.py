"""The last table of `verify`: each method's verdict against the exact mixing, in plain words."""

from collections.abc import Sequence

from asympt._methods import APPROXIMATIONS
from asympt._methods.lookup import method_named
from asympt._support.orders import AS_CLAIMED
from asympt._support.table import Table
from asympt._verify.explain import cause_and_evidence
from asympt._verify.rows import Row

_CLOSURE = "is a well-posed PDE that is built on those"
_REFERENCES = (
    "λ is the rate of infection, r the risk in partners a year, and ε the relative width of the "
    "range of risks that a person accepts. 'exact' works out who pairs with whom, and "
    "'undepleted' pretends that nobody is ever taken."
)


def summary(rows: Sequence[Row]) -> Table:
    rows = [row for row in rows if row.reference == "exact"]
    scenarios = list(dict.fromkeys(row.scenario for row in rows))
    methods = [x for x in (*APPROXIMATIONS, "closure") if any(row.method == x for row in rows)]

    def verdicts(method: str, scenario: str) -> str:
        """Over both sexes and all orders, those that fall short, if any do."""
        found = [row.verdict for row in rows if (row.method, row.scenario) == (method, scenario)]
        short = [verdict for verdict in found if verdict != AS_CLAIMED]
        return ", or ".join(dict.fromkeys(short or found)) or "not measured"

    words = {x: _CLOSURE if x == "closure" else method_named(x).in_short for x in methods}
    key = "; ".join(f"'{method}' {text}" for method, text in words.items() if text)
    causes = dict.fromkeys(cause_and_evidence(row.why)[0] for row in rows if row.why)
    return Table(
        "In short: how each method approaches the exact answer as ε → 0",
        ["method", *scenarios],
        [[method, *(verdicts(method, name) for name in scenarios)] for method in methods],
        [_REFERENCES, *[f"{key}."] * bool(key), *causes],
    )

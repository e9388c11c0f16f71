"""`asympt.rates`."""

from collections.abc import Iterable

from asympt._rates.doubts import about_corners, about_range
from asympt._rates.exact import exact_values
from asympt._rates.expansion import expansion_values, with_next_term
from asympt._rates.front import front_values
from asympt._rates.result import Rates, warn_if_missed
from asympt._rates.setting import Values, risks
from asympt._rates.undepleted import undepleted_values
from asympt._scenario import Scenario, ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._support.checks import choice, within
from asympt._support.errors import warn
from asympt._support.types import SEXES, Array
from asympt._theory.methods import METHODS as EXPANSIONS

METHODS = ("exact", "undepleted", *EXPANSIONS, "front")
TIGHTEST_RTOL = 1e-13


def rates(
    scenario: ScenarioLike,
    *,
    method: str = "exact",
    order: int = 2,
    eps: float | None = None,
    at: Iterable[float] | float | None = None,
    rtol: float = 1e-6,
) -> Rates:
    """The infection rates λ_i(r) = β_i r_i(r) ∫ ρ_i(r, s) V(s) ds, for the initial curve V.

    `method` is 'exact', 'undepleted', 'printed', 'printed-8a', 'smooth', 'layer' or 'front'.
    An expansion keeps powers through ε^`order`. 'exact' and 'undepleted' refine until their
    estimated relative error at the risks `at` is within `rtol`, and warn if they cannot.
    """
    choice("method", method, METHODS)
    rtol = within("rtol", rtol, TIGHTEST_RTOL, 0.1)
    problem = load_scenario(scenario).with_eps(eps)
    r = risks(problem, at)
    values = method_values(problem, r, method, order, rtol)
    if method in ("exact", "undepleted"):
        warn_if_missed("The rates", values.error, rtol)
    if method == "layer":
        values = with_next_term(problem, r, order, values)
    if method not in ("exact", "undepleted"):
        for doubt in (*about_range(problem, r, method), *about_corners(problem, r, method)):
            warn(doubt)
    for sex in SEXES:
        if (negative := values.by_sex[sex].rate < 0).any():
            warn(f"'{method}' gives a negative λ_{sex} at r = {r[negative][0]:g}: ε is too large.")
    return Rates._of(problem, method, order if method in EXPANSIONS else None, r, values, rtol)


def method_values(scenario: Scenario, r: Array, method: str, order: int, rtol: float) -> Values:
    """The results of any method, with no warning about the tolerance."""
    if method == "exact":
        return exact_values(scenario, r, rtol)
    if method == "undepleted":
        return undepleted_values(scenario, r, rtol)
    if method == "front":
        return front_values(scenario, r)
    return expansion_values(scenario, r, method, order)

"""`asympt.rates`."""

from collections.abc import Iterable

from asympt._methods import REFERENCES
from asympt._methods.lookup import method_named, method_values
from asympt._methods.validity import range_warnings
from asympt._rates.result import Rates, warn_if_missed
from asympt._scenario import ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._scenario.numeric import risks
from asympt._support.checks import within
from asympt._support.errors import warn
from asympt._support.types import SEXES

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
    record = method_named(method)
    rtol = within("rtol", rtol, TIGHTEST_RTOL, 0.1)
    problem = load_scenario(scenario).with_eps(eps)
    r = risks(problem, at)
    values = method_values(problem, r, method, order, rtol)
    if method in REFERENCES:
        warn_if_missed("The rates", values.error, rtol)
    else:
        for warning in range_warnings(problem, r, record):
            warn(warning)
    if record.estimate:
        values = record.estimate(problem, r, order, values)
    for sex in SEXES:
        if (negative := values.by_sex[sex].rate < 0).any():
            warn(f"'{method}' gives a negative λ_{sex} at r = {r[negative][0]:g}: ε is too large.")
    return Rates._of(problem, method, order if record.terms else None, r, values, rtol)

"""`asympt.rates`."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from asympt._methods import REFERENCES
from asympt._methods.advice import Advisor
from asympt._methods.distance import DEFAULT_WITHIN, ModelCheck, reference_tolerance
from asympt._methods.lookup import method_named, method_values
from asympt._rates.result import Rates, warn_if_missed
from asympt._scenario import ScenarioLike
from asympt._scenario import scenario as load_scenario
from asympt._scenario.numeric import relative_error, risks
from asympt._support import checks
from asympt._support.arguments import typed_options
from asympt._support.errors import warn
from asympt._support.files import PathLike
from asympt._support.types import SEXES

TIGHTEST_RTOL = 1e-13


@typed_options
def rates(
    scenario: ScenarioLike,
    *,
    method: str = "exact",
    order: int = 2,
    eps: float | None = None,
    at: Iterable[float] | float | None = None,
    rtol: float = 1e-6,
    out: PathLike | None = None,
    check: bool = False,
    within: float = DEFAULT_WITHIN,
) -> Rates:
    """The infection rates λ_i(r) = β_i r_i(r) ∫ ρ_i(r, s) V(s) ds, for the initial curve V.

    Here ρ_i(r, s) is the density of the partners' risk s, for a person of sex i and risk r.

    Args:
        scenario: A built-in name, a TOML file, a mapping or a `Scenario`; see `scenario`.
        method: "exact" solves the mixing problem, and "undepleted" integrates with nobody used up.
            "printed", "printed-8a", "smooth", "layer" and "front" are as in `derive`; the last two
            estimate their own error at each risk.
        order: An expansion keeps powers through ε^order.
        eps: The kernel's width ε, if not the scenario's.
        at: The risks; by default round numbers across the range.
        rtol: "exact" and "undepleted" refine to this relative error, and warn if they cannot.
        out: A folder for the table and its figure.
        check: Also measure the distance from "exact".
        within: The relative distance that `check` allows.

    Returns:
        A `Rates`, in infections a year.

    Example:
        >>> asympt.rates("surplus", at=[5, 20]).mean_partner_F.round(2)
        array([ 5.01, 20.06])
    """
    record = method_named(method)
    rtol = checks.within("rtol", rtol, TIGHTEST_RTOL, 0.1)
    exact_rtol = reference_tolerance(within, method == "exact") if check else None
    problem = load_scenario(scenario).with_eps(eps)
    r = risks(problem, at)
    advisor = Advisor(problem, record, r, "rates")
    with advisor.on_refusal():
        values = method_values(problem, r, method, order, rtol)
    if method in REFERENCES:
        warn_if_missed("The rates", values.error, rtol)
    elif errors := advisor.assess(order)[0]:
        by_sex = {sex: replace(own, error=errors[sex]) for sex, own in values.by_sex.items()}
        values = replace(values, by_sex=by_sex, error=float(np.max(list(errors.values()))))
    for sex in SEXES:
        if (negative := values.by_sex[sex].rate < 0).any():
            warn(f"'{method}' gives a negative λ_{sex} at r = {r[negative][0]:g}: ε is too large.")
    result = Rates._of(problem, method, order if record.terms else None, r, values, rtol)
    if exact_rtol is not None:
        exact = method_values(problem, r, "exact", 0, exact_rtol)
        women, men = (
            relative_error(problem, sex, r, values.by_sex[sex].rate, exact.by_sex[sex].rate)
            for sex in SEXES
        )
        quantity = "relative distance of λ"
        result = replace(result, check=ModelCheck(women, men, exact.error or 0, within, quantity))
    if out is not None:
        result._save(out)
    return result

"""The methods that have coefficients, and the orders and scenarios that each covers."""

from asympt._scenario.model import Classes, Scenario
from asympt._support.checks import choice, whole
from asympt._support.errors import InputError
from asympt._theory.layer import layer_terms
from asympt._theory.moments import kernel_moments
from asympt._theory.printed import DRIFT_8A, DRIFT_13B, printed_terms
from asympt._theory.smooth import gaussian_terms, moment_terms
from asympt._theory.terms import Terms

METHODS = ("printed", "printed-8a", "smooth", "layer")
HIGHEST_ORDER = {"smooth": 10, "layer": 6}
_NUMERICAL = ("exact", "undepleted", "front")


def check_method(scenario: Scenario | None, method: str, order: int) -> None:
    """Refuse what a method does not cover, and name one that does."""
    if method in _NUMERICAL:
        raise InputError(
            f"'{method}' is computed numerically and has no coefficients; 'asympt rates' "
            f"evaluates it. Choose from {', '.join(METHODS)}."
        )
    choice("method", method, METHODS)
    if method in HIGHEST_ORDER:
        whole(f"The order of '{method}'", order, 0, HIGHEST_ORDER[method])
    elif order != 2:
        raise InputError(
            f"'{method}' is the paper's formula, which exists only at order 2, not {order!r}. "
            "'smooth' and 'layer' go to other orders."
        )
    if scenario is None:
        return
    if isinstance(scenario.population, Classes):
        raise InputError(
            f"'{method}' needs smooth densities, and this population is a table of classes. "
            "Use method 'exact', or turn the table into formulas with 'asympt fit'."
        )
    if method != "smooth" and not scenario.is_gaussian:
        raise InputError(
            f"'{method}' covers only the Gaussian kernel exp(-z**2/2), not {scenario.kernel}. "
            "Use method 'exact', which takes any kernel. Of the expansions, 'smooth' takes others."
        )


def general_terms(scenario: Scenario | None, method: str, order: int) -> Terms:
    """A method's terms for undefined functions. Only the kernel comes from the scenario."""
    if method == "layer":
        return layer_terms(order)
    if method == "smooth":
        if scenario is None or scenario.is_gaussian:
            return gaussian_terms(order)
        return moment_terms(kernel_moments(scenario.kernel, order))
    return printed_terms(DRIFT_8A if method == "printed-8a" else DRIFT_13B)

"""What the header says of a derivation: its method, where it is valid, and its formulas."""

from collections.abc import Mapping, Sequence

from asympt._codegen.comments import formula_text
from asympt._codegen.program import UNNAMED, Routine
from asympt._codegen.special import LARGEST_Q
from asympt._formula.symbols import R
from asympt._scenario import Scenario
from asympt._support.types import SEXES, Sex
from asympt._theory import Derivation
from asympt._theory.steady_state import SteadyState
from asympt._theory.validity import ratio_name

_PAPER = "Kirschner, SIAM J. Appl. Math. 56 (1996)"
_METHODS = {
    "printed": f"equations (13a)-(13f) of {_PAPER}, as printed.",
    "printed-8a": f"equations (13a)-(13f) of {_PAPER}, with C1 from (8a).",
    "smooth": f"Laplace's method with no depletion of partners, for the model of {_PAPER}.",
    "layer": f"Laplace's method with depletion of partners, for the model of {_PAPER}.",
}
_AS_PRINTED = (
    "only as a record of the paper, which claims an error O(eps**3) that the exact mixing does "
    "not bear out. C3 has a pole at {ratio} = 2, and is negative above it."
)
_VALIDITY = {
    "printed": _AS_PRINTED,
    "printed-8a": _AS_PRINTED,
    "smooth": "for small eps, several kernel widths from the ends of the range. Its order holds "
    "against the undepleted integrals, and not against the exact mixing.",
    "layer": "where {ratio} < 1 and eps << 1 - q, with no backlog from lower risks, and several "
    "kernel widths from the ends of the range.",
}
_TYPESET = str.maketrans({"∝": "~", "≫": ">>", "–": "-", "ε": "eps"})


def title(derivation: Derivation) -> str:
    return f"Rates of infection and their coefficients, by the {derivation.method} method"


def notes(derivation: Derivation) -> dict[str, str]:
    method, scenario = derivation.method, derivation.scenario
    validity = _VALIDITY[method].format(ratio=ratio_name(derivation._system.chooser))
    found = {
        "Method": f"{method}, through eps**{derivation.order}: {_METHODS[method]}",
        "Valid": validity,
        "Scenario": "none; women choose." if scenario is None else _described(scenario),
    }
    if method == "layer":
        found["Special functions"] = (
            "LayerIntegral(k, l, kappa) is the integral over all z of "
            "phi**(k + 1) * Q**l * exp(-kappa*Q), where phi is the standard normal density and Q "
            "its upper tail."
        )
    return found


def code_notes(
    states: Mapping[Sex, SteadyState], *, guarded: bool, with_scenario: bool
) -> dict[str, str]:
    found = {"Range": f"results are NaN unless 0 <= q <= {float(LARGEST_Q)}."} if guarded else {}
    found["Names"] = "f_d1, f_d2, ... are the derivatives of f in r."
    if with_scenario:
        found["Names"] += " Offers w that are named are divided by those of the sex that is chosen."
    for sex, state in states.items():
        found[f"Steady state {sex}"] = state.assumes.translate(_TYPESET)
    return found


def _described(scenario: Scenario) -> str:
    values = {
        **{f"N_{sex}": scenario.density(sex) for sex in SEXES},
        **{f"r_{sex}": scenario.partner_rate(sex) for sex in SEXES},
        **{f"beta_{sex}": scenario.beta(sex) for sex in SEXES},
        "a": scenario.a,
        "kernel": scenario.kernel,
    }
    listed = ", ".join(f"{name} = {formula_text(value)}" for name, value in values.items())
    choosers = "women" if scenario.chooser == "female" else "men"
    return (
        f"{scenario.name}, for {R} from {scenario.lo:g} to {scenario.hi:g}; {choosers} choose. "
        f"{listed}, and w_i = r_i*N_i."
    )


def formulas(routines: Sequence[Routine], states: Mapping[Sex, SteadyState]) -> dict[str, str]:
    """In the order in which a reader needs them."""
    coefficients, *rates = routines[:3]
    found = {rate.name: _rate_text(rate, first) for rate, first in zip(rates, (0, 3), strict=True)}
    found |= {name: formula_text(value) for name, value in coefficients.results.items()}
    steps = {str(name): value for rate in routines[:3] for name, value in rate.definitions.items()}
    for name, value in steps.items():
        if not name.startswith(UNNAMED):
            is_automatic = any(x.name.startswith(UNNAMED) for x in value.free_symbols)
            found[name] = _described_jet(name) if is_automatic else formula_text(value)
    for sex, state in states.items():
        if state.frequency:
            found[f"steady_state_{sex}"] = (
                "r**s*(c_1*cos(omega*log(r)) + c_2*sin(omega*log(r))), "
                "with cosh and sinh of |omega|*log(r) where omega**2 < 0"
            )
        elif state.solution is not None:
            found[f"steady_state_{sex}"] = formula_text(state.solution)
        parts = {"exponent": state.exponent, "frequency": state.frequency}
        for part, value in (parts | {"critical_eps": state.critical_eps}).items():
            if value is not None:
                found[f"steady_{part}_{sex}"] = formula_text(value)
    return found


def _described_jet(name: str) -> str:
    """What stands in the header for a derivative that was taken automatically."""
    function, _, order = name.rpartition("_d")
    return f"derivative {order} of {function}" + ", over w_chosen" * function.startswith("w_")


def _rate_text(rate: Routine, first: int) -> str:
    assert rate.value is not None
    jets = [symbol for symbol in rate.symbols if symbol.name.startswith("V")]
    terms = [f"C{first + m}*{jet}" for m, jet in enumerate(jets[:3])]
    terms += [f"({formula_text(rate.value.coeff(jet))})*{jet}" for jet in jets[3:]]
    return " + ".join(terms)

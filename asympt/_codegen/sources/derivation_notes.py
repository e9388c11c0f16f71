"""What the header says of a derivation: its method, where it is valid, and its formulas."""

from collections.abc import Mapping, Sequence

from asympt._codegen.languages.comments import formula_text
from asympt._codegen.program.routines import UNNAMED, Routine
from asympt._codegen.sources.special import LARGEST_Q
from asympt._derivation import Derivation
from asympt._formula.symbols import R
from asympt._methods.advice import FIRST_TERMS, Advisor, across_range
from asympt._methods.lookup import method_named
from asympt._scenario import Scenario
from asympt._support.encoding import spelled
from asympt._support.types import PLURAL, SEXES, Sex
from asympt._theory.method import ratio_name
from asympt._theory.steady_state import SteadyState


def title(derivation: Derivation) -> str:
    return f"Rates of infection and their coefficients, by the {derivation.method} method"


def notes(derivation: Derivation) -> dict[str, str]:
    method, scenario = method_named(derivation.method), derivation.scenario
    ratio = ratio_name("F" if scenario is None else scenario.choosing_sex)
    order = f", through eps**{derivation.order}" * bool(method.terms)
    found = {
        "Model": "Kirschner, SIAM J. Appl. Math. 56 (1996).",
        "Method": f"{method.name}{order}. {spelled(method.summary)}",
        "Valid": spelled(method.holds.format(ratio=ratio)),
        "Scenario": "none; women choose." if scenario is None else _described(scenario),
    }
    if method.terms and (family := derivation._system.terms.family):
        found["Special functions"] = spelled(family._definition())
    return found


def warnings(derivation: Derivation) -> list[str]:
    """Warn of where the method does not hold in the scenario, away from its ends."""
    if (scenario := derivation.scenario) is None:
        return []
    r = across_range(scenario, 200, widths=5)
    method = method_named(derivation.method)
    return Advisor(scenario, method, r, "code").assess(min(derivation.order, FIRST_TERMS))[1]


def code_notes(
    states: Mapping[Sex, SteadyState], *, guarded: bool, with_scenario: bool
) -> dict[str, str]:
    found = {"Range": f"results are NaN unless 0 <= q <= {float(LARGEST_Q)}."} if guarded else {}
    found["Names"] = "f_d1, f_d2, ... are the derivatives of f in r."
    if with_scenario:
        found["Names"] += " Offers w that are named are divided by those of the sex that is chosen."
    for sex, state in states.items():
        found[f"Steady state {sex}"] = spelled(state.assumes)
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
    choosers = PLURAL[scenario.choosing_sex]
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

"""The routines of a derivation: C0-C5 and K0-K5, the two rates, and the two steady states."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial

import sympy as sp

from asympt._codegen.program.routines import Argument, Program, Routine
from asympt._codegen.sources import derivation_notes
from asympt._codegen.sources.sampling import sample
from asympt._codegen.sources.special import LARGEST_Q
from asympt._codegen.sources.term_form import TermForm
from asympt._codegen.sources.unknowns import jet_arguments
from asympt._derivation import Derivation
from asympt._formula.symbols import EPS, R
from asympt._support.types import PLURAL, SEXES, Sex, opposite
from asympt._theory.steady_state import SteadyState, cauchy_euler, steady_state
from asympt._theory.substitution import Given, InSteps
from asympt._theory.symbols import INFECTED, RATIO, nth

_P, _Q, _C1, _C2 = sp.symbols("p q c_1 c_2")
_MEANINGS = {
    "r": "the risk, in partners a year",
    "eps": "the relative width of the acceptance kernel",
    "a": "the offset in the kernel's width, eps*(r + a)",
    "beta_F": "the chance per partnership that a woman is infected",
    "beta_M": "the chance per partnership that a man is infected",
    "c_1": "the multiple of the first solution",
    "c_2": "the multiple of the second solution",
    "p": "the power in w_M ~ r**(-p)",
    "q": "the constant w_F/w_M",
    "r_F": "the women's partner rate at r",
    "r_M": "the men's partner rate at r",
    "w_F": "the partnerships that women offer at r, r_F*N_F",
    "w_M": "the partnerships that men offer at r, r_M*N_M",
    "V_F": "the share of women infected at r",
    "V_M": "the share of men infected at r",
}


def derivation_document(derivation: Derivation) -> Program:
    """With no routines, which LaTeX does not need."""
    # The header names the scenario, where a long name can break across lines.
    unnamed = derivation.scenario and replace(derivation.scenario, name="the scenario above")
    latex = replace(derivation, scenario=unnamed).to_latex
    return Program(derivation_notes.title(derivation), derivation_notes.notes(derivation), latex)


def derivation_program(derivation: Derivation) -> Program:
    routines, states = _routines(derivation)
    notes = derivation_notes.code_notes(
        states, guarded=bool(routines[0].requires), with_scenario=derivation.scenario is not None
    )
    symbols = list(dict.fromkeys(symbol for routine in routines for symbol in routine.symbols))
    document = derivation_document(derivation)
    return replace(
        document,
        notes={**document.notes, **notes},
        formulas=derivation_notes.formulas(routines, states),
        routines=routines,
        sample=partial(sample, derivation.scenario, symbols),
    )


@lru_cache(maxsize=4)  # One derivation often goes into several languages.
def _routines(derivation: Derivation) -> tuple[tuple[Routine, ...], dict[Sex, SteadyState]]:
    form = TermForm(derivation)
    system, write = form.system, form.write
    requires = () if system.is_short else _layer_range(write(RATIO))

    def complete(routine: Routine, *extra: sp.Expr) -> Routine:
        used = form.definitions([*routine.results.values(), *requires])
        return _with_arguments(replace(routine, requires=requires), used, (R, EPS, *extra))

    summary = "C0-C5 of the paper's system (14), and K0-K5 of its regularised system (20)."
    arrays = {"C": system.C(write), "K": system.K(write)}
    routines = [complete(Routine("coefficients", summary, (), arrays=arrays))]
    for sex in SEXES:
        summary = f"The {PLURAL[sex]}'s rate of infection."
        jets = (nth(INFECTED[opposite(sex)], m) for m in range(len(system.table(sex))))
        routines.append(
            complete(Routine(f"lambda_{sex}", summary, (), system.rate(sex, write)), *jets)
        )
    states = {}
    for sex in SEXES:
        states[sex], definitions = _steady_state(derivation, sex)
        routines += _steady_routines(derivation, sex, states[sex], definitions)
    return tuple(routines), states


def _layer_range(q: sp.Expr) -> tuple[sp.Expr, ...]:
    return () if q.is_number else (q >= 0, q <= LARGEST_Q)


def _with_arguments(
    routine: Routine, definitions: Mapping[sp.Symbol, sp.Expr], always: tuple[sp.Expr, ...]
) -> Routine:
    """Its arguments are the symbols in `always`, the others that it uses, and then the jets."""
    formulas = [*always, *routine.results.values(), *definitions.values(), *routine.requires]
    jets = jet_arguments(formulas, set())
    used = set().union(*(formula.free_symbols for formula in formulas)) - set(definitions)
    symbols = dict.fromkeys([*(x for x in always if x.is_Symbol), *sorted(used, key=str)])
    arguments = [Argument(symbol, _MEANINGS[symbol.name]) for symbol in symbols]
    for argument in sorted(jets.values(), key=lambda jet: jet.symbol.name.startswith("V")):
        meaning = _MEANINGS.get(argument.symbol.name, argument.meaning)
        arguments.append(Argument(argument.symbol, meaning))
    names = {jet: argument.symbol for jet, argument in jets.items()}
    return replace(
        routine,
        arguments=tuple(arguments),
        value=None if routine.value is None else routine.value.xreplace(names),
        arrays={k: tuple(x.xreplace(names) for x in v) for k, v in routine.arrays.items()},
        definitions={symbol: value.xreplace(names) for symbol, value in definitions.items()},
        small=EPS,
    )


def _steady_state(derivation: Derivation, sex: Sex) -> tuple[SteadyState, dict[sp.Symbol, sp.Expr]]:
    """The state, and the steps that it needs. In full, the general one of `layer` is too long."""
    system = derivation._system
    if system.given is not None or system.is_short:
        return steady_state(system, sex), {}
    steps = InSteps(system.terms, Given(sp.S.Zero, _Q, -_P / R), numbers=False)
    # Each power of r cancels, so the coefficients are taken at r = 1.
    rows = [[steps(term) for term in row] for row in system.table(sex)[:3]]
    c = [sp.Add(*(EPS**n * term for n, term in enumerate(row))).subs(R, 1) for row in rows]
    definitions = {name: value.subs(R, 1) for name, value in steps.steps(c)}
    assumes = "Assumes a = 0 and w_M ~ r**(-p), with q = w_F/w_M constant."
    return cauchy_euler(c, INFECTED[opposite(sex)], assumes, simplify=False), definitions


def _steady_routines(
    derivation: Derivation, sex: Sex, state: SteadyState, definitions: dict[sp.Symbol, sp.Expr]
) -> list[Routine]:
    if state.solution is None:
        return []
    whose = f"the steady state of the {PLURAL[sex]}'s equation"
    solution, parts = state.solution, []
    if state.exponent is not None and state.frequency is not None:
        parts = [
            Routine(f"steady_exponent_{sex}", f"The exponent s of {whose}.", (), state.exponent),
            Routine(
                f"steady_frequency_{sex}",
                f"The frequency omega of {whose}; NaN where it does not oscillate.",
                (),
                state.frequency,
            ),
        ]
        if state.frequency != 0:
            solution = R**state.exponent * _waves(state.frequency**2)
    whole = Routine(f"steady_state_{sex}", f"V_{opposite(sex)} in {whose}.", (), solution)
    requires = () if derivation._system.is_short or derivation.scenario else _layer_range(_Q)
    return [
        _with_arguments(replace(whole, requires=requires), definitions, (R, EPS, _C1, _C2)),
        *(_with_arguments(replace(part, requires=requires), definitions, (EPS,)) for part in parts),
    ]


def _waves(square: sp.Expr) -> sp.Expr:
    """Two real solutions, whether the frequency's square is positive, negative or zero."""
    phase = sp.sqrt(sp.Abs(square, evaluate=False), evaluate=False) * sp.log(R)
    cos, sin, cosh, sinh = (f(phase, evaluate=False) for f in (sp.cos, sp.sin, sp.cosh, sp.sinh))
    return sp.Piecewise(
        (_C1 * cos + _C2 * sin, sp.Gt(square, 0, evaluate=False)),
        (_C1 * cosh + _C2 * sinh, sp.Lt(square, 0, evaluate=False)),
        (_C1 + _C2 * sp.log(R), True),
        evaluate=False,
    )

"""A derivation, set out for reading."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from asympt._derivation.preface import LONGEST, preface
from asympt._formula.symbols import EPS, R
from asympt._scenario.model import Scenario
from asympt._support.types import PLURAL, SEXES, Sex, opposite
from asympt._theory.algebra import eps_powers, is_longer, tidy
from asympt._theory.method import ratio_name
from asympt._theory.regularise import regularised
from asympt._theory.steady_state import SteadyState, by_coefficients, steady_state
from asympt._theory.substitution import InNumbers
from asympt._theory.symbols import BETA, INFECTED, PARTNER_RATE, B, C, nth
from asympt._theory.system import System, Write
from asympt._theory.terms import TermTable
from asympt._typeset.layout import Formula, Section
from asympt._typeset.notation import as_text

_SYSTEM = (
    "λ_F = C0 V_M + C1 V_M′ + C2 V_M″ and λ_M = C3 V_F + C4 V_F′ + C5 V_F″. With these rates the "
    "equations for V_F and V_M are the paper's system (14)."
)
_REGULARISED = (
    "(14) is ill-posed, so the paper solves ∂V_F/∂t = (1 - V_F) [K0 V_M + K1 V_M′ + "
    "K2 (∂V_F/∂t + C0 V_F V_M)″], and likewise for V_M with K3, K4, K5 and C3."
)


def sections(system: System, scenario: Scenario | None) -> list[Section]:
    sheet = _Sheet(system, scenario)
    holds = system.method.holds.format(ratio=ratio_name(system.chooser))
    notes = [f"The method holds {holds}", *_system_notes(system)]
    found = [
        *preface(scenario),
        *sheet.definitions(),
        Section("Rates of infection", list(map(sheet.rate, SEXES)), intro=[system.method.summary]),
        Section("Coefficients of (14)", list(sheet.coefficients()), notes, [_SYSTEM]),
        Section(
            "Coefficients of the regularised system (20)",
            list(sheet.regularised()),
            intro=[_REGULARISED],
        ),
    ]
    for sex in SEXES:
        named = scenario is None and not system.is_short
        state = by_coefficients(system, sex) if named else steady_state(system, sex)
        found.append(_steady_section(sex, state, scenario))
    return found


class _Sheet:
    """Writes in the scenario's formulas where they stay short, and otherwise in q, b and w."""

    def __init__(self, system: System, scenario: Scenario | None) -> None:
        self.system, self.scenario = system, scenario
        self.named = system.terms.named(system.chooser) if system.terms.named else None
        self.is_general = scenario is None or not _stays_short(system)
        self.write: Write = system.exactly
        if self.is_general:
            self.write = (lambda t: tidy(system.by_name(t))) if system.is_short else system.by_name
        elif system.given is not None and not system.is_short:
            # b keeps its name, or SymPy would multiply each decimal constant into r + a.
            self.write = InNumbers(system.terms, replace(system.given, a=B - R)).gathered

    def definitions(self) -> Iterator[Section]:
        """The method's own names, with their values where those are short."""
        groups, values = (self.named.groups, self.named.values) if self.named else ((), {})
        for group in groups:
            formulas = []
            for name, value in (equation.args for equation in group.equations.values()):
                formulas.append(Formula.plain(name, self.system.by_name(value)))
                if name in values and not self.is_general:
                    formulas.append(Formula.plain(None, self.write(values[name])))
            yield Section(group.heading, formulas, group.notes, [group.intro])

    def rate(self, sex: Sex) -> Formula:
        infected, scale = INFECTED[opposite(sex)], self._scale(sex)
        if self.named is None:
            table = [list(map(self.write, row)) for row in self.system.table(sex)]
        elif sex == self.system.chooser:
            table = self.named.choosers
        else:
            table, scale = self.named.chosen, scale * sp.Symbol(f"matched_{sex}")
        powers: dict[int, dict[sp.Expr, sp.Expr]] = {}
        for m, row in enumerate(table):
            for n, term in enumerate(row):
                powers.setdefault(n, {})[nth(infected, m)] = term
        return Formula(sp.Symbol(f"lambda_{sex}"), powers, scale)

    def coefficients(self) -> Iterator[Formula]:
        rows = [(sex, row) for sex in SEXES for row in self._table(sex)[:3]]
        for name, (sex, row) in zip(C, rows, strict=True):
            yield self._series(name, row, self._scale(sex))

    def regularised(self) -> Iterator[Formula]:
        system = self.system
        in_full = not self.is_general or (system.is_short and self.scenario is None)
        explicit = system.K(self.write) if in_full else [None] * 6
        for i, (rule, value) in enumerate(zip(regularised(), explicit, strict=True)):
            yield Formula.plain(sp.Symbol(f"K{i}"), rule)
            powers = None if value is None else eps_powers(value)
            if powers is not None and not is_longer(value, LONGEST):
                terms = {n: tidy(term) if system.is_short else term for n, term in powers.items()}
                yield Formula(None, {n: {sp.S.One: term} for n, term in terms.items()})

    def _table(self, sex: Sex) -> TermTable:
        """The terms of λ/(β r_i), in the method's names unless they have short values."""
        if self.named is None or not self.is_general:
            return self.system.table(sex)
        rows, share = self.named.choosers, self.named.matched
        if sex != self.system.chooser:
            rows = [
                [sp.Add(*map(sp.Mul, row, share[n::-1])) for n in range(len(share))]
                for row in self.named.chosen
            ]
        return rows + [[]] * (3 - len(rows))

    def _scale(self, sex: Sex) -> sp.Expr:
        scale = BETA[sex] * PARTNER_RATE[sex]
        return scale if self.scenario is None else sp.factor_terms(self.system.exactly(scale))

    def _series(self, name: sp.Expr, row: list[sp.Expr], scale: sp.Expr) -> Formula:
        terms = {n: self.write(term) for n, term in enumerate(row) if self.write(term) != 0}
        if len(terms) <= 1:
            terms, scale = {n: scale * term for n, term in terms.items()}, sp.S.One
            if self.system.is_short:
                terms = {n: tidy(term) for n, term in terms.items()}
        return Formula(name, {n: {sp.S.One: term} for n, term in terms.items()}, scale)


def _stays_short(system: System) -> bool:
    """Whether every term is fit to show in the scenario's own formulas."""
    if not system.is_short:
        return system.briefly is not None
    terms = (term for sex in SEXES for row in system.table(sex) for term in row)
    return not any(is_longer(system.exactly(term), LONGEST) for term in terms)


def _system_notes(system: System) -> list[str]:
    notes = []
    if any(term != 0 for sex in SEXES for row in system.table(sex)[3:] for term in row):
        notes.append("(14), (20) and the steady state leave out the higher derivatives in λ.")
    if system.order < 2:
        notes.append("Below order 2 there is no second derivative to regularise, so K = C.")
    return notes


def _steady_section(sex: Sex, state: SteadyState, scenario: Scenario | None) -> Section:
    unknown, omega = INFECTED[opposite(sex)], sp.Symbol("omega")
    heading = f"Steady state of the {PLURAL[sex]}'s equation"
    equation = {nth(unknown, m): state.equation.coeff(nth(unknown, m)) for m in (2, 1, 0)}
    formulas, intro, notes = [Formula(sp.S.Zero, {0: equation})], state.assumes, []
    if state.frequency:
        s, c1, c2 = sp.symbols("s c_1 c_2")
        waves = c1 * sp.cos(omega * sp.log(R)) + c2 * sp.sin(omega * sp.log(R))
        values = {s: state.exponent, omega**2: state.frequency**2, unknown: R**s * waves}
        formulas += (Formula.plain(*pair) for pair in values.items())
        intro += " The solution has the exponent s, the frequency ω, and any constants c₁ and c₂."
        notes = [_oscillation(state, scenario)]
    elif state.solution is not None:
        formulas.append(Formula.plain(unknown, state.solution))
        intro += " c₁ is any constant." * (state.solution != 0)
    return Section(heading, formulas, notes, [intro])


def _oscillation(state: SteadyState, scenario: Scenario | None) -> str:
    limit = state.critical_eps
    if limit is None:
        return "It oscillates while ω² > 0."
    if limit in (0, sp.oo):
        return "It oscillates at every ε." if limit else "It does not oscillate at small ε."
    rounded = f" = {float(limit):.4g}" if limit.is_number and not limit.is_Float else ""
    note = f"It stops oscillating above ε = {as_text(limit)}{rounded}."
    if scenario is not None and scenario.eps < limit:
        assert state.exponent is not None and state.frequency is not None
        s, omega = (float(x.subs(EPS, scenario.eps)) for x in (state.exponent, state.frequency))
        note += f" At ε = {scenario.eps:g}, s = {s:.6g} and ω = {omega:.6g}."
    return note

"""The steady state C0 V + C1 V′ + C2 V″ = 0 of (14), as in Kirschner (1996), §4.1.1.

With a = 0 and power laws it is a Cauchy–Euler equation, whose solutions are powers of r.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sympy as sp

from asympt._formula.precise import own_precision
from asympt._formula.symbols import EPS, R
from asympt._support.brief import Brief
from asympt._support.types import PLURAL, Sex, opposite
from asympt._theory.algebra import eps_powers, tidy, tidy_by_eps
from asympt._theory.derivatives import log_slope
from asympt._theory.method import ratio_name
from asympt._theory.substitution import Given, InFull, InNumbers
from asympt._theory.symbols import INFECTED, OFFERS, RATIO, C, nth
from asympt._theory.system import System
from asympt._typeset.layout import Formula, Section
from asympt._typeset.notation import as_text
from asympt._typeset.symbolic import Typeset

# The symbols that a steady state may add to those of λ.
OWN_SYMBOLS = _P, _Q, _C1, _C2 = sp.symbols("p q c_1 c_2")


@dataclass(frozen=True, repr=False)
class SteadyState(Brief, Typeset):
    """The steady state of one sex's equation, which fixes the other sex's V.

    V = r^exponent (c_1 cos(frequency log r) + c_2 sin(frequency log r)) solves `equation` = 0, and
    oscillates for ε below `critical_eps`. Above it the frequency is imaginary, and V is a sum of
    two powers. `assumes` says what this rests on, or why the other fields are None; `equation` is
    then in the undefined functions C0(r) to C5(r).
    """

    equation: sp.Expr
    assumes: str
    solution: sp.Expr | None = None
    exponent: sp.Expr | None = None
    frequency: sp.Expr | None = None
    critical_eps: sp.Expr | None = None

    def _title(self, literal: Callable[[str], str]) -> str:
        return "Steady state"

    @cached_property
    def _sections(self) -> list[Section]:
        return [self._section("Its equation and solution")]

    def _section(self, heading: str) -> Section:
        unknown = sp.Symbol("V")
        s, omega, limit = sp.symbols("s omega eps_c")
        known = {sp.S.Zero: self.equation, unknown: self.solution, s: self.exponent}
        known |= {omega: self.frequency, limit: self.critical_eps}
        formulas = [Formula.plain(name, x) for name, x in known.items() if x is not None]
        legend = "It oscillates with exponent s and frequency ω, for ε below ε_c."
        return Section(heading, formulas, [self.assumes, *[legend] * bool(self.frequency)])


class SteadyStates(Typeset, dict[Sex, SteadyState]):
    """The steady state of each sex's equation."""

    def _title(self, literal: Callable[[str], str]) -> str:
        return "Steady states"

    @cached_property
    def _sections(self) -> list[Section]:
        return [x._section(f"The {PLURAL[sex]}'s equation") for sex, x in self.items()]


@own_precision()
def steady_state(system: System, sex: Sex) -> SteadyState:
    rows = system.table(sex)[:3]
    unknown = INFECTED[opposite(sex)]
    power_laws, assumes = _power_laws(system, any(_uses_ratio(system, row) for row in rows))
    if power_laws is not None:
        numbers = system.given is not None and not system.is_short
        write = (
            InNumbers(system.terms, power_laws).gathered
            if numbers
            else InFull(system.terms, power_laws)
        )
        # With V = r^s each power of r cancels, unless the terms are not linear in a varying q.
        size = power_laws.ratio if power_laws.ratio.has(R) and sex != system.chooser else 1
        finish = tidy if system.is_short else lambda term: term.xreplace({R: sp.S.One})
        c = [
            sp.Add(*(EPS**n * finish(write(term) / (size * R**m)) for n, term in enumerate(row)))
            for m, row in enumerate(rows)
        ]
        if not any(coefficient.has(R) for coefficient in c):
            return cauchy_euler(c, unknown, assumes, simplify=system.is_short or numbers)
        assumes = "Not of Cauchy–Euler form: the coefficients are not powers of r, since q varies."
    names = C[:3] if sex == "F" else C[3:]
    return SteadyState(sp.Add(*(c * nth(unknown, m) for m, c in enumerate(names))), assumes)


def by_coefficients(system: System, sex: Sex) -> SteadyState:
    """The general steady state in terms of C0(r) to C5(r), where they are too long to write out."""
    names = C[:3] if sex == "F" else C[3:]
    rows = system.table(sex)
    c = [name / R**m if any(rows[m]) else sp.S.Zero for m, name in enumerate(names)]
    assumes = _power_laws(system, with_ratio=True)[1]
    return cauchy_euler(c, INFECTED[opposite(sex)], assumes, simplify=False)


def cauchy_euler(
    c: list[sp.Expr], unknown: sp.Expr, assumes: str, *, simplify: bool
) -> SteadyState:
    """Solve c₀ V + c₁ r V′ + c₂ r² V″ = 0, where V = r^s needs c₀ + c₁ s + c₂ s(s - 1) = 0."""
    neat = tidy_by_eps if simplify else lambda expression: expression
    state = SteadyState(sp.Add(*(c[m] * R**m * nth(unknown, m) for m in range(3))), assumes)
    if c[2] == 0:
        if c[1] == 0:
            return replace(state, solution=sp.S.Zero)
        exponent = neat(-c[0] / c[1])
        return replace(state, solution=_C1 * R**exponent, exponent=exponent, frequency=sp.S.Zero)
    exponent = neat(sp.S.Half - c[1] / (2 * c[2]))
    square = neat(c[0] / c[2] - exponent**2)
    phase = sp.sqrt(square) * sp.log(R)
    waves = _C1 * sp.cos(phase, evaluate=False) + _C2 * sp.sin(phase, evaluate=False)
    return replace(
        state,
        solution=R**exponent * waves,
        exponent=exponent,
        frequency=sp.sqrt(square),
        critical_eps=_critical(c, square) if simplify else None,
    )


def _critical(c: list[sp.Expr], square: sp.Expr) -> sp.Expr | None:
    """The least ε at which the frequency's square stops being positive."""
    powers = eps_powers(square)
    if powers is not None and set(powers) <= {-2, 0}:
        fast, damping = powers[-2], -powers.get(0, sp.S.Zero)
        if fast.is_negative:
            return sp.S.Zero
        real = sp.Dummy(real=True)
        root = sp.sqrt(tidy(fast / damping).xreplace({_P: real})).xreplace({real: _P})
        return sp.oo if damping.is_nonpositive else root
    if square.free_symbols != {EPS}:
        return None
    discriminant = sp.Poly(sp.N(4 * c[0] * c[2] - (c[2] - c[1]) ** 2), EPS).terms_gcd()[1]
    if discriminant.TC() < 0:
        return sp.S.Zero
    roots = discriminant.nroots(maxsteps=200)
    return min((root for root in roots if root.is_positive), default=sp.oo)


def _uses_ratio(system: System, row: list[sp.Expr]) -> bool:
    return not system.is_short or any(term.has(RATIO, OFFERS["F"]) for term in row)


def _power_laws(system: System, with_ratio: bool) -> tuple[Given | None, str]:
    """The power laws that the population is, or tends to, and a sentence that says which."""
    given, offers = system.given, f"w_{opposite(system.chooser)}"
    ratio = ratio_name(system.chooser)
    if given is None:
        assumes = (
            f"Assumes a = 0 and {offers} ∝ r^(-p) for some power p"
            + f", with {ratio} constant" * with_ratio
        )
        return Given(sp.S.Zero, _Q, -_P / R), f"{assumes}."
    slopes = [given.log_slope, tidy(log_slope(given.ratio)) if with_ratio else sp.S.Zero]
    powers = [_power_at_infinity(slope) for slope in slopes]
    for name, power in zip((offers, ratio), powers, strict=True):
        if power is None:
            return None, f"Not of Cauchy–Euler form: {name} does not tend to a power of r."
    offers_power, ratio_power = powers
    q, laws = sp.S.One, f"{offers} ∝ r^({as_text(offers_power)})"
    if with_ratio:
        size = given.ratio / R**ratio_power
        q = (sp.limit(size, R, sp.oo) if size.has(R) else size) * R**ratio_power
        laws += f" and {ratio} = {as_text(q)}"
        if not (system.is_short if q.has(R) else system.method.admits(np.array(float(q)))):
            return None, f"Not of Cauchy–Euler form: q tends to {as_text(q)} at large r."
    exact = all(tidy(R * slope) == power for slope, power in zip(slopes, powers, strict=True))
    if not exact:
        assumes = (
            f"Holds only at large r, where a is negligible and the population tends to {laws}."
        )
    elif given.a != 0:
        assumes = f"Assumes a = 0, not {given.a}, so it holds for r ≫ a; {laws}."
    else:
        assumes = f"Exact, as a = 0 and {laws}."
    return Given(sp.S.Zero, q, offers_power / R), assumes


def _power_at_infinity(slope: sp.Expr) -> sp.Expr | None:
    """The k for which f ~ r^k, from f′/f."""
    if not slope.is_rational_function(R):
        return None
    above, below = (sp.Poly(part, R) for part in sp.fraction(sp.together(R * slope)))
    if above.degree() > below.degree():
        return None
    return above.LC() / below.LC() if above.degree() == below.degree() else sp.S.Zero

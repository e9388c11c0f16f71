"""`layer` in named moments, which is how `derive` shows it.

The partners' density in z is κ₀ φ exp(-κ₀Q)/q, times the exponential of a series in ε. For any such
weight, with tilt = Σ εⁿ Xₙ, joint cumulants under the leading density give

    ⟨g⟩ = Σ_k Cum(g, tilt, ..., tilt)/k!,        log E[exp(tilt)] = Σ_k Cum(tilt, ..., tilt)/k!,

with k tilts in each. The first gives the partners' moments, and the second each κₙ.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import factorial, prod
from typing import Any

import sympy as sp
from sympy.polys.rings import PolyElement
from sympy.utilities.iterables import partitions

from asympt._formula.symbols import EPS, Z
from asympt._support.types import PLURAL, Sex, opposite
from asympt._theory.layer_ring import TAIL, LayerRing
from asympt._theory.symbols import RATIO, B, kappa
from asympt._theory.terms import EquationGroup, Named, TermTable

_PERSON = {"F": "woman", "M": "man"}


class Cumulant(sp.Function):
    """The joint cumulant of functions of z, written E[g], Var(g), Cov(g, h) or Cum(g, h, ...)."""

    def _parts(self, printer: Any) -> tuple[str, str, str, str]:
        first, *rest = self.args
        if not rest:
            return "E", "[", printer._print(first), "]"
        if rest == [first]:
            return "Var", "(", printer._print(first), ")"
        return "Cum" if rest[1:] else "Cov", "(", ", ".join(map(printer._print, self.args)), ")"

    def _sympystr(self, printer: Any) -> str:
        return "".join(self._parts(printer))

    def _latex(self, printer: Any) -> str:
        return r"\operatorname{{{}}}\left{}{}\right{}".format(*self._parts(printer))


def named_moments(
    ring: LayerRing, kernel: sp.Expr | None, choosers: TermTable, chosen: TermTable, chooser: Sex
) -> Named:
    order, other = ring.order, opposite(chooser)
    T, S, m, g = ([sp.Symbol(f"{name}_{n}") for n in range(order + 1)] for name in "TSmg")
    tilts = {
        chooser: [T[n] - kappa(n) * TAIL for n in range(order + 1)],
        other: [S[n] + kappa(n) * TAIL for n in range(order + 1)],
    }
    powers = range(1, order + 1)
    offers = _log(ring, ring.offers(), ring.kappas[0, 0] ** 0)
    pressure = _log(ring, ring.pressure(-ring.z, ring.z), ring.kappas[0, 0])
    ahead, behind = (ring.expressions(ring.deepening(z - ring.u)) for z in (ring.z, 0))

    def depth(n: int) -> dict[sp.Expr, sp.Expr]:
        """From log(κ/κ₀) + log E[exp(tilt)] = 0, where κₙ has the factor 1/κ₀ - E[Q]."""
        known = pressure[n].subs(Z, 0) - kappa(n) / kappa(0) + _cumulants([], tilts[chooser], n)
        known += Cumulant(T[n]) - Cumulant(tilts[chooser][n])
        tilt = offers[n] - ahead[n] + kappa(n) * TAIL
        return {T[n]: _gathered(ring, tilt), kappa(n): -RATIO * known / (1 - RATIO)}

    def moment(sex: Sex, power: int, n: int) -> sp.Expr:
        """The coefficient of εⁿ in ⟨z^power⟩."""
        sign = 1 if sex == chooser else -1
        return _cumulants([Z**power], tilts[sex], n, sign) if n else m[power]

    def offset(sex: Sex, power: int, n: int) -> sp.Expr:
        """The same for the partners' offset in widths, which is z, or else -z/(1 + εz)."""
        if sex == chooser:
            return moment(sex, power, n)
        terms = (sp.binomial(-power, j) * moment(sex, power + j, n - j) for j in range(n + 1))
        return (-1) ** power * sp.Add(*terms)

    corrections: dict[sp.Expr, sp.Expr] = {}
    for n in powers[:-1]:
        tilt = behind[n] - pressure[n] + pressure[n].subs(Z, 0) - kappa(n) * TAIL
        corrections |= depth(n) | {S[n]: _gathered(ring, tilt)}
    values = {kappa(n): kappa(n) for n in range(order + 1)} | {g[n]: chosen[0][n] for n in powers}
    values |= {m[n]: factorial(n) * choosers[n][n] / B**n for n in powers}
    tables: dict[Sex, TermTable] = {}
    for sex, table in ((chooser, choosers), (other, _over_first_row(chosen))):
        tables[sex] = [[sp.S.One]]
        for power in powers:
            size, row = B**power / factorial(power), [offset(sex, power, 0)]
            for n in range(1, order + 1 - power):
                row.append(sp.Symbol(f"c_{sex}{f'{power}{n}' * (order > 2)}"))
                corrections[row[n]] = offset(sex, power, n)
                values[row[n]] = table[power][power + n] / size
            tables[sex].append([sp.S.Zero] * power + [size * term for term in row])

    leading = {kappa(0): -sp.log(1 - RATIO)} | {m[n]: Cumulant(Z**n) for n in powers}
    share = (depth(order) if order else {}) | {g[n]: chosen[0][n] for n in powers}
    matched = [RATIO, *g[1:]]
    share[sp.Symbol(f"matched_{other}")] = sp.Add(*(EPS**n * x for n, x in enumerate(matched)))
    words = _words(chooser, kernel, order)
    groups = [
        EquationGroup(
            *text, {str(name): sp.Eq(name, x, evaluate=False) for name, x in found.items()}
        )
        for text, found in zip(words, (leading, corrections, share), strict=True)
        if found
    ]
    return Named(groups, tables[chooser], tables[other], matched, values)


def _log(ring: LayerRing, series: PolyElement, first: PolyElement) -> list[sp.Expr]:
    """log(series/first) by powers of ε, where `first` is the series at ε = 0."""
    found, power = [sp.S.Zero] * (ring.order + 1), first**0
    for k in range(1, ring.order + 1):
        power = ring.times(power, first - series)
        divisor = k * ring.expression(first) ** k
        found = [
            x - sp.expand(y / divisor) for x, y in zip(found, ring.expressions(power), strict=True)
        ]
    return found


def _cumulants(fixed: list[sp.Expr], tilt: Sequence[sp.Expr], n: int, sign: int = 1) -> sp.Expr:
    """The coefficient of εⁿ in Σ_k Cum(fixed, sign tilt, ..., sign tilt)/k!."""
    total = sp.S.Zero
    for parts in partitions(n):
        tilts = [tilt[i] for i in sorted(parts) for _ in range(parts[i])]
        total += (
            sign ** len(tilts) * Cumulant(*fixed, *tilts) / prod(map(factorial, parts.values()))
        )
    return total


def _over_first_row(table: TermTable) -> TermTable:
    """Each row's series in ε, divided by the first row's."""
    found: TermTable = [[] for _ in table]
    for row, quotient in zip(table, found, strict=True):
        for n, term in enumerate(row):
            known = sp.Add(*(x * table[0][n - j] for j, x in enumerate(quotient)))
            quotient.append((term - known) / table[0][0])
    return found


def _gathered(ring: LayerRing, total: sp.Expr) -> sp.Expr:
    """As few products as it takes, each of a function of r and a function of z."""
    pairs = [term.as_independent(*ring.of_z) for term in sp.Add.make_args(sp.expand(total))]
    ways = []
    for side in (0, 1):
        sums: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for pair in pairs:
            number, common = pair[side].as_coeff_Mul()
            sums[common] += number * pair[1 - side]
        ways.append([common * sp.factor_terms(rest) for common, rest in sums.items()])
    return sp.Add(*min(ways, key=len))


def _words(chooser: Sex, kernel: sp.Expr | None, order: int) -> list[tuple[str, str]]:
    other = opposite(chooser)
    one, another, chosen = _PERSON[chooser], _PERSON[other], PLURAL[other]
    shape = "the standard normal density" if kernel is None else f"{kernel} over its integral"
    partial = " P_n(z) is the upper tail of z^n φ." * (kernel is not None and order > 0)
    names = (
        f"c_{chooser} and c_{other} are the terms in ε of the partners' mean, in kernel widths."
        if order == 2
        else "c_ijn is the term in ε^n of the j-th moment of sex i's partners, in kernel widths. "
        "Cum is the joint cumulant."
    )
    tilt = f"a {one}'s partners have their density multiplied by exp(Σ ε^n (T_n - κ_n Q))"
    return [
        (
            f"The layer of {chosen} already taken",
            f"A partner has the risk r + εbz. φ(z) is {shape}, and Q(z) its upper tail.{partial} "
            f"The share of {chosen} still free is about exp(-κQ), in a layer of depth "
            f"κ = κ₀ + εκ₁ + …. So at leading order a {one}'s partners have the density "
            "κ₀ φ exp(-κ₀Q)/q in z, with which E, Var and Cov are taken.",
        ),
        (
            "Corrections to the partners",
            f"Beyond leading order, {tilt}, and each κ_n keeps its total at 1. A {another}'s "
            f"partners lie at r - εbz/(1 + εz), with the factor exp(-Σ ε^n (S_n + κ_n Q)). {names}",
        ),
        (
            "The share of partnerships that form",
            f"Beyond leading order, {tilt}. " * (order == 1)
            + f"The {chosen} find only the share matched_{other} of the partners that they want.",
        ),
    ]

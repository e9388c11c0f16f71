"""Watson's lemma for a general phase: the series of ∫₀ A(u) exp(-X p u^μ (1 + P(u))) du.

Expanding exp(-X p u^μ P) and integrating term by term, with s = (e + 1)/μ, gives

    Σ_e (X p)^-s / μ · Σ_k (-1)^k Γ(s + k)/k! · [u^e] A P^k,

which is Perron's formula. A factor log^m u takes m derivatives by e.

A contour that crosses a ray of steepest ascent, between the valleys at arg u = ±π/μ, gets the
difference of two such integrals. That is 2i sin(πs) times the above, with (-X p)^-s in place of
(X p)^-s, and so holds at saddles, poles and branch points alike (Hankel's loop, DLMF 5.9.2).
"""

import math
from dataclasses import dataclass

import sympy as sp

from asympt._integrals.series.power_series import Exponent, Series
from asympt._integrals.series.ring import Polynomial, Ring
from asympt._support.errors import InputError

MAX_POWER = 3000


@dataclass(frozen=True)
class Contribution:
    """factor · polynomial · X^-power."""

    power: sp.Expr
    factor: sp.Expr
    polynomial: Polynomial


@dataclass(frozen=True)
class LocalForm:
    """The phase above its minimum, on one side of it: steepness · u^degree · (1 + shape)."""

    steepness: sp.Expr
    degree: sp.Expr
    shape: Series


def watson(
    amplitude: Series,
    form: LocalForm,
    log_scale: Polynomial,
    depth: Exponent,
    *,
    loop: bool = False,
) -> tuple[list[Contribution], sp.Expr]:
    """The contributions, and the power of 1/X from which on some are missing, which may be oo.

    `log_scale` stands for log X.
    """
    ring = amplitude.ring
    columns: dict[Exponent, list[tuple[int, Polynomial]]] = {}
    precision = math.inf
    for k, row in enumerate(form.shape.powers(amplitude, amplitude.lead + depth)):
        precision = min(precision, row.precision)
        for e, c in row.terms.items():
            columns.setdefault(e, []).append((k, c))
    moments: dict[sp.Expr, _Moments] = {}
    contributions = []
    logs = max((max(c.by_log()) for column in columns.values() for _, c in column), default=0)
    for e in sorted(e for e in columns if e < precision):
        power = sp.expand((amplitude.shift + e + 1) / form.degree)
        whole = int(sp.ceiling(power)) - 1 if power.is_Rational else 0
        if whole > MAX_POWER:
            raise InputError(
                f"A term's power passes the limit of {MAX_POWER}. Ask for fewer terms."
            )
        base = power - whole
        if base not in moments:
            moments[base] = _Moments(ring, base, form, log_scale, logs, loop)
        total = ring.dot(
            (part, moments[base](whole + k, m).scaled((-1) ** k, math.factorial(k)))
            for k, c in columns[e]
            for m, part in c.by_log().items()
        )
        if total:
            total *= ring(form.steepness ** -sp.sign(whole)) ** abs(whole)
            contributions.append(Contribution(power, moments[base].factor, total))
    if precision == math.inf:
        return contributions, sp.oo
    return contributions, sp.expand((amplitude.shift + precision + 1) / form.degree)


class _Moments:
    """(d/μ ds)^m of Γ(s + j) (X p)^-s at s = base, in units of Γ(base) (X p)^-base.

    Derivatives are read off from series in δ = s - base, as far as δ^logs.
    """

    def __init__(
        self, ring: Ring, base: sp.Expr, form: LocalForm, log: Polynomial, logs: int, loop: bool
    ) -> None:
        self.ring, self.base, self.degree = ring, base, form.degree
        steepness = -form.steepness if loop else form.steepness
        self.factor = sp.gamma(base) * steepness**-base / form.degree
        self.depth = logs + 1 + loop  # The sine cancels a pole of Γ.
        exponent = Series(ring, {}, self.depth)
        if logs:
            slope = (log + ring(sp.expand_log(sp.log(steepness)))).scaled(-1)
            exponent += Series(ring, {1: slope})
        for i in range(1, logs + 1):
            exponent += Series(ring, {i: ring(sp.polygamma(i - 1, base) / math.factorial(i))})
        self.series = {0: exponent.exp(self.depth)}
        if loop:
            sines = (sp.pi**k * sp.sin(sp.pi * (base + sp.S(k) / 2)) for k in range(self.depth))
            taylor = ((k, ring(2 * sp.I * c / math.factorial(k))) for k, c in enumerate(sines))
            self.series[0] *= exponent.with_terms(taylor, self.depth)

    def _step(self, j: int) -> Series:
        """Γ(s + j + 1)/Γ(s + j)."""
        ring = self.ring
        return Series(ring, {1: ring.one}) + Series.constant(ring(self.base) + ring(j))

    def __call__(self, j: int, m: int) -> Polynomial:
        ring = self.ring
        while j not in self.series and (last := max(self.series)) < j:
            self.series[last + 1] = self.series[last] * self._step(last)
        while j not in self.series and (first := min(self.series)) > j:
            inverse = self._step(first - 1).power(sp.S.NegativeOne, self.depth)
            self.series[first - 1] = self.series[first] * inverse
        coefficient = self.series[j].terms.get(m, ring.zero)
        return coefficient * ring(math.factorial(m) / self.degree**m) if m else coefficient

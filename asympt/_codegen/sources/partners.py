"""The routines of a method with no series: its groups of partners, as piecewise polynomials."""

from functools import lru_cache
from itertools import product
from random import Random

import numpy as np
import sympy as sp

from asympt._codegen.languages.comments import formula_text
from asympt._codegen.program.piecewise import DEGREE, JUMP, PiecewisePolynomial, fit_pieces
from asympt._codegen.program.routines import Argument, Program, Routine
from asympt._codegen.sources import derivation_notes
from asympt._codegen.sources.derivation import derivation_document
from asympt._derivation import Derivation
from asympt._formula.symbols import R
from asympt._methods.lookup import method_named
from asympt._scenario import Scenario
from asympt._support.errors import InputError, warn
from asympt._support.types import PLURAL, SEXES, Array, Sex

DEFAULT_TOL = 1e-4
_QUANTITIES = ("share", "offset", "variance")
_GROUPS = ("met at the upper front", "met by back-fill")
# The fit keeps this share of the tolerance for the risks between its samples.
_MARGIN = 0.5
_TESTED = 20_000
# This near a break, relatively, lie jumps and vertical tangents, which doubles cannot place.
_BESIDE_A_BREAK = 1e-10


def partners_program(derivation: Derivation, tol: float) -> Program:
    scenario = derivation.scenario
    if scenario is None:
        raise InputError(f"Code for '{derivation.method}' holds its solution, so name a scenario.")
    tables, error = _tables(scenario, derivation.method, tol)
    if error > tol:
        warn(f"The polynomials missed the tolerance {tol:g}: their error reaches {error:.1e}.")
    breaks = next(iter(tables.values())).breaks
    lo, hi = (sp.Float(x) for x in breaks[[0, -1]])
    routines = [_partners(tables, sex, (lo <= R, hi >= R)) for sex in SEXES]
    exposures = {f"exposure_{s}": scenario.beta(s) * scenario.partner_rate(s) for s in SEXES}
    for (name, value), sex in zip(exposures.items(), SEXES, strict=True):
        summary = (
            f"The {PLURAL[sex]}'s rate of infection a year if every wished-for partner has it."
        )
        routines.append(Routine(name, summary, routines[0].arguments, value))
    notes = {
        "Tables": f"polynomials of degree {DEGREE} in pieces, for eps = {scenario.eps:g} alone, "
        f"to the tolerance {tol:g}. Against the method at {_TESTED} further risks the largest "
        f"error is {error:.1e}, leaving out those within a relative {_BESIDE_A_BREAK:g} of a "
        "break. That of a share is absolute. That of an offset is taken over the "
        "larger of its size and the kernel's width, and that of a variance over the larger of "
        "itself and the width squared; both are then multiplied by the group's share.",
        "Range": f"results are NaN unless {float(lo):g} <= r <= {float(hi):g}.",
    }
    rate = "exposure*sum(share*(V(r + offset - s) + V(r + offset + s))/2), where s = sqrt(variance)"
    formulas = {"lambda": f"{rate}, or less if that would leave the range"}
    document = derivation_document(derivation)

    def sample(random: Random) -> dict[sp.Symbol, float]:
        """From any piece, and now and then from outside the range."""
        ends = random.choice(list(tables.values())).breaks.tolist()
        i = random.randrange(len(ends) - 1)
        return {R: random.uniform(ends[i], ends[i + 1]) if random.random() > 0.1 else ends[0] - 1}

    return Program(
        f"Each sex's groups of partners, by the {derivation.method} method",
        derivation_notes.notes(derivation) | notes,
        document.latex,
        formulas | {name: formula_text(value) for name, value in exposures.items()},
        tuple(routines),
        sample,
        tables=tuple(tables.values()),
    )


def _partners(tables: dict[tuple, PiecewisePolynomial], sex: Sex, requires: tuple) -> Routine:
    share, offset, variance = (
        [tables[sex, quantity, group].of(R) for group in range(len(_GROUPS))]
        for quantity in _QUANTITIES
    )
    return Routine(
        f"partners_{sex}",
        f"The partners of {PLURAL[sex]}, first those {' and then those '.join(_GROUPS)}: "
        "their share of all who are wished for, their mean risk less r, and its variance.",
        (Argument(R, "the risk, in partners a year"),),
        arrays={
            "share": tuple(_clipped(x, 1) for x in share),
            "offset": tuple(offset),
            "variance": tuple(map(_clipped, variance)),
        },
        requires=requires,
    )


def _clipped(value: sp.Expr, most: float | None = None) -> sp.Expr:
    above = [] if most is None else [(most, sp.Gt(value, most, evaluate=False))]
    return sp.Piecewise((0, sp.Lt(value, 0, evaluate=False)), *above, (value, True), evaluate=False)


@lru_cache(maxsize=4)  # One fit often goes into several languages.
def _tables(
    scenario: Scenario, name: str, tol: float
) -> tuple[dict[tuple, PiecewisePolynomial], float]:
    """The tables by sex, quantity and group, and their largest error at risks not fitted."""
    method = method_named(name)
    assert method.knots is not None
    knots = method.knots(scenario)
    fitted = _samples(scenario, name, knots, tol)
    place = np.random.default_rng(0).random(_TESTED) * (len(knots) - 1)
    tested = np.interp(place, np.arange(len(knots)), knots)
    samples, tests = (_values(scenario, name, r, tol) for r in (fitted, tested))
    tables, error = {}, 0.0
    for (sex, quantity, group), (values, scale) in samples.items():
        summary = f"The {quantity} of the {PLURAL[sex]}'s partners {_GROUPS[group]}."
        pieces = fit_pieces(fitted, values, _MARGIN * tol * scale)
        table = PiecewisePolynomial(f"table_{quantity}_{sex}{group}", summary, *pieces)
        values, scale = tests[sex, quantity, group]
        gap = np.abs(
            tested - table.breaks[np.searchsorted(table.breaks, tested) - np.array([[1], [0]])]
        )
        clear = gap.min(axis=0) > _BESIDE_A_BREAK * np.abs(tested)
        error = max(error, float((np.abs(table(tested) - values) / scale)[clear].max()))
        tables[sex, quantity, group] = table
    return tables, error


def _samples(scenario: Scenario, name: str, knots: Array, tol: float) -> Array:
    """Risks between which every quantity is a straight line, to well within the tolerance."""
    # Both sides of each knot, since a function may jump there.
    sides = np.outer(knots, [1 - JUMP / 4, 1 + JUMP / 4]).ravel()
    found = [np.unique(np.r_[knots[[0, -1]], sides].clip(*knots[[0, -1]]))]
    low, high = found[0][:-1], found[0][1:]
    while (wide := high - low > JUMP * (np.abs(high) + 1e-3)).any():
        low, high = low[wide], high[wide]
        found.append(middle := (low + high) / 2)
        bent = np.zeros(len(low), dtype=bool)
        for values, scale in _values(scenario, name, np.r_[low, middle, high], tol).values():
            bend = np.diff(values.reshape(3, -1), 2, axis=0)[0]
            bent |= np.abs(bend) > _MARGIN * tol / 2 * scale.reshape(3, -1).min(axis=0)
        low, high = np.r_[low[bent], middle[bent]], np.r_[middle[bent], high[bent]]
    return np.unique(np.concatenate(found))


def _values(
    scenario: Scenario, name: str, r: Array, tol: float
) -> dict[tuple, tuple[Array, Array]]:
    """Each quantity at r, and the scale against which its error counts."""
    partners = method_named(name).partners
    assert partners is not None
    found, width, values = partners(scenario, r), scenario.eps * (r + float(scenario.a)), {}
    for sex, group in product(SEXES, range(len(_GROUPS))):
        own = found[sex]
        share, offset, variance = own.shares[group], own.risks[group] - r, own.variances[group]
        weight = np.maximum(share, tol)
        values[sex, "share", group] = share, np.ones(len(r))
        values[sex, "offset", group] = offset, np.maximum(np.abs(offset), width) / weight
        values[sex, "variance", group] = variance, np.maximum(variance, width**2) / weight
    return values

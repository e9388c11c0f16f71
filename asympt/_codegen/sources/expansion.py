"""The one routine of an expansion, or of any SymPy expression."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

import sympy as sp

from asympt._codegen.languages.comments import formula_text
from asympt._codegen.program.functions import NATIVE, REWRITTEN
from asympt._codegen.program.routines import Argument, Program, Routine
from asympt._codegen.sources.series_latex import typeset
from asympt._codegen.sources.special import routine_for
from asympt._codegen.sources.unknowns import differentiated, fresh_symbol, jet_arguments
from asympt._integrals import Expansion
from asympt._integrals.parameter import Parameter
from asympt._integrals.reading import read_number
from asympt._integrals.series.waves import rectangular
from asympt._support.errors import InputError

_PARAMETER_SETS = 8


def expansion_program(expansion: Expansion, start: float | str | None = None) -> Program:
    x, parameter = expansion.parameter, expansion._parameter
    size, limit = ("large", "infinity") if parameter.large else ("small", "0 from above")
    parts = sp.Tuple(expansion.prefactor, *expansion._bare_terms)
    (prefactor, *terms), arguments = _in_arguments(parts, [Argument(x, f"the {size} parameter")])
    assumed = _assumptions(parameter, {argument.symbol for argument in arguments})
    values = {"expansion": ("sum", prefactor * sp.Add(*terms))}
    if sp.Tuple(*terms).has(sp.I):
        real, imaginary = _real_and_imaginary(terms, parameter)
        values = {
            "expansion_real": ("real part of the sum", prefactor * real),
            "expansion_imag": ("imaginary part of the sum", prefactor * imaginary),
        }
    routines = tuple(
        Routine(
            name,
            f"The {what} of the expansion's terms.",
            tuple(arguments),
            _with_signs_as_cosines(value, x),
            requires=(sp.Gt(x, 0, evaluate=False), *assumed),
            small=1 / x if parameter.large else x,
        )
        for name, (what, value) in values.items()
    )
    routine = routines[0]
    remainder = None if expansion.remainder == 0 else expansion._bare_remainder
    error = "is zero" if remainder is None else f"is O({expansion.prefactor * remainder})"
    series = " + ".join(map(str, terms or [0])).replace("+ -", "- ")
    notes = {
        "Expanded": f"the {expansion.description}.",
        "Method": f"{expansion.method}, to {len(terms)} non-zero term{'s' * (len(terms) != 1)}.",
        "Valid": " ".join([f"as {x} tends to {limit}; the remainder {error}.", *expansion.notes]),
        "Range": f"{' and '.join(map(str, routine.requires))}; code gives NaN elsewhere.",
    }
    formulas = {"expansion": formula_text(series if prefactor == 1 else f"{prefactor}*({series})")}
    if start is not None:
        bound, first = expansion.bound(start), read_number(start, "the bound's start")
        holds = (sp.Ge if parameter.large else sp.Le)(x, first, evaluate=False)
        summary = (
            f"A proved bound on the truncation error, for {holds}; the result is NaN elsewhere."
        )
        routines += (
            replace(
                routine,
                name="expansion_bound",
                summary=summary,
                value=bound,
                requires=(*routine.requires, holds),
            ),
        )
        notes["Bound"] = f"|integral - expansion| <= {bound} for {holds}. Rounding is not included."
        formulas["expansion_bound"] = formula_text(bound)
    return Program(
        "The asymptotic expansion of an integral",
        notes,
        partial(typeset, "I", expansion.prefactor, expansion._bare_terms, remainder),
        formulas,
        routines,
        partial(_sample, routine, parameter),
    )


def _real_and_imaginary(terms: list[sp.Expr], parameter: Parameter) -> sp.Tuple:
    total = sp.Add(*terms)
    twins = {s: parameter.twins.get(s, sp.Dummy(real=True)) for s in total.free_symbols}
    twins[parameter.symbol] = sp.Dummy(positive=True)
    parts = sp.Tuple(*rectangular(total.xreplace(twins), parameter.assumptions))
    return parts.xreplace({twin: symbol for symbol, twin in twins.items()})


def _with_signs_as_cosines(value: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Not every language raises -1 to a power that is a float."""
    signs = (power for power in value.atoms(sp.Pow) if power.base == -1 and power.has(x))
    return value.xreplace({power: sp.cos(sp.pi * power.exp, evaluate=False) for power in signs})


def formula_program(formula: sp.Expr) -> Program:
    if formula.has(sp.Order):
        raise InputError("The formula holds an order term. Drop it with .removeO().")
    (value,), arguments = _in_arguments(sp.Tuple(formula), [])
    arguments = arguments or [Argument(sp.Symbol("x"), "not used, except for its shape")]
    routine = Routine("formula", "The value of the formula.", tuple(arguments), value)
    return Program(
        "A formula",
        {"Valid": "wherever the formula is real."},
        partial(typeset, "f", sp.S.One, formula.as_ordered_terms()),
        {"formula": formula_text(value)},
        (routine,),
        partial(_sample, routine, None),
    )


def _assumptions(parameter: Parameter, known: set[sp.Symbol]) -> list[Any]:
    """The inequalities that the expansion assumes of the arguments."""
    originals = {twin: symbol for symbol, twin in parameter.twins.items()}
    found = []
    for symbol in sp.ordered((known & parameter.twins.keys()) - {parameter.symbol}):
        twin = parameter.twins[symbol]
        if twin in parameter.assumptions.bounds:
            lower, upper = (x.xreplace(originals) for x in parameter.assumptions.bounds[twin])
        else:
            lower, upper = 0 if twin.is_nonnegative else -sp.oo, 0 if twin.is_nonpositive else sp.oo
        # The ends are let in, since the bounds do not record whether they are open.
        for relation, bound in ((sp.Ge, sp.S(lower)), (sp.Le, sp.S(upper))):
            if not bound.is_infinite and bound.free_symbols <= known:
                found.append(relation(symbol, bound, evaluate=False))
    return found


def _in_arguments(parts: sp.Tuple, first: Sequence[Argument]) -> tuple[sp.Tuple, list[Argument]]:
    """The formulas in symbols alone, and an argument for each symbol."""
    parts = differentiated(parts)
    given = {argument.symbol for argument in first}
    taken = {symbol.name for symbol in parts.free_symbols | given}
    jets = jet_arguments(parts, taken)
    parts = parts.xreplace({jet: argument.symbol for jet, argument in jets.items()})
    supplied = {
        call: Argument(fresh_symbol(f"{call.func.__name__}_value", taken), f"the value of {call}")
        for call in sp.ordered(set(_unavailable(parts)))
    }
    parts = parts.xreplace({call: argument.symbol for call, argument in supplied.items()})
    used = parts.free_symbols
    made = [x for x in dict.fromkeys([*jets.values(), *supplied.values()]) if x.symbol in used]
    others = used - given - {argument.symbol for argument in made}
    parameters = [Argument(x, f"the parameter {x.name}") for x in sorted(others, key=sp.srepr)]
    return parts, [*first, *parameters, *made]


def _unavailable(formula: sp.Expr) -> Iterator[sp.Expr]:
    """Calls that the languages cannot make, such as besselj(0, a). The caller supplies them."""
    parts = sp.preorder_traversal(formula)
    for part in parts:
        if not isinstance(part, sp.Expr) or part.is_Atom or part.is_Add or part.is_Mul:
            continue
        if part.is_number:
            parts.skip()
        elif not (part.func in (*NATIVE, *REWRITTEN, sp.Pow, sp.Piecewise) or routine_for(part)):
            parts.skip()
            yield part


def _sample(
    routine: Routine, parameter: Parameter | None, random: Random
) -> dict[sp.Symbol, float]:
    """The expansion's parameter is from 2 to 500, or the reciprocal, and the assumptions hold."""
    point = {symbol: _draw(symbol, random) for symbol in routine.symbols}
    if parameter is not None:
        twins = {twin: symbol for symbol, twin in parameter.twins.items() if symbol in point}
        allowed = random.choice(parameter.assumptions.samples(twins, _PARAMETER_SETS))
        point |= {twins[twin]: float(value) for twin, value in allowed.items()}
        size = 10 ** random.uniform(0.3, 2.7)
        point[parameter.symbol] = size if parameter.large else 1 / size
    return point


def _draw(symbol: Any, random: Random) -> float:
    """Mostly positive and of order one, but with the sign and wholeness that the symbol has."""
    size = random.uniform(0.2, 2) * random.choice([1, 1, 1, 4])
    size = float(round(size + 0.5)) if symbol.is_integer else size
    is_negative = symbol.is_nonpositive or (not symbol.is_nonnegative and random.random() < 0.25)
    return -size if is_negative else size

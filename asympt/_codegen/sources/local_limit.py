"""The routines of a model's local limit: one right side for each field."""

from functools import partial
from random import Random

import sympy as sp

from asympt._codegen.languages.comments import formula_text
from asympt._codegen.program.routines import Argument, Program, Routine
from asympt._codegen.sources.unknowns import fresh_symbol
from asympt._formula.symbols import EPS
from asympt._nonlocal.calculus import T, X, calls_in, primed, unprimed
from asympt._nonlocal.limit.result import LocalLimit
from asympt._nonlocal.model import NonlocalModel
from asympt._support.encoding import spelled


def limit_program(limit: LocalLimit) -> Program:
    """Every routine takes x, the fields and their derivatives, ε, and the other parameters."""
    model, sides = limit.model, sp.Tuple(*limit._local.sides.values())
    parameters = [x for x in model._values if x != EPS and sides.has(x)]
    moments = sorted(sides.free_symbols - {X, T, *model._values}, key=str)
    taken = {symbol.name for symbol in (X, T, EPS, *parameters, *moments)}
    counts, jets = list(map(unprimed, calls_in(sides))), {}
    for field in model.equations:
        for n in range(1 + max((n for name, n in counts if name == field), default=0)):
            meaning = f"derivative {n} of {field} in x" if n else f"the field {field} at x"
            symbol = fresh_symbol(f"{field}_d{n}" if n else field, taken)
            jets[primed(field, n)] = Argument(symbol, meaning)
    arguments = (
        Argument(X, "the position"),
        *[Argument(T, "the time")] * sides.has(T),
        *jets.values(),
        Argument(EPS, f"the small parameter, {model.eps:g} in the model"),
        *(
            Argument(x, f"a parameter, {float(model._values[x]):g} in the model")
            for x in parameters
        ),
        *(Argument(x, "a moment of a kernel") for x in moments),
    )
    values = sides.xreplace({call: argument.symbol for call, argument in jets.items()})
    routines = tuple(
        Routine(f"d{field}_dt", f"The time derivative of {field}.", arguments, value, small=EPS)
        for field, value in zip(model.equations, values, strict=True)
    )
    notes = {
        "Model": f"{model.name}, through eps^{limit.order}.",
        "Valid": spelled(" ".join(limit._notes)),
        "Well-posedness": spelled(limit._verdict),
    }
    return Program(
        "The local limit of a nonlocal model",
        notes,
        limit.to_latex,
        {routine.name: formula_text(routine.value) for routine in routines},
        routines,
        partial(_sample, model, routines[0].symbols),
    )


def _sample(
    model: NonlocalModel, symbols: list[sp.Symbol], random: Random
) -> dict[sp.Symbol, float]:
    """x in the range, parameters near their values, and the rest of order one."""
    point = {symbol: random.uniform(0.1, 2) for symbol in symbols}
    point |= {x: (float(value) or 1) * random.uniform(0.5, 1) for x, value in model._values.items()}
    return point | {X: random.uniform(*model.range)}

"""A Python module that needs only NumPy."""

import keyword

from asympt._codegen import comments
from asympt._codegen.comments import commented, filled, indented, joined
from asympt._codegen.listing import Listing, listings
from asympt._codegen.program import Program
from asympt._codegen.syntax import Syntax

SUFFIX = ".py"
_FROM_MATH = {"erf": "erf", "erfc": "erfc", "tgamma": "gamma", "lgamma": "lgamma"}
SYNTAX = Syntax(
    reserved=" ".join([*keyword.kwlist, "functools inspect valid"]),
    spellings={
        **{name: f"np.arc{name[1:]}({{0}})" for name in ("asin", "acos", "atan")},
        **{name: f"np.arc{name[1:]}({{0}})" for name in ("asinh", "acosh", "atanh")},
        **{name: f"_each(math.{function}, {{0}})" for name, function in _FROM_MATH.items()},
        "atan2": "np.arctan2({0}, {1})",
        "fabs": "np.abs({0})",
        "pow": "{0} ** {1}",
        "nan": "np.nan",
        "choose": "np.where({0}, {1}, {2})",
    },
    function_prefix="np.",
)

_ELEMENTWISE = '''\
def _elementwise(*lengths, block=8192):
    """Broadcast the arguments, and evaluate in blocks that stay in the processor's cache.

    The function returns one value, or a list for each of the `lengths`. Each list becomes an
    array whose first axis has that length. As in C, NaN and infinity arise without a warning.
    """

    def decorate(formulas):
        parameters = inspect.signature(formulas)

        @functools.wraps(formulas)
        def evaluate(*args, **kwargs):
            arrays = [np.asarray(x, dtype=float) for x in parameters.bind(*args, **kwargs).args]
            shape = np.broadcast_shapes(*{x.shape for x in arrays})
            flat = [np.broadcast_to(x, shape).reshape(-1) if x.ndim else x[()] for x in arrays]
            results = [np.empty((length, math.prod(shape))) for length in lengths or [1]]
            with np.errstate(all="ignore"):
                for start in range(0, math.prod(shape), block):
                    part = slice(start, start + block)
                    lists = formulas(*(x[part] if x.ndim else x for x in flat))
                    for result, values in zip(results, lists if lengths else [[lists]]):
                        for row, value in zip(result, values):
                            row[part] = value
            if lengths:
                return tuple(result.reshape(len(result), *shape) for result in results)
            return results[0].reshape(shape)[()]

        return evaluate

    return decorate'''

_EACH = '''\
def _each(function, x):
    """Apply a function of the math module to an array."""

    def one(value):
        try:
            return function(value)
        except OverflowError:
            return math.inf
        except ValueError:
            return math.nan

    return np.vectorize(one, otypes=[float])(x)'''


def source(program: Program) -> str:
    routines = listings(program, SYNTAX)
    needs_math = any(routine.operations & _FROM_MATH.keys() for routine in routines)
    imports = ["import functools", "import inspect", "import math", "", "import numpy as np"]
    return joined(
        [*commented("#", comments.header(program)), "", *imports],
        [_ELEMENTWISE],
        [_EACH] if needs_math else [],
        *map(_definition, routines),
        gap=2,
    )


def _definition(routine: Listing) -> list[str]:
    def guarded(text: str) -> str:
        return f"np.where(valid, {text}, np.nan)" if routine.conditions else text

    rows = comments.wrapped(routine.documentation())
    summary, *details = (row.replace("\\", r"\\").replace('"', r"\"") for row in rows)
    body = [f'"""{summary}', *details, '"""']
    body += [f"{step.name} = {step.text}{step.remark('#')}" for step in routine.opening]
    if routine.conditions:
        body.append("valid = " + " & ".join(f"({test})" for test in routine.conditions))
    body += [f"{step.name} = {step.text}{step.remark('#')}" for step in routine.steps]
    for name, entries in routine.arrays.items():
        body += [f"{name} = [", *indented(f"{guarded(entry)}," for entry in entries), "]"]
    returned = ", ".join(routine.arrays) if routine.value is None else guarded(routine.value)
    lengths = ", ".join(str(len(entries)) for entries in routine.arrays.values())
    return [
        f"@_elementwise({lengths})",
        *filled(f"def {routine.name}(", routine.arguments, "):"),
        *indented([*body, f"return {returned}"]),
    ]

"""A Python module that needs only NumPy."""

import keyword
import sys
from collections.abc import Sequence

from asympt._codegen.languages import comments
from asympt._codegen.languages.comments import commented, filled, indented, joined
from asympt._codegen.languages.listing import Listing, listings
from asympt._codegen.languages.syntax import Syntax
from asympt._codegen.languages.toolchain import Call, Toolchain
from asympt._codegen.program.piecewise import DEGREE, PiecewisePolynomial
from asympt._codegen.program.routines import Program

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

# With fewer steps than this, copying blocks into place would cost more than the cache saves.
_STEPS_WORTH_BLOCKS = 10
_BLOCK = 16384

_ELEMENTWISE = '''\
def _elementwise(block=math.inf):
    """Broadcast the arguments, and give each result, constants too, its own array of that shape.

    Long formulas are evaluated a `block` of points at a time, which keeps their temporaries in
    the processor's cache. As in C, NaN and infinity arise without a warning.
    """

    def decorate(formulas):
        parameters = inspect.signature(formulas)

        @functools.wraps(formulas)
        def evaluate(*args, **kwargs):
            arrays = [np.asarray(x, dtype=float) for x in parameters.bind(*args, **kwargs).args]
            shape = np.broadcast_shapes(*{x.shape for x in arrays})
            with np.errstate(all="ignore"):
                if math.prod(shape) <= block:
                    return _own(formulas(*arrays), shape, set(map(id, arrays)))
                flat = [np.broadcast_to(x, shape).reshape(-1) if x.ndim else x for x in arrays]
                results = None
                for start in range(0, math.prod(shape), block):
                    part = slice(start, start + block)
                    values = formulas(*(x[part] if x.ndim else x for x in flat))
                    results = _store(values, results, part, shape)
                return results

        return evaluate

    return decorate


def _own(value, shape, seen):
    """Copy what has the wrong shape, or is an array that was seen before."""
    if isinstance(value, tuple):
        return tuple(_own(entry, shape, seen) for entry in value)
    if shape and np.shape(value) == shape and id(value) not in seen:
        seen.add(id(value))
        return value
    return np.full(shape, value)[()]


def _store(value, result, part, shape):
    """Put one block's values in the result, which is made if it is None."""
    if isinstance(value, tuple):
        pairs = zip(value, result or [None] * len(value))
        return tuple(_store(entry, array, part, shape) for entry, array in pairs)
    result = np.empty(shape) if result is None else result
    result.reshape(-1)[part] = value
    return result'''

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

_PIECEWISE = f'''\
def _piecewise(breaks, rows):
    """The polynomial of the piece that holds x, in t from 0 to 1 across that piece."""
    breaks, rows = np.array(breaks), np.reshape(rows, (-1, {DEGREE + 1}))

    def evaluate(x):
        i = np.clip(np.searchsorted(breaks, x, side="right") - 1, 0, len(rows) - 1)
        t = (x - breaks[i]) / (breaks[i + 1] - breaks[i])
        return functools.reduce(lambda y, k: y * t + rows[i, k], range({DEGREE}, -1, -1), 0.0)

    return evaluate'''


def source(program: Program) -> str:
    routines = listings(program, SYNTAX)
    needs_math = any(routine.operations & _FROM_MATH.keys() for routine in routines)
    imports = ["import functools", "import inspect", "import math", "", "import numpy as np"]
    return joined(
        [*commented("#", comments.header(program)), "", *imports],
        [_ELEMENTWISE],
        [_EACH] if needs_math else [],
        *map(_definition, routines),
        [_PIECEWISE] if program.tables else [],
        *map(_table, program.tables),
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
        body += [f"{name} = (", *indented(f"{guarded(entry)}," for entry in entries), ")"]
    returned = ", ".join(routine.arrays) if routine.value is None else guarded(routine.value)
    option = f"block={_BLOCK}" if len(routine.steps) >= _STEPS_WORTH_BLOCKS else ""
    return [
        f"@_elementwise({option})",
        *filled(f"def {routine.name}(", routine.arguments, "):"),
        *indented([*body, f"return {returned}"]),
    ]


def _table(table: PiecewisePolynomial) -> list[str]:
    lists = (filled("[", SYNTAX.numbers(x), "],") for x in (table.breaks, table.coefficients))
    rows = indented(line for lines in lists for line in lines)
    return [*commented("#", [table.summary]), f"{table.name} = _piecewise(", *rows, ")"]


def _driver(name: str, calls: Sequence[Call]) -> str:
    lines = [
        "import sys",
        "sys.modules.update(sympy=None, asympt=None, scipy=None, mpmath=None)",
        "import numpy as np",
        f"import {name} as generated",
    ]
    for call in calls:
        lines += [
            f"x = np.array([input().split() for _ in range({len(call.rows)})], dtype=float)",
            f"y = generated.{call.name}(*x.T)",
            f"print(*{'np.concatenate(y).T.ravel()' if call.lengths else 'y'}.tolist())",
        ]
    return joined(lines)


TOOLCHAIN = Toolchain("driver.py", _driver, [[sys.executable, "-Werror", "driver.py"]])

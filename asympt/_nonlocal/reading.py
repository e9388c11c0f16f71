"""`asympt.model`: a model from an example's name, a TOML file or a mapping."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from asympt._formula.by_name import users_symbols
from asympt._formula.precise import own_precision
from asympt._formula.rounded import unrounded
from asympt._formula.symbols import EPS, Z
from asympt._formula.tokens import is_name, plain_name
from asympt._integrals.series.power_series import NoSeries, TooShallow
from asympt._nonlocal.calculus import X
from asympt._nonlocal.equations import OPERATORS, read_equation
from asympt._nonlocal.integrals import Normaliser
from asympt._nonlocal.kernels import Weighting
from asympt._nonlocal.model import NonlocalModel
from asympt._scenario.keys import check_format, check_keys, folded
from asympt._scenario.load import line_of
from asympt._scenario.toml_file import read_toml
from asympt._scenario.values import constant, formula, read_parameters
from asympt._scenario.writing import FORMAT
from asympt._support.checks import choice, finite_list, positive, suggestion, within
from asympt._support.errors import InputError
from asympt._support.frames import as_list, as_mapping

ModelLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | NonlocalModel

EXAMPLES = ("fisher", "adhesion", "dispersal", "kendall")
BOUNDARIES = ("periodic", "reflecting", "open")
LATEST_TIME = 1e9
_TABLES = ("space", "parameters", "kernels", "equations", "initial", "run")
_WORDS = ("format", "name", "description", "source")
_RESERVED = ("x", "t", "pi", *OPERATORS)
_USUAL_TIMES = (0, 0.25, 0.5, 0.75, 1)


def is_model(source: Any) -> bool:
    """Whether this is meant as a model, and not as a scenario."""
    if isinstance(source, str | os.PathLike):
        if not os.path.isfile(source):  # noqa: PTH113 (Path.is_file raises on a long name)
            return source in EXAMPLES
        try:
            source = read_toml(source)
        except InputError:
            return False  # The scenario's reader says why.
    if isinstance(source, Mapping):
        return bool({"equations", "kernels", "space"} & set(map(folded, source)))
    return isinstance(source, NonlocalModel)


def model(source: ModelLike) -> NonlocalModel:
    """Load and check a nonlocal model: equations with integrals over a kernel of small width.

    Args:
        source: An example ("fisher", "adhesion", "dispersal" or "kendall"), a TOML file, or a
            mapping like one, in which formulas may be SymPy expressions. Print an example to see
            the format.

    Returns:
        A `NonlocalModel`, for `derive`, `solve`, `verify` and `codegen`.

    Example:
        >>> jumps = asympt.model({
        ...     "space": {"range": [0, "2*pi"], "boundary": "periodic"},
        ...     "parameters": {"eps": 0.1},
        ...     "kernels": {"J": "exp(-Abs(z))/2"},
        ...     "equations": {"u": "integrate(J((y - x)/eps)/eps*u(y), y) - u"},
        ... })
        >>> asympt.derive(jumps).equations["u"]
        eps**2*Derivative(u(x), (x, 2))
    """
    if isinstance(source, NonlocalModel):
        return source
    if isinstance(source, Mapping):
        return _build(source, "model")
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A model is a name, a path or a mapping, not {source!r:.60}.")
    if source in EXAMPLES and not os.path.isfile(source):  # noqa: PTH113
        return _example(str(source))
    if not os.path.exists(source):  # noqa: PTH110
        hint = suggestion(str(source), EXAMPLES)
        raise InputError(f"There is no file or example {str(source)!r:.200}. {hint}")
    path, tables = Path(source), read_toml(source)
    try:
        return _build(tables, path.stem)
    except InputError as error:
        raise InputError(f"{path}{line_of(path, str(error))}: {error}") from None


@cache
def _example(name: str) -> NonlocalModel:
    return _build(read_toml(Path(__file__).with_name("examples") / f"{name}.toml"), name)


@own_precision()
def _build(given: Mapping[str, Any], name: str) -> NonlocalModel:
    check_format({folded(key): value for key, value in given.items()})
    tables = check_keys(given, (*_WORDS, *_TABLES), "a model")
    for key in ("parameters", "kernels", "equations", "initial"):
        if key in tables:
            tables[key] = _by_name(tables[key], key)
    if not tables.get("equations"):
        raise InputError('A model needs [equations], with a time derivative such as u = "-u".')
    values, symbols = _parameters(tables.get("parameters", {}))
    fields, declared = list(tables["equations"]), tables.get("kernels", {})
    names = [*_RESERVED, *symbols, *fields, *declared]
    if twice := [x for x in (*fields, *declared) if names.count(x) > 1]:
        raise InputError(f"'{twice[0]}' cannot name a field or a kernel: it already has a meaning.")
    numbers = {sp.Symbol(key): value for key, value in values.items() if key != EPS.name}
    kernels = {key: _kernel(key, value, symbols, numbers) for key, value in declared.items()}
    equations = {
        key: _with_known_powers(read_equation(key, value, symbols, fields, kernels), numbers)
        for key, value in tables["equations"].items()
    }
    every = {
        key: value.xreplace({EPS: values[EPS.name], **numbers}) for key, value in symbols.items()
    }
    ends, boundary = _space(tables.get("space"), every)
    run = check_keys(tables.get("run", {}), ("times",), "[run]")
    times = [
        within("times", t, 0, LATEST_TIME)
        for t in finite_list("times", run.get("times", _USUAL_TIMES))
    ]
    name = str(tables.get("name", name))
    loaded = NonlocalModel(
        name=name,
        equations=equations,
        initial=_initial(tables.get("initial", {}), fields, symbols),
        parameters=values,
        range=ends,
        boundary=boundary,
        times=tuple(times),
        _sides={},
        _symbols=users_symbols(given),
        _kernels=kernels,
        _tables={"format": FORMAT, "name": name}
        | {key: _plain(tables[key]) for key in (*_WORDS[2:], *_TABLES) if key in tables},
    )
    if "initial" in tables:
        loaded._require_initial()
    for key, curve in loaded.initial.items():
        if (wrong := ~np.isfinite(loaded._sampled(curve))).any():
            place = loaded._x[wrong][0]
            raise InputError(f"The initial value of {key} is not a finite real at x = {place:.4g}.")
    normal = Normaliser(fields, kernels, numbers, loaded._sign)
    loaded = replace(loaded, _sides={key: normal(side) for key, side in equations.items()})
    for key, side in loaded._sides.items():
        if side.has(sp.zoo, sp.nan):
            raise InputError(f"The equation for {key} divides by zero.")
    for kernel in loaded._kernels_used:
        kernel.require_mass()
    for integral, shown in normal.written.items():
        try:
            loaded._sign(loaded._expander.narrowing(integral).breadth)
        except (NoSeries, TooShallow) as cause:
            raise InputError(f"{shown} does not narrow about x with eps: {cause}.") from None
    return loaded


def _with_known_powers(side: sp.Expr, numbers: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """A series needs a number for each power of ε."""
    powers = (x for x in side.atoms(sp.Pow) if x.base == EPS)
    return side.xreplace({x: EPS ** x.exp.xreplace(numbers) for x in powers})


def _by_name(table: Any, where: str) -> dict[str, Any]:
    table = as_mapping(table)
    if not isinstance(table, Mapping):
        raise InputError(f"[{where}] must be a table of names and values, not {table!r:.60}.")
    named = {}
    for key, value in table.items():
        name = plain_name(str(key).removesuffix("(x)"))
        if not is_name(name) or name in named:
            cause = "it is given twice" if name in named else "use a letter, then letters or digits"
            raise InputError(f"'{key}' cannot be a name in [{where}]: {cause}.")
        named[name] = value
    return named


def _parameters(table: dict[str, Any]) -> tuple[dict[str, sp.Expr], dict[str, sp.Expr]]:
    """Their values, and what each name stands for: itself, unless it is defined through ε."""
    values = read_parameters(table, (*_RESERVED, Z.name))
    if EPS.name not in values:
        raise InputError("A model needs its small parameter: add eps = 0.1 under [parameters].")
    positive("eps", float(values[EPS.name]))
    symbols: dict[str, sp.Expr] = {}
    for name, value in table.items():
        definition = formula(value, what=f"parameter {name}", symbols=symbols)
        symbols[name] = definition if definition.has(EPS) else sp.Symbol(name)
    return {
        name: value
        for name, value in values.items()
        if not symbols[name].has(EPS) or name == EPS.name
    }, symbols


def _pair(value: Any, what: str) -> tuple[Any, Any]:
    value = as_list(value)
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"{what} must be two values, as in [0, 1], not {value!r:.60}.")
    return value[0], value[1]


def _space(table: Any, values: dict[str, sp.Expr]) -> tuple[tuple[float, float], str]:
    space = check_keys({} if table is None else table, ("range", "boundary"), "[space]")
    if len(space) < 2:
        raise InputError(
            'A model needs [space], with a range such as [0, "2*pi"] and a boundary: '
            f"{', '.join(BOUNDARIES)}."
        )
    ends = _pair(space["range"], "range")
    lo, hi = (float(constant(end, what="range", symbols=values)) for end in ends)
    if not lo < hi:
        raise InputError(f"range must run from lower to higher, not from {lo:g} to {hi:g}.")
    return (lo, hi), choice("boundary", str(space["boundary"]).strip().lower(), BOUNDARIES)


def _kernel(
    name: str, value: Any, symbols: dict[str, sp.Expr], numbers: dict[sp.Symbol, sp.Expr]
) -> Weighting:
    what = f"the kernel {name}"
    table = (
        value
        if isinstance(value, Mapping)
        else {}
        if isinstance(value, str) and not value
        else {"formula": value}
    )
    table = check_keys(table, ("formula", "support", "moments", "even"), what)
    if "formula" not in table:
        given, even = as_list(table.get("moments", ())), table.get("even", False)
        if "support" in table or not isinstance(given, list | tuple) or even not in (True, False):
            raise InputError(
                f"With no formula, {what} takes only a list of moments and even = true."
            )
        moments = tuple(formula(x, what=f"a moment of {name}", symbols=symbols) for x in given)
        if sp.Tuple(*moments).has(EPS):
            raise InputError(f"The moments of {what} cannot depend on eps.")
        return Weighting(name, None, given=moments, even=even)
    if table.keys() & {"moments", "even"}:
        raise InputError(f"The kernel {name} has a formula, so leave out 'moments' and 'even'.")
    shape = formula(table["formula"], what=what, symbols={**symbols, Z.name: Z})
    ends = _pair(table.get("support", ("-oo", "oo")), f"The support of {name}")
    lo, hi = (formula(end, what=f"the support of {name}", symbols=symbols) for end in ends)
    if (hi - lo).xreplace({EPS: 1, **numbers}).is_extended_positive is not True:
        raise InputError(f"The support of {name} must run from lower to higher, not {lo} to {hi}.")
    used = tuple(x for x in numbers.items() if sp.Tuple(shape, lo, hi).has(x[0]))
    return Weighting(name, shape, (lo, hi), used)


def _initial(
    table: dict[str, Any], fields: list[str], symbols: dict[str, sp.Expr]
) -> dict[str, sp.Expr]:
    if unknown := [name for name in table if name not in fields]:
        raise InputError(
            f"Unknown field '{unknown[0]}' in [initial]: it has no equation. "
            + suggestion(unknown[0], fields)
        )
    return {
        name: formula(table[name], what=f"the initial value of {name}", symbols={**symbols, "x": X})
        for name in fields
        if name in table
    }


def _plain(value: Any) -> Any:
    """As TOML and JSON can hold it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    value = as_list(value)
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, bool):
        return value
    if isinstance(value, Real) and not isinstance(value, sp.Basic) and math.isfinite(value):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(unrounded(value) if isinstance(value, sp.Expr) else value)

"""The constants and functions that a formula may name."""

import builtins
import keyword
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp

CONSTANTS: dict[str, sp.Expr] = {
    "pi": sp.pi,
    "Pi": sp.pi,
    "E": sp.E,
    "e": sp.E,
    "I": sp.I,
    "EulerGamma": sp.EulerGamma,
    **dict.fromkeys(("oo", "inf", "Inf", "infinity", "Infinity"), sp.oo),
}


@dataclass(frozen=True)
class KnownFunction:
    """A function, and how many arguments it takes.

    SymPy works a `special` function out exactly at whole numbers, so those must be small.
    """

    build: Callable[..., sp.Expr]
    arguments: Sequence[int] = (1,)
    special: bool = False


def _from_sympy(names: str, arguments: Sequence[int], *, special: bool) -> dict[str, KnownFunction]:
    return {name: KnownFunction(getattr(sp, name), arguments, special) for name in names.split()}


_CIRCULAR = "sin cos tan cot sec csc sinh cosh tanh coth sech csch"
_INVERSE = "asin acos atan acot asinh acosh atanh acoth"

FUNCTIONS: dict[str, KnownFunction] = {
    **_from_sympy(f"exp sqrt cbrt {_CIRCULAR} {_INVERSE}", (1,), special=False),
    **_from_sympy("Abs sign floor ceiling Heaviside erf erfc", (1,), special=False),
    **_from_sympy("log LambertW", (1, 2), special=False),
    **_from_sympy("Min Max", range(2, 11), special=False),
    **_from_sympy("atan2", (2,), special=False),
    **_from_sympy("gamma loggamma digamma factorial zeta", (1,), special=True),
    **_from_sympy("erfi Ei Si Ci airyai airybi", (1,), special=True),
    **_from_sympy("besselj bessely besseli besselk", (2,), special=True),
    **_from_sympy("binomial polygamma lowergamma uppergamma", (2,), special=True),
    "sinc": KnownFunction(sp.sinc),
    "log2": KnownFunction(lambda x: sp.log(x, 2)),
    "log10": KnownFunction(lambda x: sp.log(x, 10)),
    "log1p": KnownFunction(lambda x: sp.log(1 + x)),
}
_BY_LOWER_CASE = {
    **{name.lower(): name for name in FUNCTIONS},
    **{f"arc{name[1:]}": name for name in _INVERSE.split()},
    "ln": "log",
    "ceil": "ceiling",
}
# Names of functions that are as often the names of parameters.
_LETTERS = {"gamma", "zeta", "ci", "si", "ei"}


def function_name(name: str) -> str | None:
    """The key in FUNCTIONS of a name such as ln, Sin or arctan."""
    return _BY_LOWER_CASE.get(name.lower())


def needs_arguments(name: str) -> bool:
    return function_name(name) is not None and name.lower() not in _LETTERS


def may_be_undefined(name: str) -> bool:
    """Whether a name is free to stand for an undefined function, as g does in g(t).

    The names of Python's and SymPy's own functions are not: compiled, they would be called.
    """
    if len(name) == 1 or name in ("beta", "lambda"):
        return True
    return not (
        keyword.iskeyword(name) or hasattr(builtins, name) or callable(getattr(sp, name, None))
    )

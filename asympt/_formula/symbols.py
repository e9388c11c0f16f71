"""The symbols that scenarios and derivations share."""

import copyreg
from typing import Any

import sympy as sp
from sympy.core.function import UndefinedFunction
from sympy.printing.latex import tex_greek_dictionary

# No assumptions, so that printed results read back with sympify as the same expressions.
R = sp.Symbol("r")
Z = sp.Symbol("z")
EPS = sp.Symbol("eps")
# A subclass that printed itself as ε would not equal Symbol("eps"), so SymPy is taught the name.
tex_greek_dictionary.setdefault(EPS.name, r"\varepsilon")


def _undefined_function(name: str, options: dict[str, Any]) -> Any:
    return sp.Function(name, **options)


# Results hold functions such as V_M, which SymPy pickles only from version 1.14.
if UndefinedFunction not in copyreg.dispatch_table:
    copyreg.pickle(UndefinedFunction, lambda f: (_undefined_function, (f.name, f._kwargs)))

"""From a derivation or an expansion to a source file.

from_derivation, from_expansion   the result, as a Program of SymPy formulas
lowering                          each routine, as a graph of floating-point operations
listing                           the graph, as assignments in one language's syntax
languages/                        the assignments, as a file
check                             the file, compiled, run and compared with mpmath
"""

from asympt._codegen.generate import codegen

__all__ = ["codegen"]

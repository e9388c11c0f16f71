"""Tidying whose cost is predictable, as `simplify`'s is not."""

from functools import lru_cache
from itertools import islice

import sympy as sp

from asympt._formula.symbols import EPS, R

# SymPy needs to know that r is positive to differentiate |r - 5|, or to see that √(r²) = r.
POSITIVE_R = sp.Dummy("r", positive=True)
# Past these, factoring is slow and its result is no easier to read.
_LONGEST_RATIONAL = 1000
_LONGEST_OTHER = 200
_HIGHEST_POWER = 40


def is_longer(expression: sp.Expr, nodes: int) -> bool:
    """Whether it has more parts than this, found without walking through all of them."""
    return next(islice(sp.preorder_traversal(expression), nodes, None), None) is not None


@lru_cache(maxsize=1 << 12)
def tidy(expression: sp.Expr) -> sp.Expr:
    """Factor a rational function of modest size, and cancel common factors in anything short."""
    if is_longer(expression, _LONGEST_RATIONAL):
        return expression
    expression = expression.xreplace({R: POSITIVE_R}).xreplace({POSITIVE_R: R})
    if not is_longer(expression, _LONGEST_OTHER):
        expression = sp.factor_terms(expression)
    number, rest = expression.as_independent(*expression.free_symbols, as_Add=False)
    powers = (power.exp for power in rest.atoms(sp.Pow))
    simple = all(power.is_Integer and abs(power) <= _HIGHEST_POWER for power in powers)
    if simple and not rest.has(sp.Float) and rest.is_rational_function():
        return number * sp.factor(rest)
    return (
        expression if is_longer(rest, _LONGEST_OTHER) else number * sp.powsimp(rest, combine="exp")
    )


def eps_powers(expression: sp.Expr) -> dict[int, sp.Expr] | None:
    """The coefficient of each power of ε, left unexpanded; None if ε is in a sum that divides."""
    if not expression.has(EPS):
        return {0: expression}
    base, exponent = expression.as_base_exp()
    if base == EPS and exponent.is_Integer:
        return {int(exponent): sp.S.One}
    if expression.is_Pow and exponent.is_Integer and exponent > 0:
        operands = [base] * int(exponent)
    elif expression.is_Add or expression.is_Mul:
        operands = expression.args
    else:
        return None
    total = {} if expression.is_Add else {0: sp.S.One}
    for operand in operands:
        powers = eps_powers(operand)
        if powers is None:
            return None
        if expression.is_Add:
            pairs = [*total.items(), *powers.items()]
        else:
            pairs = [(i + j, x * y) for i, x in total.items() for j, y in powers.items()]
        total = {n: sp.Add(*(x for i, x in pairs if i == n)) for n in sorted(dict(pairs))}
    return total


def tidy_by_eps(expression: sp.Expr) -> sp.Expr:
    """Group by powers of ε and tidy each coefficient; in a ratio, above and below the line."""
    powers = eps_powers(expression)
    if powers is not None:
        return sp.Add(*(EPS**n * tidy(coefficient) for n, coefficient in powers.items()))
    if expression.is_Add:
        return sp.Add(*map(tidy_by_eps, expression.args))
    return tidy(expression)

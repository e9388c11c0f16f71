"""Limits on a formula, and arithmetic that checks them before SymPy starts to evaluate."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import sympy as sp

from asympt._formula.names import FUNCTIONS
from asympt._formula.tokens import FormulaError

MAX_LENGTH = 10_000
MAX_NESTING = 50
MAX_EXPONENT = 10_000
MAX_DIGITS = 1000
MAX_DIGITS_UNDER_ROOT = 350
MAX_SPECIAL_ARGUMENT = 400
# Only parameters defined through one another can pass this within MAX_LENGTH.
MAX_PARTS = 20_000

_TOO_MANY_DIGITS = f"a number has more than {MAX_DIGITS} digits, which is the limit"
_TRIAL_DIVISION = 2**15
_ROOTS = {"sqrt": sp.Rational(1, 2), "cbrt": sp.Rational(1, 3)}


def number(text: str) -> sp.Rational:
    """A decimal, exactly."""
    digits, _, exponent = text.lower().partition("e")
    if len(text) > MAX_DIGITS or abs(int(exponent or 0)) + len(digits) > MAX_DIGITS:
        raise FormulaError(_TOO_MANY_DIGITS)
    return sp.Rational(*Fraction(text).as_integer_ratio())


def product(factors: Sequence[sp.Expr]) -> sp.Expr:
    if sum(_digits(factor.as_coeff_Mul()[0]) for factor in factors) > 10 * MAX_DIGITS:
        raise FormulaError(_TOO_MANY_DIGITS)
    return checked(sp.Mul(*factors))


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    for factor in sp.Mul.make_args(base):
        inner_base, inner_exponent = factor.as_base_exp()
        _check_power(inner_base, inner_exponent * exponent)
    coefficient, rest = base.as_coeff_Mul()
    if exponent.is_Rational and not exponent.is_Integer and _digits(coefficient) > 0:
        if _digits(coefficient) > MAX_DIGITS_UNDER_ROOT:
            raise FormulaError(
                f"a number under a root passes the limit of {MAX_DIGITS_UNDER_ROOT} digits"
            )
        # SymPy writes 24^(p/q) as the q-th root of one integer, which may have q digits.
        primes = sp.factorrat(abs(coefficient), limit=_TRIAL_DIVISION)
        roots = [sp.Integer(prime) ** (count * exponent) for prime, count in primes.items()]
        return checked(sp.Mul(*roots, (sp.sign(coefficient) * rest) ** exponent))
    return checked(base**exponent)


def call(name: str, arguments: Sequence[sp.Expr]) -> sp.Expr:
    """A function of FUNCTIONS at these arguments."""
    known = FUNCTIONS[name]
    if len(arguments) not in known.arguments:
        fewest, most = known.arguments[0], known.arguments[-1]
        count = f"{fewest} to {most}" if fewest < most else str(most)
        plural = "s" * (most > 1)
        raise FormulaError(f"{name} takes {count} argument{plural}, not {len(arguments)}")
    if name in _ROOTS:
        return power(arguments[0], _ROOTS[name])
    if name == "exp":
        return power(sp.E, arguments[0])
    if known.special and any(_size(x) > MAX_SPECIAL_ARGUMENT for x in arguments):
        raise FormulaError(f"a number given to {name} passes the limit of {MAX_SPECIAL_ARGUMENT}")
    try:
        return checked(known.build(*arguments))
    except (ValueError, TypeError, ArithmeticError):
        raise FormulaError(f"{name} is not defined for these arguments") from None


def checked(expression: sp.Expr) -> sp.Expr:
    """The expression, if it is defined and within the limits."""
    parts, depth = _extent(expression)
    if parts > MAX_PARTS or depth > 2 * MAX_NESTING:
        raise FormulaError("written out in full, it passes the limit on length or nesting")
    return expression


@lru_cache(maxsize=4096)
def _extent(expression: sp.Expr) -> tuple[int, int]:
    """The number of parts and the depth. Each part is checked once on the way."""
    if expression in (sp.nan, sp.zoo) or isinstance(expression, sp.AccumBounds):
        raise FormulaError("it divides by zero, or is otherwise undefined")
    inner = [_extent(argument) for argument in expression.args]
    if _digits(expression) > MAX_DIGITS:
        raise FormulaError(_TOO_MANY_DIGITS)
    if expression.is_Pow:
        _check_power(*expression.args)
    if (expression.is_Pow or expression.is_Function) and _size(expression) > 10**MAX_DIGITS:
        raise FormulaError(_TOO_MANY_DIGITS)
    return 1 + sum(parts for parts, _ in inner), 1 + max((depth for _, depth in inner), default=0)


def _check_power(base: sp.Expr, exponent: sp.Expr) -> None:
    # SymPy turns exp(c log x) into x^c.
    for term in exponent.atoms(sp.Mul):
        for factor in term.args:
            if isinstance(factor, sp.log):
                _check_power(factor.args[0], term.as_coeff_Mul()[0])
    if base is sp.E:
        return
    largest = max(_size(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(exponent))
    if max(largest, _size(exponent)) > MAX_EXPONENT:
        raise FormulaError(f"an exponent passes the limit of {MAX_EXPONENT}")
    if _digits(base.as_coeff_Mul()[0]) * largest > 10 * MAX_DIGITS:
        raise FormulaError(_TOO_MANY_DIGITS)


def _digits(value: sp.Expr) -> float:
    return math.log10(max(abs(value.p), value.q)) if value.is_Rational else 0


def _size(value: sp.Expr) -> sp.Expr:
    """The absolute value of a finite constant, and 0 for anything else."""
    if not value.is_number:
        return sp.S.Zero
    size = abs(value if value.is_Rational else value.evalf(5))
    return size if size.is_Rational or size.is_Float else sp.S.Zero

"""A parser that builds SymPy objects directly, so that no text is ever run as Python.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}
signed  = {"+" | "-"} power
power   = atom ["!"] ["^" signed]
atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")" | "|" sum "|" | "√" atom
"""

from collections.abc import Callable, Mapping

import sympy as sp
from mpmath.libmp import NoConvergence

from asympt._formula import limits, names
from asympt._formula.budget import limited_work
from asympt._formula.tokens import FormulaError, Token, plain_name, tokens
from asympt._support.checks import suggestion
from asympt._support.errors import InputError

_Calls = Mapping[str, Callable[..., sp.Expr]]

_QUOTED_LENGTH = 60
# The ways in which SymPy gives up on a value such as gamma(I^oo).
_SYMPY_FAILURES = (
    ArithmeticError,
    AttributeError,
    NoConvergence,
    NotImplementedError,
    TypeError,
    ValueError,
)


def parse_formula(
    text: str,
    *,
    what: str,
    symbols: Mapping[str, sp.Expr],
    free: bool = False,
    calls: _Calls | None = None,
) -> sp.Expr:
    """The expression that a formula stands for; `what` names the formula in messages.

    `symbols` gives the names that it may use, and they come before constants such as E and I.
    With `free`, other names become plain symbols, and other calls undefined functions.
    `calls` builds the caller's own functions, whose arguments may be lists such as (y, 0, 1).
    """
    if not isinstance(text, str):
        raise InputError(f"{what} must be a formula in quotation marks, not {text!r}.")
    try:
        return _parsed(text, symbols, free, calls or {})
    except FormulaError as error:
        quoted = text if len(text) <= _QUOTED_LENGTH else f"{text[:_QUOTED_LENGTH]}…"
        place = "" if error.at is None else f" at character {error.at + 1}"
        end = "" if str(error).endswith((".", "?")) else "."
        raise InputError(f"Cannot read {what}, {quoted!r}{place}: {error}{end}") from None


def _parsed(text: str, symbols: Mapping[str, sp.Expr], free: bool, calls: _Calls) -> sp.Expr:
    if len(text) > limits.MAX_LENGTH:
        raise FormulaError(f"it is longer than the limit of {limits.MAX_LENGTH} characters")
    parser = _Parser(text, symbols, free, calls)
    try:
        with limited_work():
            return parser.formula()
    except _SYMPY_FAILURES:
        raise FormulaError("a part of it cannot be evaluated") from None


class _Parser:
    def __init__(
        self, text: str, symbols: Mapping[str, sp.Expr], free: bool, calls: _Calls
    ) -> None:
        self.tokens = list(tokens(text))
        self.symbols = {plain_name(name): value for name, value in symbols.items()}
        self.free = free
        self.calls = calls
        self.index = 0
        self.depth = 0
        self.exponent_end = -1

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self, *signs: str) -> str | None:
        """Step over the next token, if it is one of these signs."""
        if self.next.kind != "sign" or self.next.text not in signs:
            return None
        self.index += 1
        return self.tokens[self.index - 1].text

    def nested(self, rule: Callable[[], sp.Expr]) -> sp.Expr:
        self.depth += 1
        if self.depth > limits.MAX_NESTING:
            raise FormulaError(f"its nesting passes the limit of {limits.MAX_NESTING} levels")
        expression = rule()
        self.depth -= 1
        return expression

    def formula(self) -> sp.Expr:
        if self.next.kind == "end":
            raise FormulaError("it is empty")
        expression = self.sum()
        if self.next.kind != "end":
            raise self.stray()
        return expression

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return limits.checked(sp.Add(*terms))

    def product(self) -> sp.Expr:
        factors, sign = [self.signed()], "*"
        while True:
            if written := self.take("*", "/"):
                sign = written
            elif self.next.kind == "name" or self.next.text in ("(", "√"):
                self.check_unwritten_product(after=sign)
            else:
                return limits.product(factors)
            factor = self.signed()
            factors.append(factor if sign == "*" else limits.checked(1 / factor))

    def check_unwritten_product(self, after: str) -> None:
        if after == "/":
            raise FormulaError("1/2r is ambiguous, so write 1/(2*r) or (1/2)*r", self.next.at)
        bare = self.tokens[self.index - 1].text != ")" and not self.next.after_space
        if self.index == self.exponent_end and bare:
            raise FormulaError("e^2r is ambiguous, so write e^(2*r) or (e^2)*r", self.next.at)

    def signed(self) -> sp.Expr:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        return -self.power() if negative else self.power()

    def power(self) -> sp.Expr:
        base = self.atom()
        if self.take("!"):
            base = limits.call("factorial", [base])
        if not self.take("^"):
            return base
        exponent = self.nested(self.signed)
        self.exponent_end = self.index
        return limits.power(base, exponent)

    def atom(self) -> sp.Expr:
        token = self.next
        if self.take("("):
            return self.closed(self.nested(self.sum), token, ")")
        if self.take("|"):
            return limits.call("Abs", [self.closed(self.nested(self.sum), token, "|")])
        if self.take("√"):
            return limits.call("sqrt", [self.nested(self.atom)])
        if token.kind not in ("number", "name"):
            found = f"'{token.text}'" if token.text else "the end"
            raise FormulaError(f"a number, a name or '(' must come before {found}", token.at)
        self.index += 1
        if token.kind == "number":
            return limits.number(token.text)
        return self.call(token) if self.next.text == "(" else self.name(token)

    def closed(self, inside: sp.Expr, opening: Token, closing: str) -> sp.Expr:
        if self.take(closing):
            return inside
        if self.next.kind == "end":
            raise FormulaError(f"this '{opening.text}' is never closed", opening.at)
        raise self.stray()

    def stray(self) -> FormulaError:
        causes = {
            ")": "this ')' closes nothing",
            ",": "a comma only separates arguments, so write decimals with a point, as in 0.5",
        }
        cause = causes.get(self.next.text, f"a sign such as * is missing before '{self.next.text}'")
        return FormulaError(cause, self.next.at)

    def name(self, token: Token) -> sp.Expr:
        name = token.text
        if name in self.symbols:
            return self.symbols[name]
        if name in names.CONSTANTS:
            return names.CONSTANTS[name]
        if names.needs_arguments(name):
            raise FormulaError(f"{name} is a function, so write {name}(...)", token.at)
        if self.free:
            return sp.Symbol(name)
        hint = suggestion(name, [*self.symbols, "pi"])
        if len(name) <= 3 and all(letter in self.symbols for letter in name):
            hint = f"Did you mean {'*'.join(name)}?"
        raise FormulaError(f"unknown name '{name}'. {hint}", token.at)

    def call(self, token: Token) -> sp.Expr:
        name, known = token.text, names.function_name(token.text)
        if name in self.calls:
            return self.calls[name](*self.bracketed(self.list_or_sum))
        if known is None and (name in self.symbols or name == "pi"):
            raise FormulaError(f"{name} is not a function; to multiply, write {name}*(", token.at)
        if known is None and not (self.free and names.may_be_undefined(name)):
            hint = suggestion(name, names.FUNCTIONS)
            raise FormulaError(f"unknown function '{name}'. {hint}", token.at)
        arguments = self.bracketed(self.sum)
        return limits.call(known, arguments) if known else sp.Function(name)(*arguments)

    def bracketed(self, rule: Callable[[], sp.Expr]) -> list[sp.Expr]:
        opening = self.next
        self.take("(")
        items = [self.nested(rule)]
        while self.take(","):
            items.append(self.nested(rule))
        self.closed(items[-1], opening, ")")
        return items

    def list_or_sum(self) -> sp.Expr:
        ahead = [token.text for token in self.tokens[self.index : self.index + 3]]
        return sp.Tuple(*self.bracketed(self.sum)) if ahead[::2] == ["(", ","] else self.sum()

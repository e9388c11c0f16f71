"""How a language spells expressions, and which names it keeps for itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from asympt._codegen.program.functions import OPERATIONS
from asympt._codegen.program.names import Scope


@dataclass(frozen=True)
class Syntax:
    """`spellings` has a format for each operation that is not written as in C.

    `reserved` is a regular expression, in which white space also separates alternatives. The
    names in the spellings are reserved too.
    """

    reserved: str
    spellings: Mapping[str, str] = field(default_factory=dict)
    function_prefix: str = ""
    number_suffix: str = ""
    ignores_case: bool = False

    def spell(self, operation: str, *operands: str) -> str:
        if operation in self.spellings:
            return self.spellings[operation].format(*operands)
        if operation in OPERATIONS:
            return f"{self.function_prefix}{operation}({', '.join(operands)})"
        return f" {operation} ".join(operands)

    @property
    def has_power_operator(self) -> bool:
        return self.spell("pow", "x", "y").startswith("x")

    def number(self, value: float) -> str:
        """The shortest decimal that reads back as the same double."""
        mantissa, _, exponent = repr(value).partition("e")
        text = mantissa if "." in mantissa else f"{mantissa}.0"
        return text + (f"e{int(exponent)}" if exponent else "") + self.number_suffix

    def numbers(self, values: Any) -> list[str]:
        """Those of an array, row by row."""
        return list(map(self.number, values.ravel().tolist()))

    def scope(self) -> Scope:
        called = re.findall(r"[A-Za-z]\w*", " ".join([*self.spellings.values(), *OPERATIONS]))
        pattern = re.compile("|".join([*self.reserved.split(), *called]))
        return Scope(
            lambda name: bool(pattern.fullmatch(name)), str.lower if self.ignores_case else str
        )

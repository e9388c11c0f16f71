"""How a language's files are compiled and run, by a driver that calls them as a user would.

A driver reads every routine's rows of arguments in turn, and prints their results in turn.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

# Not optimised: that takes many minutes on the longest routines.
STRICT = "-Wall -Wextra -pedantic -Werror"
RUN = ["./driver"]


class Call(NamedTuple):
    """A routine, the lengths of its arrays (none if it returns a value), and rows of arguments."""

    name: str
    lengths: Sequence[int]
    rows: Sequence[Sequence[float]]

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def inputs(self, form: str, first: int = 0) -> list[str]:
        return [form.format(i + first) for i in range(self.width)]

    @property
    def arrays(self) -> list[str]:
        return [f"y{i}" for i in range(len(self.lengths))]


class Toolchain(NamedTuple):
    """In the commands, {file} is the generated file. Output that holds a `complaint` fails."""

    driver_name: str
    driver: Callable[[str, Sequence[Call]], str]
    commands: list[list[str]]
    complaints: tuple[str, ...] = ()

    @property
    def tool(self) -> str:
        return self.commands[0][0]

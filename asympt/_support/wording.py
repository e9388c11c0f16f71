"""Messages are written with the command line's flags. In Python they name the arguments."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_on_command_line = ContextVar("on_command_line", default=False)

# Any other flag is its argument's name, with hyphens for underscores.
_ARGUMENTS = {"from": "lower", "to": "upper"}
_SWITCHES = {"check": "check=True", "plot": "plot=True", "full": "full=True", "json": "to_dict()"}
_FLAG = re.compile(
    # A quotation is the user's own text, or a whole command, and stays.
    r"(?<![^\s(])'[^']*'(?!\w)|"
    # A flag, and its value if that is quoted or holds a digit.
    r"(?<![^\s(])--([a-z]{2,}(?:-[a-z]+)*)(?![\w(*/^])(?: ('[^']*'|-?[a-z]*\d(?:[\w.]*\w)?))?"
)


@contextmanager
def command_line() -> Iterator[None]:
    """Leave flags as they are."""
    token = _on_command_line.set(True)
    try:
        yield
    finally:
        _on_command_line.reset(token)


def for_caller(message: str) -> str:
    """In Python, "--time-limit" becomes "time_limit=", and "--minimum t0" "minimum='t0'"."""
    return message if _on_command_line.get() else _FLAG.sub(_argument, message)


def _argument(match: re.Match[str]) -> str:
    flag, value = match[1], match[2] or ""
    if flag is None:
        return match[0]
    if flag in _SWITCHES:
        return f"{_SWITCHES[flag]} {value}".rstrip()
    name = _ARGUMENTS.get(flag, flag.replace("-", "_"))
    return f"{name}={value!r}" if value[:1].isalpha() else f"{name}={value}"

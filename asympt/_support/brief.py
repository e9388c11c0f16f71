"""A repr of a few lines, however much a result holds."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

_FIELD_WIDTH, _WIDTH = 60, 400


class Brief:
    """For a dataclass with repr=False. It shows the fields in order, each cut short."""

    def __repr__(self: Any) -> str:
        shown = (x.name for x in fields(self) if x.repr and not x.name.startswith("_"))
        parts: list[str] = []
        for name in shown:
            if sum(map(len, parts)) > _WIDTH:
                parts.append("...")
                break
            parts.append(f"{name}={_short(getattr(self, name))}")
        return f"{type(self).__name__}({', '.join(parts)})"


def _short(value: Any) -> str:
    if getattr(value, "size", 0) > 4:
        return f"<array of shape {value.shape}>"
    text = " ".join(repr(value).split())
    if len(text) <= _FIELD_WIDTH:
        return text
    if isinstance(value, Mapping):
        text = f"<mapping of {', '.join(map(str, value))}>"
    elif isinstance(value, tuple | list):
        text = f"<{len(value)} item{'s' * (len(value) > 1)}>"
    return text if len(text) <= _FIELD_WIDTH else f"{text[:_FIELD_WIDTH]}..."

"""TOML files as people save them."""

import tomllib
from typing import Any

from asympt._scenario.text_file import read_text
from asympt._support.errors import InputError
from asympt._support.files import PathLike


def read_toml(path: PathLike) -> dict[str, Any]:
    """The tables of a TOML file. A fault is reported with its line."""
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None

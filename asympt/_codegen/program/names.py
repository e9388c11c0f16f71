"""Identifiers that are legal, distinct and as close as may be to the names that were asked for."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import chain, count

# Fortran and MATLAB allow 63 characters, and a line must hold a few names.
_LONGEST = 28


def identifier(text: str) -> str:
    """ASCII letters, digits and single underscores, starting with a letter."""
    spelt = "".join(map(_spelling, unicodedata.normalize("NFKD", text)))
    name = "_".join(re.findall("[A-Za-z0-9]+", spelt))
    return (name if name[:1].isalpha() else f"x{name}")[:_LONGEST].rstrip("_")


def _spelling(character: str) -> str:
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek is None:
        return "" if unicodedata.combining(character) else character
    word = greek[2].replace("LAMDA", "LAMBDA")
    return word.lower() if greek[1] == "SMALL" else word.title()


class Scope:
    """Hands out each name once. `fold` maps names that the language cannot tell apart to one."""

    def __init__(self, is_reserved: Callable[[str], bool], fold: Callable[[str], str]) -> None:
        self._is_reserved = is_reserved
        self._fold = fold
        self._taken: set[str] = set()

    def claim(self, name: str) -> str:
        """The name itself if it is free, or else name_, name2_, name3_ and so on."""
        return next(self._free(chain([name, f"{name}_"], (f"{name}{n}_" for n in count(2)))))

    def numbered(self, stem: str) -> Iterator[str]:
        return self._free(f"{stem}{n}" for n in count(1))

    def _free(self, candidates: Iterator[str]) -> Iterator[str]:
        for name in candidates:
            folded = self._fold(name)
            if folded not in self._taken and not self._is_reserved(folded):
                self._taken.add(folded)
                yield name

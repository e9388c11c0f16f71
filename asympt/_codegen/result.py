"""The result of `codegen`."""

import html
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from asympt._codegen.check.compare import CodeCheck
from asympt._support.brief import Brief


@dataclass(frozen=True, repr=False)
class GeneratedCode(Brief):
    """Source code, from `codegen`.

    Attributes:
        lang: Its language.
        source: The text, which compiles on its own.
        header: For C, the declarations for other files.
        functions: The names of its functions.
        files: Those that were written.
        check: If one was asked for, its outcome, with the `status` "passed", "failed" or "skipped".
    """

    lang: str
    source: str
    header: str | None
    functions: tuple[str, ...]
    files: tuple[Path, ...] = ()
    check: CodeCheck | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result in numbers, text and lists, ready for JSON."""
        return asdict(self) | {
            "functions": list(self.functions),
            "files": list(map(str, self.files)),
        }

    def __str__(self) -> str:
        return self.source

    def _repr_html_(self) -> str:
        verdict = "" if self.check is None else f"<p>{html.escape(str(self.check))}</p>"
        return f"<pre>{html.escape(self.source)}</pre>{verdict}"

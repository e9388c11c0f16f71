"""`codegen`."""

import os
import re
import shlex
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from asympt._codegen import check as checking
from asympt._codegen.from_derivation import derivation_document, derivation_program
from asympt._codegen.from_expansion import expansion_program, formula_program
from asympt._codegen.languages import LANGUAGES, c, octave
from asympt._codegen.program import Program
from asympt._codegen.result import GeneratedCode
from asympt._laplace import Expansion
from asympt._scenario import BUILT_IN, ScenarioLike, scenario
from asympt._support.checks import choice
from asympt._support.errors import InputError
from asympt._support.files import PathLike, staged_directory
from asympt._support.types import Progress
from asympt._theory import Derivation, derive

Result: TypeAlias = Derivation | Expansion | sp.Expr
Source: TypeAlias = Result | ScenarioLike | None

_LONGEST_PREFIX = 24
_NAME = re.compile("[A-Za-z][A-Za-z0-9_]*")
_LONGEST_OCTAVE_NAME = 63


@dataclass(frozen=True)
class Request:
    """The options of `codegen`, checked before any long work starts."""

    lang: str
    method: str | None
    order: int | None
    prefix: str
    out: PathLike | None
    check: bool

    def __post_init__(self) -> None:
        choice("language", self.lang, LANGUAGES)
        _check_prefix(self.prefix)
        if self.out is not None:
            _check_target(self.out, self.lang)


def codegen(
    source: Source = None,
    *,
    lang: str = "c",
    method: str | None = None,
    order: int | None = None,
    prefix: str = "",
    out: PathLike | None = None,
    check: bool = False,
    progress: Progress | None = None,
) -> GeneratedCode:
    """Write self-contained code for a derivation, an expansion or a SymPy expression.

    Given a scenario or nothing, it first calls `derive` with `method` and `order`. `lang` is "c",
    "fortran", "python", "octave", "rust" or "latex", and `prefix` goes before each function's
    name. `check` compiles and runs the code, and compares it with mpmath. The code is saved as
    `out`, with C's header beside it, unless the check fails. See docs/codegen.md.
    """
    request = Request(lang, method, order, prefix, out, check)
    return generate(source, request, progress or (lambda *_: None))


def generate(
    source: Source, request: Request, progress: Progress, words: list[str] | None = None
) -> GeneratedCode:
    """`words` are the command-line options that made an expansion, for its header."""
    lang, language = request.lang, LANGUAGES[request.lang]
    progress("Deriving", 0, 2)
    result = _result(source, request)
    if isinstance(result, Derivation):
        words = _derivation_words(result, source)
    program = _named(_program(result, lang), request, words)
    progress("Writing the code", 1, 2)
    texts = {language.SUFFIX: language.source(program)}
    if lang == "c":
        texts[".h"] = c.header(program)
    verdict = checking.check(program, lang, texts, progress) if request.check else None
    failed = verdict is not None and verdict.status == "failed"
    files = () if request.out is None or failed else _save(Path(request.out), *texts.values())
    functions = tuple(map(program.name_of, program.routines))
    return GeneratedCode(lang, texts[language.SUFFIX], texts.get(".h"), functions, files, verdict)


def _result(source: Source, request: Request) -> Result:
    options: dict[str, Any] = {"method": request.method, "order": request.order}
    chosen = {name: value for name, value in options.items() if value is not None}
    if not isinstance(source, Result):
        return derive(source, **chosen)
    if chosen:
        raise InputError("A method or an order applies to a scenario, not to a finished result.")
    return source


def _program(result: Result, lang: str) -> Program:
    if isinstance(result, Derivation):
        return derivation_document(result) if lang == "latex" else derivation_program(result)
    made = expansion_program(result) if isinstance(result, Expansion) else formula_program(result)
    return replace(made, routines=()) if lang == "latex" else made


def _derivation_words(derivation: Derivation, source: Source) -> list[str] | None:
    """The words that ask for it on the command line, unless its scenario is only in memory."""
    words = ["--method", derivation.method, "--order", str(derivation.order)]
    loaded = derivation.scenario
    if loaded is None:
        return words
    if isinstance(source, str | os.PathLike):
        return [os.fspath(source), *words]
    is_built_in = loaded.name in BUILT_IN and loaded == scenario(loaded.name)
    return [loaded.name, *words] if is_built_in else None


def _named(program: Program, request: Request, words: list[str] | None) -> Program:
    """With its names and its command, which leaves out the options that do not change the code."""
    name = request.prefix + (program.routines[0].name if program.routines else "formulas")
    options = {"lang": request.lang} | ({"prefix": request.prefix} if request.prefix else {})
    if request.lang == "octave" and request.out is not None and Path(request.out).stem != name:
        target = Path(request.out)
        name, options["out"] = _octave_name(target, program, request.prefix), target.name
    if words is None:
        command = f"asympt.codegen(..., {', '.join(f'{k}={v!r}' for k, v in options.items())})"
    else:
        flags = [word for option, value in options.items() for word in (f"--{option}", value)]
        command = shlex.join(["asympt", "codegen", *words, *flags])
    return replace(program, name=name, prefix=request.prefix, command=command)


def _check_prefix(prefix: str) -> None:
    is_name = isinstance(prefix, str) and _NAME.fullmatch(prefix) and len(prefix) <= _LONGEST_PREFIX
    if prefix != "" and not is_name:
        raise InputError(
            f"The prefix must be at most {_LONGEST_PREFIX} ASCII letters, digits and underscores, "
            f"starting with a letter, not {prefix!r}."
        )


def _check_target(out: PathLike, lang: str) -> None:
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"out must be a file's path, not {out!r}.")
    target = Path(out)
    if os.path.isdir(target) or os.fspath(out).endswith(("/", os.sep)):  # noqa: PTH112
        raise InputError(f"Cannot write to {target}: it is a folder, not a file.")
    if os.path.exists(target) and not target.is_file():  # noqa: PTH110
        raise InputError(f"Cannot write to {target}: it is a device or a pipe. Leave out --out.")
    if lang == "c" and target.suffix.lower() == ".h":
        raise InputError(
            f"Name the source file, such as {target.stem}.c; the header is written beside it."
        )


def _octave_name(target: Path, program: Program, prefix: str) -> str:
    """Octave and MATLAB call a file's first function by the name of the file."""
    name = target.stem
    scope = octave.SYNTAX.scope()
    for routine in program.routines[1:]:
        scope.claim(prefix + routine.name)
    if not _NAME.fullmatch(name) or len(name) > _LONGEST_OCTAVE_NAME or scope.claim(name) != name:
        raise InputError(
            f"Octave and MATLAB name a function after its file, and '{name}' is taken or is not "
            f"a legal name. Choose a file such as {prefix}{program.routines[0].name}.m."
        )
    return name


def _save(target: Path, source: str, header: str | None = None) -> tuple[Path, ...]:
    texts = {target: source} | ({} if header is None else {target.with_suffix(".h"): header})
    with staged_directory(target.parent) as scratch:
        for path, text in texts.items():
            (scratch / path.name).write_text(text, encoding="utf-8", newline="\n")
    return tuple(texts)

"""`codegen`."""

import os
import re
import shlex
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from asympt._codegen.check import compare
from asympt._codegen.languages import LANGUAGES, c, octave
from asympt._codegen.program.routines import Program
from asympt._codegen.result import GeneratedCode
from asympt._codegen.sources import derivation_notes
from asympt._codegen.sources.derivation import derivation_document, derivation_program
from asympt._codegen.sources.expansion import expansion_program, formula_program
from asympt._codegen.sources.local_limit import limit_program
from asympt._codegen.sources.partners import DEFAULT_TOL, partners_program
from asympt._derivation import Derivation, derive
from asympt._derivation.equations import EquationDerivation
from asympt._formula.precise import own_precision
from asympt._integrals import Expansion
from asympt._nonlocal.limit.result import LocalLimit
from asympt._nonlocal.model import NonlocalModel
from asympt._scenario import BUILT_IN, ScenarioLike, scenario
from asympt._support.arguments import typed_options
from asympt._support.checks import choice, within
from asympt._support.encoding import spelled
from asympt._support.errors import InputError
from asympt._support.files import PathLike, staged_directory
from asympt._support.types import Progress

Result: TypeAlias = Derivation | LocalLimit | Expansion | sp.Expr
Source: TypeAlias = Result | ScenarioLike | NonlocalModel | None

_LONGEST_PREFIX = 24
_NAME = re.compile("[A-Za-z][A-Za-z0-9_]*")
_LONGEST_OCTAVE_NAME = 63


@dataclass(frozen=True)
class Options:
    """The options of `codegen`, checked before any long work starts."""

    lang: str
    method: str | None
    order: int | None
    prefix: str
    out: PathLike | None
    check: bool
    tol: float | None = None
    bound: float | str | None = None

    def __post_init__(self) -> None:
        choice("language", self.lang, LANGUAGES)
        _check_prefix(self.prefix)
        if self.tol is not None:
            within("tol", self.tol, 1e-6, 0.1)
        if self.out is not None:
            _check_target(self.out, self.lang)


@typed_options
def codegen(
    source: Source = None,
    *,
    lang: str = "c",
    method: str | None = None,
    order: int | None = None,
    prefix: str = "",
    out: PathLike | None = None,
    check: bool = False,
    tol: float | None = None,
    bound: float | str | None = None,
    progress: Progress | None = None,
) -> GeneratedCode:
    """Write self-contained code for a derivation, an expansion or a SymPy expression.

    Args:
        source: A `Derivation`, a `LocalLimit`, an `Expansion` or a SymPy expression. Given a
            scenario, a nonlocal model or nothing, it first calls `derive`.
        lang: "c", "fortran", "python", "octave", "rust" or "latex".
        method: Passed to `derive`; "smooth" by default.
        order: Passed to `derive`; 2 by default.
        prefix: Goes before each function's name.
        out: The file to write, with C's header beside it. Nothing is written if the check fails.
        check: Compile and run the code, and compare it with mpmath.
        tol: For the method "front", the tolerance of its piecewise polynomials; 1e-4 by default.
        bound: For an expansion, also write the bound that `Expansion.bound` proves from this value.
        progress: Called with a description, the steps done and their total.

    Returns:
        A `GeneratedCode`.

    Example:
        >>> series = asympt.expand("exp(-x*t)/(1 + t)", 0, "oo", terms=3)
        >>> code = asympt.codegen(series, lang="python", out="series.py", check=True)
        >>> code.functions, code.check.status
        (('expansion',), 'passed')
    """
    options = Options(lang, method, order, prefix, out, check, tol, bound)
    return generate(source, options, progress or (lambda *_: None))


@own_precision()
def generate(
    source: Source, options: Options, progress: Progress, words: list[str] | None = None
) -> GeneratedCode:
    """`words` are the command-line options that made an expansion, for its header."""
    lang, language = options.lang, LANGUAGES[options.lang]
    progress("Deriving", 0, 2)
    result = _result(source, options)
    if isinstance(result, Derivation):
        words = _derivation_words(result, source)
    elif isinstance(result, LocalLimit) and isinstance(source, str | os.PathLike):
        words = [os.fspath(source), "--order", str(result.order)]
    program = _named(_program(result, options), options, words)
    progress("Writing the code", 1, 2)
    texts = {language.SUFFIX: language.source(program)}
    if lang == "c":
        texts[".h"] = c.header(program)
    verdict = compare.check(program, lang, texts, progress) if options.check else None
    failed = verdict is not None and verdict.status == "failed"
    files = () if options.out is None or failed else _save(Path(options.out), *texts.values())
    functions = tuple(map(program.name_of, program.routines))
    return GeneratedCode(lang, texts[language.SUFFIX], texts.get(".h"), functions, files, verdict)


def _result(source: Source, options: Options) -> Result:
    given: dict[str, Any] = {"method": options.method, "order": options.order}
    chosen = {name: value for name, value in given.items() if value is not None}
    if not isinstance(source, Result):
        return derive(source, **chosen)
    if chosen:
        raise InputError("A method or an order applies to a scenario, not to a finished result.")
    return source


def _program(result: Result, options: Options) -> Program:
    is_typeset = options.lang == "latex"
    if options.bound is not None and not isinstance(result, Expansion):
        raise InputError("--bound goes with the expansion of an integral.")
    if isinstance(result, EquationDerivation):
        made = partners_program(result, DEFAULT_TOL if options.tol is None else options.tol)
    elif options.tol is not None:
        raise InputError("tol is for the polynomials of 'front'; other code is exact to rounding.")
    elif isinstance(result, LocalLimit):
        made = limit_program(result)
    elif isinstance(result, Derivation):
        made = derivation_document(result) if is_typeset else derivation_program(result)
    else:
        made = (
            expansion_program(result, options.bound)
            if isinstance(result, Expansion)
            else formula_program(result)
        )
    if isinstance(result, Derivation) and (found := derivation_notes.warnings(result)):
        notes = {**made.notes, "Warning": spelled(" ".join(found))}
        scope = (
            " That tests the code, not the method, which does not hold throughout this scenario."
        )
        made = replace(made, notes=notes, scope=scope)
    return replace(made, routines=()) if is_typeset else made


def _derivation_words(derivation: Derivation, source: Source) -> list[str] | None:
    """The words that ask for it on the command line, unless its scenario is only in memory."""
    words = ["--method", derivation.method, "--order", str(derivation.order)]
    words = words[:2] if isinstance(derivation, EquationDerivation) else words
    loaded = derivation.scenario
    if loaded is None:
        return words
    if isinstance(source, str | os.PathLike):
        return [os.fspath(source), *words]
    is_built_in = loaded.name in BUILT_IN and loaded == scenario(loaded.name)
    return [loaded.name, *words] if is_built_in else None


def _named(program: Program, options: Options, words: list[str] | None) -> Program:
    """With its names and its command, which leaves out the options that do not change the code."""
    name = options.prefix + (program.routines[0].name if program.routines else "formulas")
    given: dict[str, Any] = {"lang": options.lang} | (
        {"prefix": options.prefix} if options.prefix else {}
    )
    given |= {} if options.tol is None else {"tol": options.tol}
    given |= {} if options.bound is None else {"bound": options.bound}
    if options.lang == "octave" and options.out is not None and Path(options.out).stem != name:
        target = Path(options.out)
        name, given["out"] = _octave_name(target, program, options.prefix), target.name
    if words is None:
        command = f"asympt.codegen(..., {', '.join(f'{k}={v!r}' for k, v in given.items())})"
    else:
        flags = [word for option, value in given.items() for word in (f"--{option}", str(value))]
        command = shlex.join(["asympt", "codegen", *words, *flags])
    return replace(program, name=name, prefix=options.prefix, command=command)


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

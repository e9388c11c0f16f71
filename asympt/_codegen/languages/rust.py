"""A Rust module, for version 1.63 or later and with no crates."""

from asympt._codegen import comments
from asympt._codegen.comments import commented, filled, indented, joined
from asympt._codegen.listing import Listing, Step, listings
from asympt._codegen.program import Program
from asympt._codegen.syntax import Syntax

SUFFIX = ".rs"
# Stable Rust lacks these, but its standard library links the C library that has them.
_FROM_C = ("erf", "erfc", "lgamma", "tgamma")
SYNTAX = Syntax(
    reserved="""
        abstract as async await become box break const continue crate do dyn else enum extern false
        final fn for gen if impl in let loop macro match mod move mut override priv pub ref return
        self Self static struct super trait true try type typeof union unsafe unsized use virtual
        where while yield None Some Ok Err
    """,
    spellings={
        **{name: f"{name}({{0}})" for name in _FROM_C},
        "log": "f64::ln({0})",
        "log1p": "f64::ln_1p({0})",
        "expm1": "f64::exp_m1({0})",
        "fabs": "f64::abs({0})",
        "pow": "f64::powf({0}, {1})",
        "nan": "f64::NAN",
        "choose": "if {0} {{ {1} }} else {{ {2} }}",
    },
    function_prefix="f64::",
)
_ALLOWED = "#[allow(dead_code, non_snake_case, clippy::all)]"


def source(program: Program) -> str:
    routines = listings(program, SYNTAX)
    used = {operation for routine in routines for operation in routine.operations}
    return joined(
        commented("//", comments.header(program)),
        *map(_definition, routines),
        *(_from_c(name) for name in _FROM_C if name in used),
    )


def _definition(routine: Listing) -> list[str]:
    def returned(form: str, scalar: str) -> str:
        arrays = [f"[{form}; {len(entries)}]" for entries in routine.arrays.values()]
        return f"({', '.join(arrays)})" if arrays else scalar

    body = [f"let _ = {name};" for name in routine.unused]
    body += map(_assignment, routine.opening)
    if routine.conditions:
        refusal = f"return {returned('f64::NAN', 'f64::NAN')};"
        body += [f"if !({' && '.join(routine.conditions)}) {{", *indented([refusal]), "}"]
    body += map(_assignment, routine.steps)
    for name, entries in routine.arrays.items():
        body += [f"let {name} = [", *indented(f"{entry}," for entry in entries), "];"]
    body.append(routine.value or f"({', '.join(routine.arrays)})")
    parameters = (f"{name}: f64" for name in routine.arguments)
    return [
        # Not ///, since rustdoc would read a user's text as Markdown and run its code blocks.
        *commented("//", routine.documentation()),
        _ALLOWED,
        *filled(f"pub fn {routine.name}(", parameters, f") -> {returned('f64', 'f64')} {{"),
        *indented(body),
        "}",
    ]


def _assignment(step: Step) -> str:
    return f"let {step.name} = {step.text};{step.remark('//')}"


def _from_c(name: str) -> list[str]:
    body = ['extern "C" {', f"    fn {name}(x: f64) -> f64;", "}", f"unsafe {{ {name}(x) }}"]
    return [f"fn {name}(x: f64) -> f64 {{", *indented(body), "}"]

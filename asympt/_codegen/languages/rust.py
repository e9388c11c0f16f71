"""A Rust module, for version 1.63 or later and with no crates."""

from collections.abc import Sequence

from asympt._codegen.languages import comments
from asympt._codegen.languages.comments import commented, filled, indented, joined
from asympt._codegen.languages.listing import Listing, Step, listings
from asympt._codegen.languages.syntax import Syntax
from asympt._codegen.languages.toolchain import RUN, Call, Toolchain
from asympt._codegen.program.piecewise import DEGREE, PiecewisePolynomial
from asympt._codegen.program.routines import Program

SUFFIX = ".rs"
SYNTAX = Syntax(
    reserved="""
        abstract as async await become box break const continue crate do dyn else enum extern false
        final fn for gen if impl in let loop macro match mod move mut override priv pub ref return
        self Self static struct super trait true try type typeof union unsafe unsized use virtual
        where while yield None Some Ok Err stirling
    """,
    spellings={
        **{name: f"{name}({{0}})" for name in ("erf", "erfc", "lgamma", "tgamma")},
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

# Stable Rust lacks these, and no way to borrow them from C compiles in every edition.
_HELPERS = {
    ("erf", "erfc"): """\
// By a series of positive terms below 1, and by the continued fraction of erfc above.
fn erf(x: f64) -> f64 {
    if !(x.abs() < 1.0) {
        return (1.0 - erfc(x.abs())).copysign(x);
    }
    let sum = (1..25).rev().fold(1.0, |sum, n| 1.0 + sum * x * x / (f64::from(n) + 0.5));
    std::f64::consts::FRAC_2_SQRT_PI * x * (-x * x).exp() * sum
}

fn erfc(x: f64) -> f64 {
    if x < 1.0 {
        return 1.0 - erf(x);
    }
    let fraction = (1..250).rev().fold(x, |tail, n| x + 0.5 * f64::from(n) / tail);
    0.5 * std::f64::consts::FRAC_2_SQRT_PI * (-x * x).exp() / fraction
}""",
    ("lgamma", "tgamma"): """\
// log(gamma(x)) - (x - 1/2) log(x) + x, for x >= 15.
fn stirling(x: f64) -> f64 {
    let denominators = [-360360.0 / 691.0, 1188.0, -1680.0, 1260.0, -360.0, 12.0];
    let sum = denominators.iter().fold(0.0, |sum, d| sum / (x * x) + 1.0 / d);
    0.5 * std::f64::consts::TAU.ln() + sum / x
}

fn tgamma(x: f64) -> f64 {
    use std::f64::consts::PI;
    if x <= 0.0 && x == x.floor() {
        f64::NAN
    } else if x < 0.0 {
        PI / ((PI * (x % 2.0)).sin() * tgamma(1.0 - x))
    } else if x < 15.0 {
        tgamma(x + 1.0) / x
    } else if x > 172.0 {
        f64::INFINITY
    } else {
        let root = x.powf(0.5 * x - 0.25);
        root * (-x).exp() * stirling(x).exp() * root
    }
}

#[allow(dead_code)]
fn lgamma(x: f64) -> f64 {
    if x < 15.0 {
        tgamma(x).abs().ln()
    } else {
        (x - 0.5) * x.ln() - x + stirling(x)
    }
}""",
}
_PIECEWISE = f"""\
// The polynomial of the piece that holds x, in t from 0 to 1 across that piece.
fn piecewise(x: f64, breaks: &[f64], rows: &[f64]) -> f64 {{
    let i = breaks.partition_point(|&b| b <= x).clamp(1, breaks.len() - 1) - 1;
    let t = (x - breaks[i]) / (breaks[i + 1] - breaks[i]);
    rows[{DEGREE + 1} * i..][..{DEGREE + 1}].iter().rev().fold(0.0, |y, c| y * t + c)
}}"""


def source(program: Program) -> str:
    routines = listings(program, SYNTAX)
    used = {operation for routine in routines for operation in routine.operations}
    return joined(
        commented("//", comments.header(program)),
        *map(_definition, routines),
        [_PIECEWISE] if program.tables else [],
        *map(_table, program.tables),
        *([text] for names, text in _HELPERS.items() if used & set(names)),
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


def _table(table: PiecewisePolynomial) -> list[str]:
    body = [
        *filled("const BREAKS: &[f64] = &[", SYNTAX.numbers(table.breaks), "];"),
        *filled("const ROWS: &[f64] = &[", SYNTAX.numbers(table.coefficients), "];"),
        "piecewise(x, BREAKS, ROWS)",
    ]
    signature = f"fn {table.name}(x: f64) -> f64 {{"
    return [*commented("//", [table.summary]), _ALLOWED, signature, *indented(body), "}"]


def _assignment(step: Step) -> str:
    return f"let {step.name} = {step.text};{step.remark('//')}"


def _driver(name: str, calls: Sequence[Call]) -> str:
    body = []
    for call in calls:
        invocation = f"{name}::{call.name}({', '.join(call.inputs('x[{}]'))})"
        results = f"({', '.join(call.arrays)})" if call.lengths else "y"
        body += [
            f"for _ in 0..{len(call.rows)} {{",
            "let x = row();",
            f"let {results} = {invocation};",
            *(f'for y in {y} {{ println!("{{:e}}", y); }}' for y in call.arrays or ["[y]"]),
            "}",
        ]
    reader = [
        "fn row() -> Vec<f64> {",
        "    let mut line = String::new();",
        "    std::io::stdin().read_line(&mut line).unwrap();",
        "    line.split_whitespace().map(|word| word.parse().unwrap()).collect()",
        "}",
    ]
    module = ["#[allow(non_snake_case)]", f"mod {name};"]
    return joined(module, reader, ["fn main() {", *indented(body), "}"])


TOOLCHAIN = Toolchain(
    "driver.rs",
    _driver,
    [["rustc", "--edition=2021", "-Dwarnings", "driver.rs", "-o", "driver"], RUN],
)

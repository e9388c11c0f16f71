"""C99 that is also C++. The source repeats the header's declarations, so it compiles alone."""

from collections.abc import Sequence

from asympt._codegen.languages import comments
from asympt._codegen.languages.comments import filled, indented, joined
from asympt._codegen.languages.listing import Listing, Step, listings
from asympt._codegen.languages.syntax import Syntax
from asympt._codegen.languages.toolchain import RUN, STRICT, Call, Toolchain
from asympt._codegen.program.piecewise import DEGREE, PiecewisePolynomial
from asympt._codegen.program.routines import Program

SUFFIX = ".c"
SYNTAX = Syntax(
    # The keywords of C and C++, then macros that compilers and standard headers define.
    reserved=r"""
        auto break case char const continue default do double else enum extern float for goto if
        inline int long register restrict return short signed sizeof static struct switch typedef
        typeof typeof_unqual union unsigned void volatile while
        alignas alignof and and_eq asm bitand bitor bool catch char(8|16|32)_t class co_await
        co_return co_yield compl concept const_cast consteval constexpr constinit decltype delete
        dynamic_cast explicit export false friend mutable namespace new noexcept not not_eq
        nullptr operator or or_eq private protected public reinterpret_cast requires static_assert
        static_cast template this thread_local throw true try typeid typename using virtual
        wchar_t xor xor_eq
        I NULL EOF INFINITY MAXFLOAT HUGE S?NAN[FL]?\d*X? EDOM ERANGE DOMAIN SING OVERFLOW UNDERFLOW
        [TP]LOSS (LITTLE_|BIG_|PDP_)ENDIAN BYTE_ORDER complex imaginary errno math_errhandling
        std(in|out|err) linux unix i386 (M|FP|MATH|HUGE|EXIT|RAND|DBL|INT|ASYMPT)_\w*[^_]
    """,
    spellings={"nan": "NAN", "choose": "{0} ? {1} : {2}"},
)
_PIECEWISE = f"""\
// The polynomial of the piece that holds x, in t from 0 to 1 across that piece.
static double piecewise(double x, int pieces, const double *breaks, const double *rows)
{{
    int low = 0, high = pieces;
    while (high - low > 1) {{
        const int middle = (low + high) / 2;
        if (x < breaks[middle]) high = middle; else low = middle;
    }}
    const double t = (x - breaks[low]) / (breaks[high] - breaks[low]);
    double y = 0.0;
    for (int k = {DEGREE}; k >= 0; k--) y = y * t + rows[{DEGREE + 1} * low + k];
    return y;
}}"""


def source(program: Program) -> str:
    routines = listings(program, SYNTAX)
    return joined(
        _comment(comments.header(program)),
        ["#include <math.h>"],
        *_with_c_linkage(*(_signature(routine, ";") for routine in routines), together=True),
        *[[_PIECEWISE]] * bool(program.tables),
        *map(_table, program.tables),
        *map(_definition, routines),
    )


def header(program: Program) -> str:
    guard = f"ASYMPT_{program.name.upper()}_H"
    declarations = (
        _comment(routine.documentation()) + _signature(routine, ";")
        for routine in listings(program, SYNTAX)
    )
    return joined(
        _comment(comments.header(program)),
        [f"#ifndef {guard}", f"#define {guard}"],
        *_with_c_linkage(*declarations, together=False),
        ["#endif"],
    )


def _comment(lines: list[str]) -> list[str]:
    # A backslash at the end of a line, or its trigraph, would join the next line to the comment.
    rows = comments.commented("//", lines)
    return [f"{row} //" if row.endswith(("\\", "??/")) else row for row in rows]


def _with_c_linkage(*declarations: list[str], together: bool) -> list[list[str]]:
    paragraphs = [
        ["#ifdef __cplusplus", 'extern "C" {', "#endif"],
        *declarations,
        ["#ifdef __cplusplus", "}", "#endif"],
    ]
    return [[line for lines in paragraphs for line in lines]] if together else paragraphs


def _signature(routine: Listing, ending: str = "") -> list[str]:
    parameters = [f"double {name}" for name in routine.arguments]
    parameters += [f"double {name}[{len(entries)}]" for name, entries in routine.arrays.items()]
    returned = "void" if routine.arrays else "double"
    return filled(f"{returned} {routine.name}(", parameters, f"){ending}")


def _definition(routine: Listing) -> list[str]:
    body = [f"(void){name};" for name in routine.unused]
    body += map(_assignment, routine.opening)
    if routine.conditions:
        refusal = [
            "".join(f"{name}[{i}] = " for i in range(len(entries))) + "NAN;"
            for name, entries in routine.arrays.items()
        ]
        refusal.append("return;" if routine.arrays else "return NAN;")
        body += [f"if (!({' && '.join(routine.conditions)})) {{", *indented(refusal), "}"]
    body += map(_assignment, routine.steps)
    for name, entries in routine.arrays.items():
        body += [f"{name}[{i}] = {entry};" for i, entry in enumerate(entries)]
    if routine.value is not None:
        body.append(f"return {routine.value};")
    return [*_comment(routine.documentation()), *_signature(routine), "{", *indented(body), "}"]


def _table(table: PiecewisePolynomial) -> list[str]:
    body = [
        *filled("static const double breaks[] = {", SYNTAX.numbers(table.breaks), "};"),
        *filled("static const double rows[] = {", SYNTAX.numbers(table.coefficients), "};"),
        f"return piecewise(x, {len(table.coefficients)}, breaks, rows);",
    ]
    signature = f"static double {table.name}(double x)"
    return [*_comment([table.summary]), signature, "{", *indented(body), "}"]


def _assignment(step: Step) -> str:
    return f"const double {step.name} = {step.text};{step.remark('//')}"


def _driver(name: str, calls: Sequence[Call]) -> str:
    body = []
    for call in calls:
        sized = list(zip(call.arrays, call.lengths, strict=True))
        invocation = f"{call.name}({', '.join(call.inputs('x[{}]') + call.arrays)})"
        body += [
            f"for (int row = 0; row < {len(call.rows)}; row++) {{",
            f"double x[{call.width}]{''.join(f', {y}[{n}]' for y, n in sized)};",
            f'for (int i = 0; i < {call.width}; i++) {{ if (scanf("%lf", x + i) != 1) return 1; }}',
            f"{invocation};" if sized else f"show({invocation});",
            *(f"for (int i = 0; i < {n}; i++) show({y}[i]);" for y, n in sized),
            "}",
        ]
    opening = [
        "#include <stdio.h>",
        f'#include "{name}.h"',
        r'static void show(double y) { printf("%.17g\n", y); }',
    ]
    return joined(opening, ["int main(void) {", *indented(body), "}"])


TOOLCHAIN = Toolchain(
    "driver.c", _driver, [f"gcc -std=c99 {STRICT} {{file}} driver.c -o driver -lm".split(), RUN]
)

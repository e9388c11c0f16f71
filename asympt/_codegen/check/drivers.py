"""In each language, a program that calls generated routines as a user's program would."""

from collections.abc import Sequence
from typing import NamedTuple

from asympt._codegen.languages.comments import filled, indented, joined


class Call(NamedTuple):
    """A routine, the lengths of its arrays (none if it returns a value), and rows of arguments."""

    name: str
    lengths: Sequence[int]
    rows: Sequence[Sequence[float]]

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def inputs(self, form: str, first: int = 0) -> list[str]:
        return [form.format(i + first) for i in range(self.width)]

    @property
    def arrays(self) -> list[str]:
        return [f"y{i}" for i in range(len(self.lengths))]


def c(name: str, calls: Sequence[Call]) -> str:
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


def fortran(name: str, calls: Sequence[Call]) -> str:
    body = []
    for call in calls:
        sized = list(zip(call.arrays, call.lengths, strict=True))
        arguments = call.inputs("x({})", first=1) + call.arrays
        opening = f"call {call.name}(" if sized else f"write (*, '(es25.17e3)') {call.name}("
        body += [
            "block",
            f"real(real64) :: x({call.width}){''.join(f', {y}({n})' for y, n in sized)}",
            f"do row = 1, {len(call.rows)}",
            "read (*, *) x",
            *filled(opening, arguments, ")", mark=" &"),
            *(f"write (*, '(es25.17e3)') {y}" for y in call.arrays),
            "end do",
            "end block",
        ]
    opening_lines = [
        "program driver",
        "use, intrinsic :: iso_fortran_env, only: real64",
        f"use asympt_{name}",
        "implicit none",
        "integer :: row",
    ]
    return joined(opening_lines, body, ["end program driver"])


def python(name: str, calls: Sequence[Call]) -> str:
    lines = [
        "import sys",
        "sys.modules.update(sympy=None, asympt=None, scipy=None, mpmath=None)",
        "import numpy as np",
        f"import {name} as generated",
    ]
    for call in calls:
        lines += [
            f"x = np.array([input().split() for _ in range({len(call.rows)})], dtype=float)",
            f"y = generated.{call.name}(*x.T)",
            f"print(*{'np.concatenate(y).T.ravel()' if call.lengths else 'y'}.tolist())",
        ]
    return joined(lines)


def octave(name: str, calls: Sequence[Call]) -> str:
    # This warning flags syntax that MATLAB lacks.
    lines = ["warning('error', 'Octave:language-extension');", f"asympt_main = @{name};"]
    if any(call.name != name for call in calls):
        lines.append("asympt_others = asympt_main();")
    for call in calls:
        function = "asympt_main" if call.name == name else f"asympt_others.{call.name}"
        outputs = call.arrays or ["y"]
        lines += [
            f"x = fscanf(stdin, '%f', [{call.width}, {len(call.rows)}]);",
            f"[{', '.join(outputs)}] = {function}({', '.join(call.inputs('x({}, :)', first=1))});",
            rf"fprintf('%.17g\n', [{'; '.join(outputs)}]);",
        ]
    # Octave's own exit code uses that syntax.
    return joined([*lines, "warning('off', 'Octave:language-extension');"])


def rust(name: str, calls: Sequence[Call]) -> str:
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


def latex(name: str, calls: Sequence[Call]) -> str:
    return joined([rf"\input{{{name}.tex}}"])

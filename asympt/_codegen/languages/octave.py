"""A function file for Octave and MATLAB.

Such a file shows only its first function, so that one hands out the others on request.
"""

from collections.abc import Sequence

from asympt._codegen.languages import comments
from asympt._codegen.languages.comments import commented, filled, indented, joined
from asympt._codegen.languages.listing import Listing, listings
from asympt._codegen.languages.syntax import Syntax
from asympt._codegen.languages.toolchain import Call, Toolchain
from asympt._codegen.program.piecewise import DEGREE, PiecewisePolynomial
from asympt._codegen.program.routines import Program

SUFFIX = ".m"
SYNTAX = Syntax(
    reserved=r"""
        arguments break case catch classdef continue do else elseif end end_try_catch
        end_unwind_protect end(arguments|classdef|enumeration|events|for|function|if|methods)
        end(parfor|properties|spmd|switch|while) enumeration events for function global if methods
        otherwise parfor persistent properties return spmd switch try until unwind_protect
        unwind_protect_cleanup while
        ans nargin nargout varargin varargout double false true imag real numel size struct zeros
        reshape result valid where_valid
    """,
    spellings={
        "*": "{0} .* {1}",
        "/": "{0} ./ {1}",
        "fabs": "abs({0})",
        "tgamma": "gamma({0})",
        "lgamma": "gammaln({0})",
        "pow": "{0} .^ {1}",
        "nan": "NaN",
        "choose": "choose({0}, {1}, {2})",
    },
)

_WHERE_VALID = """\
function y = where_valid(y, valid)
% Expand y to the size of the arguments, with NaN where it is not valid or not real.
  y = y + zeros(size(valid));
  y(~valid | imag(y) ~= 0) = NaN;
  y = real(y);
end"""

_CHOOSE = """\
function y = choose(test, yes, no)
  blank = zeros(size(test + yes + no));
  chosen = (test + blank) ~= 0;
  yes = yes + blank;
  y = no + blank;
  y(chosen) = yes(chosen);
end"""

_PIECEWISE = f"""\
function y = piecewise(x, breaks, rows)
% The polynomial of the piece that holds x, in t from 0 to 1 across that piece.
  at = reshape(x, 1, []);
  low = ones(size(at));
  high = low * numel(breaks);
  while any(high - low > 1)
    middle = floor((low + high) / 2);
    below = at < breaks(middle) & middle > low;
    high(below) = middle(below);
    low(~below) = middle(~below);
  end
  t = (at - breaks(low)) ./ (breaks(high) - breaks(low));
  y = zeros(size(at));
  for k = {DEGREE + 1}:-1:1
    y = y .* t + rows({DEGREE + 1} * (low - 1) + k);
  end
  y = reshape(y, size(x));
end"""


def source(program: Program) -> str:
    first, *others = routines = listings(program, SYNTAX)
    usage, handles = [], []
    if others:
        usage = ["", f"f = {first.name}() gives the other functions, as in f.{others[0].name}."]
        fields = (f"'{routine.name}', @{routine.name}" for routine in others)
        structure = filled(f"{_outputs(first)[0]} = struct(", fields, ");", mark=" ...")
        handles = ["if nargin == 0", *indented([*structure, "return"], 2), "end"]
    return joined(
        commented("%", comments.header(program) + usage),
        _definition(first, handles),
        *(_definition(routine, []) for routine in others),
        [_WHERE_VALID],
        [_PIECEWISE] if program.tables else [],
        *map(_table, program.tables),
        [_CHOOSE] if any("choose" in routine.operations for routine in routines) else [],
    )


def _outputs(routine: Listing) -> list[str]:
    return list(routine.arrays) or ["result"]


def _definition(routine: Listing, preamble: list[str]) -> list[str]:
    shape = filled("valid = true(size(", routine.arguments, "));", between=" +", mark=" ...")
    body = [*preamble, *shape]
    body += [f"{step.name} = {step.text};{step.remark('%')}" for step in routine.opening]
    body += [f"valid = valid & {test};" for test in routine.conditions]
    body += [f"{step.name} = {step.text};{step.remark('%')}" for step in routine.steps]
    for name, entries in routine.arrays.items():
        body.append(f"{name} = zeros({len(entries)}, numel(valid));")
        body += [
            f"{name}({row}, :) = reshape(where_valid({entry}, valid), 1, []);"
            for row, entry in enumerate(entries, start=1)
        ]
    if routine.value is not None:
        body.append(f"result = where_valid({routine.value}, valid);")
    outputs = f"[{', '.join(routine.arrays)}]" if routine.arrays else "result"
    layout = (
        ["", "Row i + 1 holds entry i, with a column for each point."] if routine.arrays else []
    )
    return [
        *filled(f"function {outputs} = {routine.name}(", routine.arguments, ")", mark=" ..."),
        *commented("%", routine.documentation() + layout),
        *indented(body, 2),
        "end",
    ]


def _table(table: PiecewisePolynomial) -> list[str]:
    body = [
        *filled("breaks = [", SYNTAX.numbers(table.breaks), "];", mark=" ..."),
        *filled("rows = [", SYNTAX.numbers(table.coefficients), "];", mark=" ..."),
        "y = piecewise(x, breaks, rows);",
    ]
    opening = [f"function y = {table.name}(x)", *commented("%", [table.summary])]
    return [*opening, *indented(body, 2), "end"]


def _driver(name: str, calls: Sequence[Call]) -> str:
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


TOOLCHAIN = Toolchain(
    "asympt_driver.m",
    _driver,
    [["octave", "--no-window-system", "--norc", "--no-history", "--quiet", "asympt_driver.m"]],
)

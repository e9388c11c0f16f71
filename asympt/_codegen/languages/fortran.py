"""A Fortran 2008 module. Its functions are elemental, and its arrays count from 0."""

from collections.abc import Sequence

from asympt._codegen.languages import comments
from asympt._codegen.languages.comments import commented, filled, indented, joined
from asympt._codegen.languages.listing import Listing, Step, listings
from asympt._codegen.languages.syntax import Syntax
from asympt._codegen.languages.toolchain import RUN, STRICT, Call, Toolchain
from asympt._codegen.program.piecewise import DEGREE, PiecewisePolynomial
from asympt._codegen.program.routines import Program

SUFFIX = ".f90"
SYNTAX = Syntax(
    # Fortran reserves no words, but a variable would hide an intrinsic or puzzle a reader.
    reserved=r"""
        dp real64 unused asympt_\w*[^_] ieee_\w*[^_] associate call character complex contains
        dimension do elemental else end function if implicit in integer intent logical module none
        out parameter private program public pure result return stop subroutine then type use
    """,
    spellings={
        "fabs": "abs({0})",
        "tgamma": "gamma({0})",
        "lgamma": "log_gamma({0})",
        "floor": "real(floor({0}, selected_int_kind(18)), dp)",
        "pow": "{0}**{1}",
        "nan": "quiet_nan()",
        "choose": "merge({1}, {2}, {0})",
    },
    number_suffix="_dp",
    ignores_case=True,
)
_NAMES_IN_A_STATEMENT = 100
_HELPERS = {
    "nan": """\
pure real(dp) function quiet_nan()
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  quiet_nan = ieee_value(1.0_dp, ieee_quiet_nan)
end function quiet_nan""",
    "log1p": """\
! log(1 + x), accurate for small x.
pure real(dp) function log1p(x)
  real(dp), intent(in) :: x
  if (abs(x) < 0.5_dp) then
    log1p = 2 * atanh(x / (2 + x))
  else
    log1p = log(1 + x)
  end if
end function log1p""",
    "expm1": """\
! exp(x) - 1, accurate for small x.
pure real(dp) function expm1(x)
  real(dp), intent(in) :: x
  if (abs(x) < 0.5_dp) then
    expm1 = 2 * exp(x / 2) * sinh(x / 2)
  else
    expm1 = exp(x) - 1
  end if
end function expm1""",
}
_PIECEWISE = f"""\
! The polynomial of the piece that holds x, in t from 0 to 1 across that piece.
pure real(dp) function piecewise(x, breaks, rows)
  real(dp), intent(in) :: x, breaks(:), rows(:)
  integer :: low, high, middle, k
  low = 1
  high = size(breaks)
  do while (high - low > 1)
    middle = (low + high) / 2
    if (x < breaks(middle)) then
      high = middle
    else
      low = middle
    end if
  end do
  piecewise = 0
  do k = {DEGREE + 1}, 1, -1
    piecewise = piecewise * ((x - breaks(low)) / (breaks(high) - breaks(low))) &
        + rows({DEGREE + 1} * (low - 1) + k)
  end do
end function piecewise"""


def source(program: Program) -> str:
    routines = listings(program, SYNTAX)
    module = f"asympt_{program.name}"
    used = {operation for routine in routines for operation in routine.operations}
    if any(routine.conditions for routine in routines):
        used.add("nan")
    specification = [
        "use, intrinsic :: iso_fortran_env, only: dp => real64",
        "implicit none",
        "private",
        *_declaration("public", [routine.name for routine in routines]),
        *(line for table in program.tables for line in _data(table)),
    ]
    procedures = [
        *map(_procedure, routines),
        *[_PIECEWISE.splitlines()] * bool(program.tables),
        *map(_table, program.tables),
        *(text.splitlines() for name, text in _HELPERS.items() if name in used),
    ]
    return joined(
        commented("!", comments.header(program)),
        [f"module {module}", *indented(specification, 2)],
        ["contains"],
        *(indented(lines, 2) for lines in procedures),
        [f"end module {module}"],
    )


def _declaration(attributes: str, names: list[str]) -> list[str]:
    """Several statements if need be, as one may have only 255 continuation lines."""
    size = _NAMES_IN_A_STATEMENT
    groups = (names[start : start + size] for start in range(0, len(names), size))
    return [line for group in groups for line in filled(f"{attributes} :: ", group, "", mark=" &")]


def _procedure(routine: Listing) -> list[str]:
    kind = "subroutine" if routine.arrays else "function"
    prefix = "pure" if routine.arrays else "elemental real(dp)"
    dummies = [*routine.arguments, *routine.arrays]
    arrays = [f"{name}(0:{len(entries) - 1})" for name, entries in routine.arrays.items()]
    body = [
        *_declaration("real(dp), intent(in)", routine.arguments),
        *_declaration("real(dp), intent(out)", arrays),
        *_declaration("real(dp)", [step.name for step in routine.opening + routine.steps]),
        "",
        *(f"associate (unused => {name}); end associate" for name in routine.unused),
        *map(_assignment, routine.opening),
    ]
    refusal = [f"{name} = quiet_nan()" for name in routine.arrays or [routine.name]]
    if routine.conditions:
        test = filled("if (.not. (", routine.conditions, ")) then", between=" .and.", mark=" &")
        body += [*test, *indented([*refusal, "return"], 2), "end if"]
    body += map(_assignment, routine.steps)
    for name, entries in routine.arrays.items():
        body += [f"{name}({i}) = {entry}" for i, entry in enumerate(entries)]
    if routine.value is not None:
        body.append(f"{routine.name} = {routine.value}")
    return [
        *commented("!", routine.documentation()),
        *filled(f"{prefix} {kind} {routine.name}(", dummies, ")", mark=" &"),
        *indented(body, 2),
        f"end {kind} {routine.name}",
    ]


def _data(table: PiecewisePolynomial) -> list[str]:
    lines, size = [], _NAMES_IN_A_STATEMENT
    for part, values in (("breaks", table.breaks), ("rows", table.coefficients)):
        name, numbers = f"{table.name}_{part}", SYNTAX.numbers(values)
        lines.append(f"real(dp) :: {name}({len(numbers)})")
        for start in range(0, len(numbers), size):
            group = numbers[start : start + size]
            lines += filled(
                f"data {name}({start + 1}:{start + len(group)}) / ", group, " /", mark=" &"
            )
    return lines


def _table(table: PiecewisePolynomial) -> list[str]:
    name = table.name
    return [
        *commented("!", [table.summary]),
        f"pure real(dp) function {name}(x)",
        "  real(dp), intent(in) :: x",
        f"  {name} = piecewise(x, {name}_breaks, {name}_rows)",
        f"end function {name}",
    ]


def _assignment(step: Step) -> str:
    return f"{step.name} = {step.text}{step.remark('!')}"


def _driver(name: str, calls: Sequence[Call]) -> str:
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


TOOLCHAIN = Toolchain(
    "driver.f90",
    _driver,
    [f"gfortran -std=f2008 {STRICT} {{file}} driver.f90 -o driver".split(), RUN],
)

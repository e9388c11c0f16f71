"""A whole document for pdflatex, which needs only amsmath and geometry."""

import numpy as np

from asympt._codegen.languages import comments
from asympt._codegen.languages.toolchain import Toolchain
from asympt._codegen.program.piecewise import DEGREE, PiecewisePolynomial
from asympt._codegen.program.routines import Program
from asympt._typeset.prose import latex_literal

SUFFIX = ".tex"
_PREAMBLE = [
    r"\documentclass{article}",
    r"\usepackage[a4paper, landscape, margin=2cm]{geometry}",
    r"\usepackage{amsmath}",
    r"\setlength{\parindent}{0pt}",
    r"\setlength{\parskip}{1ex}",
]
# A longer run without a space may break anywhere.
_LONGEST_WORD = 40


def source(program: Program) -> str:
    notes = (
        rf"\textbf{{{topic}:}} \texttt{{{_text(text)}}}" for topic, text in program.notes.items()
    )
    paragraphs = [
        rf"\section*{{{program.title}}}",
        rf"{comments.signature()} \texttt{{{_text(program.command)}}}",
        *notes,
        program.latex(),
        *map(_table, program.tables),
    ]
    return comments.joined(
        comments.commented("%", [program.title, comments.signature(), f"  {program.command}"]),
        _PREAMBLE,
        [r"\begin{document}", r"\raggedright"],
        *([paragraph] for paragraph in paragraphs),
        [r"\end{document}"],
    )


def _table(table: PiecewisePolynomial) -> str:
    """A line for each piece, so that pages can break anywhere."""
    heading = ["from", "to", *(f"$t^{k}$" for k in range(DEGREE + 1))]
    rows = np.column_stack([table.breaks[:-1], table.breaks[1:], table.coefficients]).tolist()
    lines = (
        "".join(rf"\makebox[3.6cm][r]{{{cell}}}" for cell in row) + r"\par"
        for row in [heading, *([f"{x:.12g}" for x in row] for row in rows)]
    )
    opening = rf"\textbf{{{latex_literal(table.summary)}}}\par{{\small\setlength{{\parskip}}{{0pt}}"
    return "\n".join([opening, *lines, "}"])


def _text(text: str) -> str:
    """For the typewriter font, which has every ASCII character."""
    words = []
    for word in comments.visible(text).split(" "):
        signs = list(map(_character, word))
        words.append((r"\allowbreak{}" if len(word) > _LONGEST_WORD else "").join(signs))
    return " ".join(words)


def _character(sign: str) -> str:
    if not sign.isascii():
        return latex_literal(sign)
    return rf"\symbol{{{ord(sign)}}}" if sign in "\\{}$&#^_%~`" else sign


TOOLCHAIN = Toolchain(
    "driver.tex",
    lambda name, _: f"\\input{{{name}.tex}}\n",
    [["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "driver"]],
    # pdflatex has no option that turns these into errors.
    ("Warning", "Overfull", "Missing character"),
)

"""One document, written as Markdown and as LaTeX at the same time."""

import re

from asympt._support.table import Table
from asympt._typeset.prose import latex_prose, markdown_prose

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=2.2cm]{geometry}
\usepackage{amsmath,array,booktabs,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6ex}
\setlength{\tabcolsep}{4pt}
\newcommand{\fitted}[1]{\resizebox{\ifdim\width>\textwidth\textwidth\else\width\fi}{!}{#1}}
\allowdisplaybreaks
\sloppy"""
# A column with a longer entry than this wraps.
_LONGEST_UNWRAPPED = 24
# About how many characters of a table fit on a line.
_LINE = 112
_DECIMAL_POWER = re.compile(r"\^(-?\d+\.\d+)")


class Document:
    """Text is plain prose, in which V_F and ε² have subscripts and powers."""

    def __init__(self, title: str) -> None:
        self._markdown = [f"# {markdown_prose(title)}"]
        self._latex = [rf"\begin{{center}}\LARGE {latex_prose(title)}\end{{center}}"]

    def add(self, markdown: str, latex: str) -> None:
        self._markdown.append(markdown)
        self._latex.append(latex)

    def section(self, heading: str) -> None:
        self.add(f"## {markdown_prose(heading)}", rf"\section{{{latex_prose(heading)}}}")

    def subsection(self, heading: str) -> None:
        self.add(f"### {markdown_prose(heading)}", rf"\subsection*{{{latex_prose(heading)}}}")

    def paragraph(self, text: str) -> None:
        self.add(markdown_prose(text), latex_prose(text))

    def items(self, texts: list[str]) -> None:
        lines = [r"\begin{itemize}", *(rf"\item {latex_prose(text)}" for text in texts)]
        markdown = "\n".join(f"- {markdown_prose(text)}" for text in texts)
        self.add(markdown, "\n".join([*lines, r"\end{itemize}"]))

    def figure(self, name: str, label: str, caption: str) -> None:
        """The files NAME.png and NAME.pdf, which lie beside the document."""
        latex = [
            r"\begin{minipage}{\textwidth}",
            rf"\centerline{{\includegraphics[width=\textwidth,height=0.8\textheight,"
            rf"keepaspectratio]{{{name}.pdf}}}}",
            rf"\small\textbf{{{latex_prose(label)}.}} {latex_prose(caption)}",
            r"\end{minipage}\bigskip",
        ]
        markdown = f"![{label}]({name}.png)\n\n**{label}.** {markdown_prose(caption)}"
        self.add(markdown, "\n".join(latex))

    def table(self, table: Table) -> None:
        cells = table.cells()
        header, *rows = (" & ".join(map(latex_prose, row)) + r" \\" for row in cells)
        latex = [
            r"\medskip\begin{minipage}{\textwidth}\centering\footnotesize",
            rf"\textbf{{{latex_prose(table.title)}}}\par\smallskip",
            rf"\fitted{{\begin{{tabular}}{{{_column_formats(cells)}}}",
            rf"\toprule {header} \midrule",
            *rows,
            r"\bottomrule\end{tabular}}\end{minipage}\medskip",
        ]
        columns, *body = ([markdown_prose(text) for text in row] for row in cells)
        markdown = f"**{markdown_prose(table.title)}**\n\n{Table('', columns, body).markdown()}"
        self.add(markdown, "\n".join(latex))
        for note in table.notes:
            self.paragraph(_DECIMAL_POWER.sub(r"^(\1)", note))

    def markdown(self) -> str:
        return "\n\n".join(self._markdown) + "\n"

    def latex(self) -> str:
        return "\n\n".join([_PREAMBLE, r"\begin{document}", *self._latex, "\\end{document}\n"])


def _column_formats(cells: list[list[str]]) -> str:
    """Long columns share what the short ones leave of the line."""
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    long = [width for width in widths if width > _LONGEST_UNWRAPPED]
    left = 1 - (sum(widths) - sum(long) + 2 * len(widths)) / _LINE
    return "".join(
        rf">{{\raggedright\arraybackslash}}p{{{left * width / sum(long):.2f}\textwidth}}"
        if width in long and sum(widths) + 2 * len(widths) > _LINE
        else "l"
        for width in widths
    )

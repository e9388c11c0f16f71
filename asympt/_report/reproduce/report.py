"""The report's text. Every number, formula and verdict in it is computed."""

from collections.abc import Sequence

import numpy as np

from asympt._derivation import derive
from asympt._report.errata.api import Errata
from asympt._report.reproduce.claims import CRITERIA, PAPERS_OWN, Statement, claims_table
from asympt._report.reproduce.document import Document
from asympt._report.reproduce.runs import MODELS, PAPER, UNITS_A_YEAR, Outcome, Outcomes
from asympt._scenario import scenario
from asympt._support.table import Table
from asympt._support.types import SEXES
from asympt._typeset.notation import as_text
from asympt._verify import Verification

_FORMULAS = {
    "printed": "As printed: equations (13)",
    "smooth": "Re-derived under the paper's own assumption",
}
# Below this risk the end value held in (20) makes a difference by itself.
_CLEAR_OF_END = 2
# A derivation has its source and notation, and then the rates, C0–C5 and K0–K5.
_NOTATION, _FORMULA_SECTIONS = 1, slice(2, 5)


def report(
    outcomes: Outcomes, claims: Sequence[Statement], verification: Verification, errata: Errata
) -> Document:
    document = Document("Kirschner (1996), reproduced")
    _summary(document, outcomes, claims, verification)
    _left_open(document)
    _formulas(document)
    _figures(document, outcomes)
    document.section("The stated results")
    document.paragraph(f"These are the results of §4.1.3 of the paper. {CRITERIA}")
    document.table(claims_table(claims))
    document.figure("measures", "Measures", "What the verdicts rest on, for Figs. 2 to 4.")
    _convergence(document, verification)
    document.section("Errata")
    document.add(errata._repr_markdown_(), errata.to_latex())
    return document


def _summary(
    document: Document, outcomes: Outcomes, claims: Sequence[Statement], verification: Verification
) -> None:
    document.paragraph(
        "This report recomputes the formulas, figures and stated results of D. Kirschner, SIAM J. "
        "Appl. Math. 56 (1996), and sets them beside the exact solution of the mixing problem that "
        "the paper expands. Equation and figure numbers are the paper's. V_F and V_M are the "
        "fractions of women and men infected at risk r, and ε is the width of the acceptance "
        "kernel. It was written by the command asympt reproduce; each figure's data is in the CSV "
        "file of the same name."
    )
    rows = [row for row in verification.rows if (row.scenario, row.method) == (PAPER, "printed")]
    orders = " and ".join(f"{row.measured_order:.2f} for λ_{row.sex}" for row in rows)
    verdicts = [claim.verdict for claim in claims if claim.under in PAPERS_OWN]
    document.items(
        [
            f"Of {len(verdicts)} tests of the stated results on the paper's own equations, the "
            f"result holds in {verdicts.count('holds')}, holds in part in "
            f"{verdicts.count('holds in part')} and fails in {verdicts.count('fails')}.",
            f"The printed λ approaches the exact one at the order {orders}, against the "
            f"{rows[0].claimed_order:g} claimed. The errata trace this to (31).",
            f"The two models part in the run of Fig. 3. {_largest_gap(outcomes['figure3'])}",
        ]
    )


def _left_open(document: Document) -> None:
    paper = scenario(PAPER)
    document.section("What the paper leaves open")
    document.items(
        [
            f"The shift a in the kernel's width ε(r + a) is only said to be of order one. Here a = "
            f"{paper.a}, except in Fig. 1, where the paper takes a = 0.",
            "The initial curve is garbled in print. It is read as "
            f"V = {as_text(paper.initial)}, for both sexes.",
            "That curve does not quite meet the end values 0 and 1. In (20) it is kept inside the "
            "range, and the end values are held. The exact mixing has no boundary conditions.",
            f"Fig. 1 gives no ε. Here ε = {paper.eps:g}.",
            f"Only βt matters. Years here are the paper's, each {UNITS_A_YEAR} units of t, which "
            f"is the same as a β {UNITS_A_YEAR} times as large.",
            "The text puts the run with unequal β in Fig. 2, the captions in Fig. 4. Here it is "
            "Fig. 4, with the larger β towards women, as the text has it.",
        ]
    )


def _formulas(document: Document) -> None:
    document.section("Formulas")
    document.paragraph(
        "Sex i has density N_i and partner rate r_i. The paper's runs have r_i = r and N_i = r⁻⁴ "
        "for r from 1 to 50. With U = V_F and V = V_M, its regularised system (20) is"
    )
    system = (
        r"U_t &= (1 - U)\,[K_0 V + K_1 V_r + K_2 (U_t + C_0 U V)_{rr}], \\" "\n"
        r"V_t &= (1 - V)\,[K_3 U + K_4 U_r + K_5 (V_t + C_3 U V)_{rr}]."
    )  # fmt: skip
    aligned = f"\\begin{{aligned}}\n{system}\n\\end{{aligned}}"
    document.add(f"$$\n{aligned}\n$$", f"\\[{aligned}\\]")
    document.paragraph(
        "Figs. 2 to 4 use the printed coefficients. The errata list where they differ from the "
        "re-derived ones, and by how much."
    )
    notation = derive()._sections[_NOTATION]
    document.add(notation.markdown(), notation.latex())
    for method, heading in _FORMULAS.items():
        document.subsection(heading)
        for section in derive(method=method)._sections[_FORMULA_SECTIONS]:
            document.add(section.markdown(), section.latex())


def _figures(document: Document, outcomes: Outcomes) -> None:
    document.section("Figures")
    document.figure(
        "figure1",
        "Fig. 1",
        "The steady state V = c r^s (cos ω ln r + sin ω ln r) of (14), with V(50) = 1: as printed "
        "in §4.1.1, and as three versions of the equation give it (see the errata). None stays in "
        "the grey band 0 ≤ V ≤ 1. The exact mixing has no such state, since there V only rises.",
    )
    document.paragraph(
        "The notches in the exact curves below are real. Women choose in order of rising risk and "
        "use up the men at their own level, so they pair above it; at higher risk they begin to "
        "take the men left over far below, who are less often infected. The last women take the "
        "last men, near r = 1, which is why V rises again there. No local equation has this."
    )
    for pair in outcomes.values():
        case = pair["exact"].case
        suggested = "" if case.name.startswith("figure") else " The paper suggests this population."
        caption = f"{case.setting}, with a curve every two years.{suggested}"
        document.figure(case.name, case.label, f"{caption} {_largest_gap(pair)}")
    columns = ["run", "model", "women infected", "men infected", "women's front", "error"]
    rows = [_run_row(outcome) for pair in outcomes.values() for outcome in pair.values()]
    title = "The runs at 18 years, with the estimated greatest error in V over the whole run"
    document.table(Table(title, columns, rows, [_scheme_note(outcomes["figure3"]["regularised"])]))


def _largest_gap(pair: dict[str, Outcome]) -> str:
    paper, exact = (pair[model].infected for model in MODELS)
    r, years = pair["exact"].solution.r, pair["exact"].years
    gap = np.abs(paper - exact) * (r > _CLEAR_OF_END)
    sex, time, point = where = np.unravel_index(gap.argmax(), gap.shape)
    return (
        f"Above r = {_CLEAR_OF_END}, (20) is furthest from the exact mixing at {years[time]:g} "
        f"years and r = {r[point]:.3g}, where it gives V_{SEXES[sex]} = {paper[where]:.2f} against "
        f"{exact[where]:.2f}."
    )


def _run_row(outcome: Outcome) -> list[str]:
    front = outcome.front("F")[-1]
    return [
        outcome.case.label,
        MODELS[outcome.solution.model],
        f"{outcome.prevalence('F')[-1]:.1%}",
        f"{outcome.prevalence('M')[-1]:.1%}",
        "past r = 1" if np.isnan(front) else f"r = {front:.2f}",
        f"{outcome.solution.error_estimate:.0e}",
    ]


def _scheme_note(converged: Outcome) -> str:
    fixed = Outcome(converged.case, converged.case.solve("regularised", scheme="paper"))
    return (
        "These solutions of (20) are by an adaptive method. The paper's own scheme, with its steps "
        f"h = 0.1 and k = 0.5, differs from them by at most "
        f"{np.abs(fixed.infected - converged.infected).max():.1g} in {converged.case.label}."
    )


def _convergence(document: Document, verification: Verification) -> None:
    document.section("Convergence")
    document.paragraph(
        "The method printed is (13), and printed-8a takes C1 from (8a). The method smooth is the "
        "re-derivation above, and undepleted is the integral that it expands, in which no man is "
        "ever used up. The methods layer and front allow for the men already chosen."
    )
    document.figure("convergence", "Convergence", "Each method's error in λ, against ε.")
    for table in verification._tables():
        document.table(table)

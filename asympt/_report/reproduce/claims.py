"""The results that Kirschner (1996) states in §4.1.3, each put to a test that it can fail."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from asympt._methods.lookup import compile_method
from asympt._report.reproduce.runs import MODELS, PAPER, Outcome, Outcomes
from asympt._scenario import scenario
from asympt._support.table import Table
from asympt._support.types import SEXES, Array

Verdict: TypeAlias = Literal["holds", "holds in part", "fails"]
FIGURES = ("figure2", "figure3", "figure4")
COEFFICIENTS = {"printed": "(13) as printed", "smooth": "re-derived (13)"}
PAPERS_OWN = (MODELS["regularised"], COEFFICIENTS["printed"])
# A ratio is "twice" if it rounds to 2.
TWICE = (1.5, 2.5)
CRITERIA = (
    "The front is the least risk at which V rises through 0.5, and its steepness the mean slope "
    "from V = 0.25 to 0.75; both are followed while those points lie inside the range. Prevalence "
    "is ∫ N V dr / ∫ N dr. A claim holds if it is true at every comparison: for both sexes, at "
    "each two-year curve, and in each figure that it concerns. It holds in part if it is true at "
    f"some. Twice means a ratio from {TWICE[0]} to {TWICE[1]} at the end of the run."
)


@dataclass(frozen=True)
class Statement:
    """A stated result, the model or coefficients that it was tested `under`, and what was found."""

    claim: str
    under: str
    verdict: Verdict
    evidence: str


def claims_table(claims: Sequence[Statement]) -> Table:
    rows = [[claim.claim, claim.under, claim.verdict, claim.evidence] for claim in claims]
    return Table("The paper's stated results", ["claim", "under", "verdict", "evidence"], rows)


def judge(outcomes: Outcomes) -> list[Statement]:
    tests = (_fronts_move, _fronts_steepen, _larger_eps_front, _larger_eps_prevalence, _twice)
    by_model = {model: {name: outcomes[name][model] for name in FIGURES} for model in MODELS}
    claims = []
    for test in tests:
        for model, runs in by_model.items():
            claim, passed, evidence = test(runs)
            claims.append(Statement(claim, MODELS[model], verdict(passed), evidence))
    return [*claims, *_drift_signs()]


def verdict(passed: np.ndarray) -> Verdict:
    return "fails" if not np.any(passed) else "holds" if np.all(passed) else "holds in part"


_Finding: TypeAlias = tuple[str, np.ndarray, str]


def _positive(differences: list[Array]) -> np.ndarray:
    joined = np.concatenate(differences)
    return joined[~np.isnan(joined)] > 0


def _tally(passed: np.ndarray) -> str:
    return f"True in {passed.sum()} of {len(passed)} comparisons."


def _fronts_move(runs: dict[str, Outcome]) -> _Finding:
    passed = _positive([-np.diff(run.front(sex)) for run in runs.values() for sex in SEXES])
    first, *_, last = runs["figure3"].front("F")
    evidence = f"In Fig. 3 the women's front goes from r = {first:.3g} to {last:.3g}."
    return "Fronts move to lower risk", passed, f"{_tally(passed)} {evidence}"


def _fronts_steepen(runs: dict[str, Outcome]) -> _Finding:
    passed = _positive([np.diff(run.steepness(sex)) for run in runs.values() for sex in SEXES])
    first, *_, last = runs["figure3"].steepness("F")
    evidence = f"In Fig. 3 the women's slope goes from {first:.2g} to {last:.2g}."
    return "Fronts steepen as they move", passed, f"{_tally(passed)} {evidence}"


def _larger_eps_front(runs: dict[str, Outcome]) -> _Finding:
    narrow, wide = runs["figure2"], runs["figure3"]
    passed = _positive([(narrow.front(sex) - wide.front(sex))[1:] for sex in SEXES])
    evidence = (
        f"At 18 years the women's front is at r = {wide.front('F')[-1]:.3g} for ε = 0.1, and at "
        f"{narrow.front('F')[-1]:.3g} for ε = 0.01."
    )
    return "Larger ε saturates faster: by the front", passed, f"{_tally(passed)} {evidence}"


def _larger_eps_prevalence(runs: dict[str, Outcome]) -> _Finding:
    narrow, wide = runs["figure2"], runs["figure3"]
    passed = _positive([(wide.prevalence(sex) - narrow.prevalence(sex))[1:] for sex in SEXES])
    evidence = (
        f"At 18 years {wide.prevalence('F')[-1]:.1%} of women are infected for ε = 0.1, and "
        f"{narrow.prevalence('F')[-1]:.1%} for ε = 0.01."
    )
    return "Larger ε saturates faster: by prevalence", passed, f"{_tally(passed)} {evidence}"


def _twice(runs: dict[str, Outcome]) -> _Finding:
    run = runs["figure4"]
    women, men = run.prevalence("F"), run.prevalence("M")
    ratio = women / men
    evidence = (
        f"At 18 years {women[-1]:.1%} of women and {men[-1]:.1%} of men are infected, a ratio of "
        f"{ratio[-1]:.3f}. From 2 to 18 years it lies between {ratio[1:].min():.3f} and "
        f"{ratio[1:].max():.3f}."
    )
    passed = (TWICE[0] <= ratio[-1:]) & (ratio[-1:] <= TWICE[1])
    return "Ten times β towards women gives twice their prevalence", passed, evidence


def _drift_signs() -> Iterator[Statement]:
    paper = scenario(PAPER)
    r = np.linspace(paper.lo, paper.hi, 491)[1:-1]
    for method, under in COEFFICIENTS.items():
        K = compile_method(paper, method, 2).K(r, paper.eps)
        passed = np.array([K[1].min() > 0, K[4].max() < 0])
        evidence = (
            f"Over the range at ε = {paper.eps:g}, K1 lies between {K[1].min():.2g} and "
            f"{K[1].max():.2g}, and K4 between {K[4].min():.2g} and {K[4].max():.2g}."
        )
        yield Statement("K1 > 0 and K4 < 0", under, verdict(passed), evidence)

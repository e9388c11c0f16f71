import csv
import os
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import asympt
from asympt._report.reproduce.claims import FIGURES, judge
from asympt._report.reproduce.runs import MODELS, Outcome, cases, crossing

DRAWN = ["figure1", *FIGURES, "inverse-cube", "inverse-square", "measures", "convergence"]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The one full run, which takes a minute or two."""
    return asympt.reproduce(tmp_path_factory.mktemp("reproduce") / "new")


def rows(whole, name):
    with (whole.out / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(table, name, **conditions):
    chosen = (row for row in table if all(row[key] == value for key, value in conditions.items()))
    return np.array([float(row[name]) for row in chosen])


def check_every_figure_comes_with_its_data(whole):
    wanted = {f"{name}.{kind}" for name in DRAWN for kind in ("png", "pdf", "csv")}
    assert wanted <= set(whole.files) == {path.name for path in whole.out.iterdir()}
    assert whole.to_dict()["files"] == list(whole.files)
    text = (whole.out / "report.md").read_text(encoding="utf-8")
    assert re.findall(r"!\[.*?\]\((.*?)\.png\)", text) == DRAWN
    for topic in ("initial curve", "a = 1", "## Errata", "(13d)", "slower than claimed"):
        assert topic in text


def check_the_data_match_independent_solvers(whole):
    expected = {
        ("figure3", "regularised"): 0.79284,
        ("figure3", "exact"): 0.117926,
        ("figure4", "regularised"): 0.991626,
        ("figure4", "exact"): 0.946581,
    }
    for (name, model), V_M in expected.items():
        curve = [column(rows(whole, name), key, model=model, years="6.0") for key in ("r", "V_M")]
        assert np.interp(10, *curve) == pytest.approx(V_M, abs=1e-3)


def check_the_steady_state_solves_the_papers_equation(whole):
    def residual(solution):
        r, V = (column(rows(whole, "figure1"), key, solution=solution) for key in "rV")
        z = np.log(r)
        slope = np.gradient(V, z)
        assert V[-1] == 1
        return np.abs(0.01 * np.gradient(slope, z) - 0.04 * slope + 2 * V)[2:-2].max()

    assert residual("from the equation in §4.1.1") < 0.01 < 0.1 < residual("as printed")


def check_the_verdicts(whole):
    verdicts = {(claim.claim.split()[1], claim.under): claim.verdict for claim in whole.claims}
    assert verdicts["move", "system (20)"] == verdicts["move", "exact mixing"] == "holds"
    assert verdicts["steepen", "system (20)"] == verdicts["times", "system (20)"] == "holds"
    assert verdicts["steepen", "exact mixing"] == "holds in part"
    assert (verdicts[">", "(13) as printed"], verdicts[">", "re-derived (13)"]) == (
        "holds",
        "fails",
    )
    assert [row["evidence"] for row in rows(whole, "claims")] == [c.evidence for c in whole.claims]
    assert "Fronts move to lower risk" in str(whole)


def check_the_latex_compiles(whole):
    if shutil.which("pdflatex") is None:
        assert os.environ.get("CI") != "true", "pdflatex is missing"
        pytest.skip("pdflatex is not installed; all but the LaTeX was checked")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    log = subprocess.run(command, cwd=whole.out, capture_output=True, text=True, errors="replace")
    assert log.returncode == 0, log.stdout[-2000:]
    assert "Overfull" not in log.stdout and "Warning" not in log.stdout
    assert "(U+" not in (whole.out / "report.tex").read_text()


@pytest.mark.slow
def test_a_full_run(whole):
    """One test, so that parallel workers do not each repeat the run."""
    check_every_figure_comes_with_its_data(whole)
    check_the_data_match_independent_solvers(whole)
    check_the_steady_state_solves_the_papers_equation(whole)
    check_the_verdicts(whole)
    check_the_latex_compiles(whole)


def test_each_verdict_fails_on_runs_that_contradict_it():
    """Time runs backwards, the two ε are exchanged, and Fig. 4 has equal β."""
    narrow, wide = (Outcome(case, case.solve("regularised")) for case in cases()[:2])

    def backwards(run):
        V_F, V_M = run.infected[:, ::-1]
        return Outcome(run.case, replace(run.solution, V_F=V_F, V_M=V_M))

    def verdicts(*runs):
        outcomes = {n: dict.fromkeys(MODELS, run) for n, run in zip(FIGURES, runs, strict=True)}
        return [claim.verdict for claim in judge(outcomes)[:10:2]]

    assert verdicts(*[backwards(wide)] * 3) == ["fails"] * 5
    assert verdicts(narrow, wide, wide)[:3] == ["holds"] * 3
    assert verdicts(wide, narrow, wide)[2] == "fails"


def test_the_measures_of_the_initial_curve():
    case = cases()[1]
    run = Outcome(case, case.solve("regularised"))
    assert run.front("F")[0] == pytest.approx(25, abs=0.01)
    assert run.steepness("M")[0] == pytest.approx(0.16 / np.log(3) / 2, rel=0.01)
    uniform = replace(run.solution, V_F=np.tile(1 / run.solution.r, (10, 1)))
    assert Outcome(case, uniform).prevalence("F") == pytest.approx(0.75, rel=1e-3)


def test_a_front_is_where_the_curve_rises():
    r = np.array([1.0, 2, 3, 4])
    assert crossing(r, np.array([0.9, 0.2, 0.8, 1]), 0.5) == pytest.approx(2.5)
    assert np.isnan(crossing(r, np.ones(4), 0.5))


def test_a_bad_folder_is_refused_at_once(cli, tmp_path):
    (tmp_path / "file").touch()
    run = cli("reproduce", "--out", tmp_path / "file")
    assert run.code == 2 and "not a folder" in run.err


def test_an_interrupted_run_leaves_earlier_output_whole(tmp_path):
    (tmp_path / "report.md").write_text("earlier")

    def interrupt(what, done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        asympt.reproduce(tmp_path, progress=interrupt)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]

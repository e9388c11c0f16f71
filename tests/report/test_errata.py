import json
import re
import shutil
import subprocess

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import asympt
from asympt._methods import printed
from asympt._report.errata import coefficients, reconstruction


@pytest.fixture(scope="module")
def errata():
    return asympt.errata()


def row(errata, where, subject):
    (found,) = (e for e in errata if e.where == where and subject in e.subject)
    return found


@pytest.mark.parametrize(
    ("where", "subject", "kind", "values"),
    [
        ("(8a)", "r_F", "misprint", {"least_factor": 1, "greatest_factor": 50}),
        ("(8a)", "C1", "derivation", {"ratio": -1}),
        ("(13b)", "C1", "derivation", {"ratio": -0.5, "K1": 6.05e-4, "derived_K1": -4.84e-3}),
        ("(13d)", "C3", "derivation", {"ratio_at_q_1": 1, "ratio_at_q_half": 1 / 3}),
        ("(13e)", "C4", "derivation", {"printed": -3.96e-3, "derived": 2.2e-3}),
        ("(13f)", "C5", "derivation", {"printed": 0.0121, "derived": 0.00605}),
        ("(8b)", "C4", "misprint", {"printed": 1.26e-3, "later": -3.6e-4, "derived": 1.2e-4}),
        ("The system displayed before (13)", "C5", "misprint", {"printed": 2e-3}),
        ("(8b)", "divisor", "scan damage", {}),
        ("After (8b)", "w_F", "misprint", {"pole": 2}),
        ("§4.1.1", "w_M′", "misprint", {"exponent": -1, "critical_eps": 2**0.5}),
        ("§4.1.1", "oscillation", "scan damage", {"critical_eps": 0.5**0.5}),
        ("§4.1.1", "amplitude", "misprint", {"amplitude_ratio": 0.2, "frequency_difference": 0}),
        ("(15), (18)", "men's", "misprint", {"weight": 2.42e-3}),
        ("(19)", "order", "remark", {"measured_order": 4}),
        ("After (20)", "K0", "misprint", {"difference": 0}),
        ("After (20)", "K3", "misprint", {"difference": 0}),
        ("Appendix A, after (30)", "g(r, r)", "derivation", {"derived": 1 - 0.5**0.5}),
    ],
)
def test_each_row_has_its_computed_effect(errata, where, subject, kind, values):
    found = row(errata, where, subject)
    assert found.kind == kind
    assert {name: found.values[name] for name in values} == pytest.approx(values)
    assert found.scans
    assert found.difference != 0


def test_the_orders_at_31_are_measured(errata):
    values = row(errata, "Appendix A, (31)", "∂g").values
    assert (values["printed_order"], values["layer_order"]) == pytest.approx((1, 3), abs=0.2)


def test_the_exact_solver_bears_out_the_share_taken_and_its_slope(errata):
    """U(r, s) ∝ ρ_F(r, s)/f(r, s), and it is w_M(s) well above r."""
    eps, sigma = 0.001, 0.021
    exact = asympt.rates("surplus", eps=eps, at=20)
    z = np.array([-0.1, 0, 0.1, 5])
    s = 20 + sigma * z
    left = np.ravel(exact.rho_F(s)) * np.exp(z**2 / 2) * s**3
    below, at, above = 1 - left[:3] / left[3]
    slope = row(errata, "Appendix A, (31)", "∂g").values["slope"] * 0.04 / eps
    assert at == pytest.approx(
        row(errata, "Appendix A, after (30)", "g").values["derived"], rel=0.01
    )
    assert (above - below) / (0.2 * sigma) == pytest.approx(slope, rel=0.01)


def test_the_differences_follow_what_is_printed(monkeypatch):
    monkeypatch.setattr(printed, "C5_DISPLAYED", 3 * printed.C5_DISPLAYED)
    changed = row(coefficients.rows(), "The system displayed before (13)", "C5")
    assert changed.values["printed"] == pytest.approx(6e-3)


def test_the_reconstruction_reaches_the_printed_coefficients(errata):
    steps = {step.name: step.result for step in errata.reconstruction}
    r, eps, a, b = sp.symbols("r eps a b")
    names = {sp.Function("q")(r): sp.sympify("w_F(r)/w_M(r)"), b: r + a}
    paper = asympt.derive(method="printed").C
    assert [sp.cancel(steps[f"C{i}"].subs(names) - paper[i]) for i in (3, 4, 5)] == [0, 0, 0]
    assert steps["distance"] == 0

    # Its first step, against quadrature, for h = exp(y/5), r = 10 and a = 1.
    def frozen(y):
        return np.exp(y / 5 - ((y - 10) / (0.01 * (y + 1))) ** 2 / 2) / (0.11 * np.sqrt(2 * np.pi))

    first = reconstruction.reconstruction()[0].result
    series = first.subs(sp.Function("h")(r), sp.exp(r / 5)).doit().subs({r: 10, b: 11, eps: 0.01})
    assert float(series) == pytest.approx(quad(frozen, 8, 12)[0], rel=1e-5)


def test_the_command_prints_text_and_json(cli, errata):
    rows = cli("errata", "--json").json["errata"]
    assert rows == json.loads(json.dumps(errata.to_dict()))["errata"]
    assert all(entry[key] for entry in rows for key in ("where", "printed", "derived", "effect"))
    assert len({entry["paper"] for entry in rows}) == 3
    assert sp.sympify(rows[1]["difference"]) == errata[1].difference
    text = cli("errata", "--full").out
    assert all(entry._heading in text for entry in errata)
    assert "Derived     1 - √(1 - q)" in text
    assert "A reconstruction of the printed C3, C4 and C5" in text
    assert cli("errata", "--format", "html").code == 2


def test_the_default_view_leads_with_what_changes_a_result(errata):
    text = str(errata)
    shown = sorted((x for x in errata if x._heading in text), key=lambda x: text.index(x._heading))
    assert [x.where for x in shown[:3]] == ["Appendix A, (31)", "(13b)", "(13d)"]
    flags = [x.changes_result for x in shown]
    assert flags == sorted(flags, reverse=True)
    assert [x for x in errata if x not in shown] == [x for x in errata if x.kind == "scan damage"]
    assert len(text.splitlines()) < 180


def test_nothing_rejected_is_called_derived(errata):
    r, a, b = sp.symbols("r a b")
    names = {sp.Function("q")(r): sp.sympify("w_F(r)/w_M(r)"), b: r + a}
    smooth = asympt.derive(method="smooth").C
    for where, index in (("(8b)", 4), ("The system displayed before (13)", 5)):
        derived = row(errata, where, f"C{index}").derived
        assert sp.cancel(derived.subs(names).doit() - smooth[index]) == 0


def test_a_zero_is_put_in_words(errata):
    assert "meets every axiom" in row(errata, "Table Ib", "case III").effect
    assert "so it is case IV too" in row(errata, "§3", "cases I with IV").effect
    assert "leaves R0 as it was" in row(errata, "after (44)", "R0").effect
    assert [
        x.effect for x in errata if re.search(r"\b(by|breaks) [01]\b(?![.,/]\d)", x.effect)
    ] == []


@pytest.mark.parametrize(
    ("options", "paper", "kinds"),
    [
        (["--paper", "busenberg", "--kind", "omission"], "Busenberg and", {"omission"}),
        (
            ["--paper", "Castillo-Chavez and Busenberg (1990)", "--kind", "scan damage,remark"],
            "Castillo",
            {"scan damage", "remark"},
        ),
    ],
)
def test_filters_keep_exactly_what_they_name(cli, errata, options, paper, kinds):
    wanted = [x for x in errata if x.paper.startswith(paper) and x.kind in kinds]
    assert wanted
    assert cli("errata", *options, "--json").json["errata"] == [x.to_dict() for x in wanted]
    assert cli("errata", *options).out.count("  Printed  ") == len(wanted)


def test_one_paper_is_shown_in_full_without_its_scan_damage():
    found = asympt.errata(paper=["busenberg1990"])
    damaged = sum(x.kind == "scan damage" for x in found)
    assert damaged
    assert str(found).count("  Printed  ") == len(found) - damaged


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--paper", "kirshner1996"], "Did you mean 'kirschner1996'"),
        (["--kind", "typo"], "Choose from misprint"),
        (["--kind", ","], "needs a name"),
    ],
)
def test_an_unknown_filter_is_refused(cli, options, message):
    run = cli("errata", *options)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed")
def test_the_latex_compiles(errata, tmp_path):
    body = errata.to_latex()
    assert "U+" not in body
    document = (
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "errata.tex").write_text(document, encoding="ascii")
    command = ["pdflatex", "-halt-on-error", "errata.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout[-1000:]

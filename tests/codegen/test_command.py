"""`asympt codegen`, its files and its check."""

import json
import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import asympt
from asympt._codegen.check import toolchains
from asympt._codegen.languages import c, latex

PRINTED = ("codegen", "surplus", "--method", "printed")


def test_out_writes_the_header_beside_the_source(cli, tmp_path):
    result = cli(*PRINTED, "--lang", "c", "--out", tmp_path / "new" / "my model.c")
    assert (result.code, result.out) == (0, "")
    assert (tmp_path / "new" / "my model.c").read_text() == cli(*PRINTED).out
    header = (tmp_path / "new" / "my model.h").read_text()
    assert "void coefficients(double r, double eps, double C[6], double K[6]);" in header


def test_json_has_the_code_and_the_check(cli):
    result = cli(*PRINTED, "--lang", "python", "--check", "--json").json
    assert result["source"] == cli(*PRINTED, "--lang", "python").out
    assert result["functions"][:3] == ["coefficients", "lambda_F", "lambda_M"]
    assert result["check"]["status"] == "passed"
    assert 0 < result["check"]["error"] <= 1e-12


def test_an_integral_takes_the_options_of_expand(cli):
    words = "--integrand -t**a*exp(-x*t) --from 0 --to oo --terms 1 --assume 'a > 0' --lang python"
    source = cli("codegen", *shlex.split(words)).out
    module = {}
    exec(source, module)
    assert module["expansion"](2, 3) == pytest.approx(-6 / 16, rel=1e-14)
    assert cli(*shlex.split(source.splitlines()[3])[2:]).out == source


def test_a_prefix_goes_before_every_name(lang):
    code = asympt.codegen("surplus", lang=lang, prefix="hiv_", check=True)
    assert code.check.status == "passed", code.check
    assert code.functions[:2] == ("hiv_coefficients", "hiv_lambda_F")


def test_octaves_first_function_is_named_after_its_file(tools, tmp_path):
    tools("octave")
    code = asympt.codegen("surplus", lang="octave", out=tmp_path / "r.m", check=True)
    assert code.check.status == "passed", code.check
    assert "function [C, K] = r(r_, eps)" in (tmp_path / "r.m").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("surplus --lang fortan", "Did you mean 'fortran'?"),
        ("surplus --method exact", "has no coefficients"),
        ("kirschner1996 --method layer", "q = 1"),
        ("--method layer --order 5", "goes to order 4"),
        ("surplus --prefix 2x", "starting with a letter"),
        ("surplus --out model.h", "such as model.c"),
        ("surplus --out .", "is a folder"),
        ("surplus --lang octave --out my-model.m", "such as coefficients.m"),
        ("surplus --lang octave --out lambda_F.m", "is taken"),
        ("exp(-x*t) --from 0 --to oo", "--from goes with --integrand"),
        ("--integrand exp(-x*t) --from 0", "both limits"),
        ("surplus --integrand exp(-x*t) --from 0 --to 1", "takes the place of a scenario"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    result = cli("codegen", *words.split())
    assert (result.code, result.out) == (2, "")
    assert message in result.err
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_not_replaced_by_a_file(cli, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "a device or a pipe" in cli(*PRINTED, "--out", tmp_path / "pipe").err
    assert (tmp_path / "pipe").is_fifo()


def test_a_finished_result_takes_no_method():
    with pytest.raises(asympt.InputError, match="applies to a scenario"):
        asympt.codegen(asympt.derive("surplus"), method="layer")


def test_a_scenario_with_a_function_that_the_languages_lack_is_refused():
    population = {"range": [1, 5], "female": "besselk(0, r)", "male": "1"}
    scenario = {"population": population, "acceptance": {"eps": 0.1, "a": 1}}
    with pytest.raises(asympt.InputError, match="besselk is not among the functions"):
        asympt.codegen(scenario, method="printed")


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("0.001 * r", "0.001000000000003 * r", "but mpmath gives"),
        ("0.001 * r", "NAN * r", "is nan, but"),
        ("(void)eps;", "", "unused parameter"),
    ],
)
def test_wrong_code_fails_the_check_and_is_not_saved(
    cli, tools, tmp_path, monkeypatch, right, wrong, message
):
    tools("c")
    honest = c.source
    monkeypatch.setattr(c, "source", lambda program: honest(program).replace(right, wrong))
    result = cli(*PRINTED, "--check", "--json", "--out", tmp_path / "model.c")
    assert result.code == 1
    assert message in json.loads(result.out)["check"]["message"]
    assert not list(tmp_path.iterdir())


def test_a_line_that_runs_off_the_page_fails_the_check(tools, monkeypatch):
    tools("latex")
    monkeypatch.setattr(latex, "_LONGEST_WORD", 10**6)
    monkeypatch.setattr(latex, "_text", lambda text: "w" * 300)
    assert "Overfull" in asympt.codegen("surplus", lang="latex", check=True).check.message


def test_a_check_with_nothing_to_compare_fails():
    formula = sp.sqrt(-1 - sp.Symbol("x") ** 2)
    assert asympt.codegen(formula, lang="python", check=True).check.status == "failed"


@pytest.mark.parametrize(("ci", "status", "code"), [("", "skipped", 0), ("true", "failed", 1)])
def test_a_missing_compiler_is_a_skip_except_in_ci(cli, monkeypatch, tmp_path, ci, status, code):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CI", ci)
    result = cli(*PRINTED, "--lang", "fortran", "--check")
    assert result.code == code
    assert f"Check {status}: gfortran is not installed" in result.err


def test_the_worked_example_gives_the_librarys_rates(require, tmp_path):
    require(toolchains.missing_tool("c"))
    example = Path(__file__).parents[2] / "examples" / "codegen" / "rates.c"
    asympt.codegen("surplus", method="layer", out=tmp_path / "coefficients.c")
    build = ["gcc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-I.", example, "coefficients.c"]
    subprocess.run([*build, "-lm", "-o", "rates"], cwd=tmp_path, check=True)
    lines = subprocess.check_output([tmp_path / "rates"], text=True).splitlines()
    r, _, women, men = np.loadtxt(lines, skiprows=1, unpack=True)
    rates = asympt.rates("surplus", method="layer", eps=0.02, at=r)
    np.testing.assert_allclose([women, men], [rates.lambda_F, rates.lambda_M], rtol=1e-4)

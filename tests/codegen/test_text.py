"""Headers, comments and LaTeX: readable, repeatable, and safe for a user's text."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
import sympy as sp

import asympt
from asympt._codegen.languages import LANGUAGES

HOSTILE = " ".join(
    [
        "*/ broken /* \"\"\" ''' \\N{x} %{ %} ??/\nbroken(\r!$omp \u202e\u2028",
        "\\input{none} $ & # ^^M ~ _ é ε 数 coding: none",
        "w" * 200,
        "\\",
    ]
)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_users_text_stays_text(tools, language):
    tools(language)
    scenario = replace(asympt.scenario("surplus"), name=HOSTILE, eps=0.123)
    symbol = sp.Symbol(HOSTILE)
    formula = symbol**2 + sp.Function(HOSTILE)(symbol) + sp.Symbol("a??/") + sp.Symbol("b\\")
    for source in (scenario, formula):
        code = asympt.codegen(source, lang=language, check=True)
        assert code.check.status == "passed", code.check
        assert "broken" in code.source
        assert all(line.isprintable() for line in code.source.split("\n"))


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_header_has_a_command_that_makes_the_same_file(cli, language):
    first = cli("codegen", "surplus", "--method", "printed-8a", "--lang", language).out
    command = re.search("asympt (codegen .*)", first)[1]
    assert cli(*shlex.split(command)).out == first
    assert all(topic in first for topic in ("Method:", "Valid:", "Scenario:"))


def test_the_header_gives_the_formulas():
    source = asympt.codegen("surplus", method="printed").source
    printed = dict(re.findall(r"//   ([CK]\d) = (.*)", source))
    derivation = asympt.derive("surplus", method="printed")
    for text, formula in zip(printed.values(), derivation.C + derivation.K, strict=True):
        assert sp.simplify(sp.sympify(text) - formula) == 0


def test_common_subexpressions_are_computed_once():
    x, y = sp.symbols("x y")
    shared = sp.atan(x * y + 2)
    source = asympt.codegen(sp.sin(shared) + sp.cos(shared) / shared**3 + x * y).source
    body = source[source.rindex("{") :]
    assert (body.count("atan("), body.count("x * y")) == (1, 1)


@pytest.mark.slow
def test_output_is_the_same_under_any_hash_seed():
    script = """
import hashlib, asympt
population = {"range": [1, 9], "female": "exp(-r)*(2 + tanh(r))", "male": "4/(1 + r**2)"}
scenario = {"population": population, "acceptance": {"eps": 0.1, "a": 1}}
sources = [
    asympt.derive(method="layer", order=1),
    asympt.derive("surplus", method="layer"),
    asympt.derive(scenario),
    asympt.expand("exp(-x*(t**2 - 1)**2)*g(t)*(a + A*t)*besselj(0, b)", -2, 2, terms=3),
]
for source in sources:
    for lang in ("c", "fortran", "python", "octave", "rust", "latex"):
        print(hashlib.sha256(asympt.codegen(source, lang=lang).source.encode()).hexdigest())
"""
    outputs = [
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}, text=True
        )
        for seed in ("1", "77")
    ]
    assert len(set(outputs[0].split())) == 24
    assert outputs[0] == outputs[1]


LATEX_SOURCES = {
    "printed": lambda: asympt.derive("kirschner-morgan1998", method="printed"),
    "smooth": lambda: asympt.derive(order=4),
    "layer": lambda: asympt.derive(method="layer"),
    "150 terms": lambda: asympt.expand("exp(-x*t)/(1+t)", 0, "oo", terms=150),
    "general": lambda: asympt.expand("exp(-x*f(t))*g(t)", "-oo", "oo", minimum="t0", terms=5),
}


@pytest.mark.parametrize("source", LATEX_SOURCES.values(), ids=LATEX_SOURCES)
def test_latex_compiles_and_fits_the_page(tools, source):
    tools("latex")
    code = asympt.codegen(source(), lang="latex", check=True)
    assert code.check.status == "passed", code.check


def test_latex_has_the_terms_and_the_remainder():
    expansion = asympt.expand("exp(-x*t)*g(t)", 1, "oo", terms=2)
    text = "".join(asympt.codegen(expansion, lang="latex").source.split())
    series = r"\frac{g(1)}{x}+\frac{g'(1)}{x^{2}}+O\left(\frac{1}{x^{3}}\right)"
    assert rf"I=e^{{-x}}\Biggl({series}\Biggr)" in text


@pytest.mark.parametrize("compiler", [["gcc", "-std=c99"], ["g++", "-x", "c++"]], ids=["C", "C++"])
def test_c_compiles_alone_and_links_with_cpp(require, tmp_path, cli, compiler):
    for tool in ("gcc", "g++"):
        require(None if shutil.which(tool) else f"{tool} is not installed")
    (tmp_path / "alone.c").write_text(cli("codegen", "surplus", "--lang", "c").out)
    (tmp_path / "alone.h").write_text(asympt.codegen("surplus").header)
    (tmp_path / "main.cpp").write_text(
        '#include "alone.h"\n#include "alone.h"\n'
        "int main() { double C[6], K[6]; coefficients(2, 0.1, C, K); return C[0] != 0.002; }\n"
    )
    strict = ["-O2", "-Wall", "-Wextra", "-pedantic", "-Wshadow", "-Wconversion", "-Werror"]
    for command in (
        [*compiler, *strict, "-c", "alone.c"],
        ["g++", *strict, "main.cpp", "alone.o", "-o", "main"],
        [tmp_path / "main"],
    ):
        subprocess.run(command, cwd=tmp_path, check=True)

import ast
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

SCRIPTS = sorted((Path(__file__).parents[1] / "derivations").glob("*.py"))
each_script = pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)


def test_the_scripts_are_found():
    assert len(SCRIPTS) >= 10


@pytest.mark.slow
@each_script
def test_a_script_runs_and_shows_its_steps(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    try:
        runpy.run_path(str(script), run_name="__main__")
    finally:
        plt.close("all")
    assert capsys.readouterr().out


@each_script
def test_a_script_is_a_notebook_that_asserts_and_uses_only_public_names(script):
    source = script.read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(source)))
    assert source.startswith("# %% [markdown]\n")
    assert any(isinstance(node, ast.Assert) for node in nodes)
    assert not [
        node.attr for node in nodes if isinstance(node, ast.Attribute) and node.attr[0] == "_"
    ]
    assert "asympt._" not in source

import csv
import json

import pytest

import asympt
from asympt._epidemics.source import EXAMPLES


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_prints_runs_and_writes_its_files(name, cli, tmp_path):
    file, out = tmp_path / "model.toml", tmp_path / "out"
    file.write_text(cli("simulate", "--example", name).out, encoding="utf-8")
    result = cli("simulate", file, "--times", "0,4,8", "--step", 2, "--out", out, "--json").json
    assert result["model"] == name
    assert result["t"] == [0, 4, 8]
    with (out / "totals.csv").open(newline="") as totals:
        last = list(csv.DictReader(totals))[-1]
    for compartment, counts in result["counts"].items():
        assert float(last[compartment]) == pytest.approx(sum(counts[-1]), rel=1e-14)
    assert (out / "simulation.png").read_bytes().startswith(b"\x89PNG")
    assert (out / "simulation.pdf").read_bytes().startswith(b"%PDF")
    assert (out / "profiles.csv").exists() == bool(result["profiles"]) == (result["step"] == 2)


def test_the_tables_show_the_thresholds(cli):
    run = cli("simulate", "gonorrhea", "--times", "5")
    assert run.code == 0
    assert "1.86281" in run.out
    assert "0.6603536" in run.out


def test_an_infinite_R0_is_null_with_a_reason(cli):
    result = cli("simulate", "surplus", "--times", "1", "--json").json
    assert result["R0"] is None
    assert any("infinite" in note for note in result["notes"])


@pytest.mark.parametrize(
    "arguments",
    [(), ("gonorhea",), ("--example", "nothing"), ("sia", "--step", "0"), ("sia", "--times", "x")],
)
def test_bad_input_exits_2_and_writes_nothing(arguments, cli, tmp_path):
    run = cli("simulate", *arguments, "--out", tmp_path / "out")
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert not list(tmp_path.iterdir())


def test_progress_and_display():
    reports = []
    result = asympt.simulate("sia", times=[16], step=1, progress=lambda *x: reports.append(x))
    done = [part for what, part, _ in reports if what == "Running with step 1"]
    assert len(done) > 10
    assert done == sorted(done)
    assert "<table>" in result._repr_html_()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["R0"] == result.R0
    assert all(axes.get_xlabel() and axes.get_ylabel() for axes in result.plot().axes)

import csv

import numpy as np
import pytest
import sympy as sp

import asympt
from asympt import InputError

TABLE = {"risk": [1, 2, 5], "female": [9, 4, 1], "male": [9, 4, 2]}


def test_the_command_prints_the_functions_result(cli):
    run = cli("solve", "surplus", "--times", "600,200", "--at", "10,2,5", "--eps", 0.05, "--json")
    solution = asympt.solve("surplus", times=[600, 200], at=[10, 2, 5], eps=0.05)
    assert run.json == solution.to_dict()
    assert (run.json["t"], run.json["r"]) == ([600, 200], [10, 2, 5])
    assert np.shape(run.json["V_M"]) == (2, 3) and run.json["method"] == "printed"
    assert f"{solution.V_F[1, 2]:.6f}" in cli("solve", "surplus", "--at", 5, "--eps", 0.05).out


def test_times_come_back_as_asked(both):
    ordered = both("kirschner1996", times=[0, 100, 300], at=7)
    assert both("kirschner1996", times=[300, 0, 100, 300], at=7) == pytest.approx(
        ordered[:, [2, 0, 1, 2]]
    )


@pytest.mark.parametrize(
    "options", [{}, {"scheme": "paper"}, {"model": "closure"}, {"model": "exact"}]
)
def test_time_zero_is_the_initial_curve(options, both):
    V = both("surplus", times=0, at=[10, 25], **options)
    assert V.ravel() == pytest.approx([(1 + np.tanh(-2.4)) / 2, 0.5] * 2, abs=1e-12)


def test_out_holds_the_data_and_a_figure(cli, tmp_path):
    run = cli("solve", "kirschner1996", "--times", "0,50", "--out", tmp_path / "new", "--json")
    with (tmp_path / "new" / "solution.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [float(row["V_M"]) for row in rows] == list(np.ravel(run.json["V_M"]))
    assert {path.suffix for path in (tmp_path / "new").iterdir()} == {".csv", ".png", ".pdf"}


def test_progress_runs_to_the_end():
    calls = []
    asympt.solve("kirschner1996", progress=lambda *call: calls.append(call))
    assert calls[0][1] < calls[-1][1] == calls[-1][2]


@pytest.mark.parametrize("model", ["regularised", "closure"])
def test_a_compiled_method_needs_no_more_sympy(model, monkeypatch):
    first = asympt.solve("surplus", model=model, times=100)
    for name in ("subs", "xreplace"):
        monkeypatch.setattr(sp.Basic, name, None)
    monkeypatch.setattr(sp, "lambdify", None)
    assert (asympt.solve("surplus", model=model, times=900).V_F >= first.V_F).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"model": "regularized"}, "Did you mean 'regularised'"),
        ({"method": "exact"}, "model 'exact'"),
        ({"model": "exact", "method": "layer"}, "no expansion"),
        ({"model": "closure", "method": "layer"}, "q = 1.*'front'"),
        ({"model": "closure", "scheme": "paper"}, "scheme"),
        ({"times": [-1]}, "times must lie"),
        ({"times": []}, "at least one"),
        ({"times": [float("nan")]}, "finite"),
        ({"times": range(3000)}, "limit"),
        ({"at": [0.5]}, "outside the range"),
        ({"eps": 0}, "eps"),
        ({"tol": 1e-16}, "tol"),
        ({"dt": 0.1}, "dt is for"),
        ({"dr": 0.1}, "dr is for"),
        ({"scheme": "paper", "dt": 1e-9}, "limits"),
        ({"scheme": "paper", "dr": 30}, "dr = 30"),
    ],
)
def test_bad_requests_name_their_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        asympt.solve("kirschner1996", **options)


def test_models_refuse_populations_that_they_cannot_take(paper):
    with pytest.raises(InputError, match="finite range"):
        asympt.solve(paper(range=[1, "inf"]), scheme="paper")
    with pytest.raises(InputError, match="asympt fit"):
        asympt.solve({"population": {"table": TABLE}, "acceptance": {"eps": 0.5, "a": 1}})

"""The error estimates of `layer` and `front`, against the exact rates."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import asympt
from asympt._methods.exact import values as exact_solver

POPULATIONS = runpy.run_path(str(Path(__file__).with_name("populations.py")))
judged, surveyed = POPULATIONS["judged"], POPULATIONS["surveyed"]
CROSSING = {
    "population": {
        "range": [1, 30],
        "female": "(0.4 + 0.9*exp(-(r - 8)**2/8))/r**3",
        "male": "r**-3",
    },
    "acceptance": {"eps": 0.02, "a": 1},
    "infection": {"initial": "r/(r + 20)"},
}


@pytest.mark.parametrize("method", ["layer", "front"])
def test_a_value_is_within_three_times_its_estimate_or_warns(method):
    warned, error, estimate = surveyed(range(1000, 1002), method)
    assert not warned.all() and (error <= 3 * estimate)[warned == 0].all()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["layer", "front"])
def test_over_many_populations_estimates_are_also_sharp_and_seldom_warn(method):
    warned, error, estimate = surveyed(range(1000, 1040), method)
    assert (error <= 3 * estimate)[warned == 0].all()
    assert np.median((estimate / error)[warned == 0]) < 10
    assert warned.mean() < 0.5


@pytest.mark.parametrize("method", ["layer", "front"])
def test_just_past_a_backlog_the_estimate_is_large_too(method):
    ((warned, error, estimate),) = judged(CROSSING, [15], method)
    assert warned and 0.1 < error < 3 * estimate


@pytest.mark.parametrize("method", ["layer", "front"])
def test_an_estimate_needs_no_exact_solution_and_ignores_the_other_risks(method, monkeypatch):
    monkeypatch.setattr(exact_solver, "partner_rules", None)
    several, one = (asympt.rates(CROSSING, method=method, at=at) for at in ([2, 3, 22], [3]))
    assert several.error_M[1] == pytest.approx(one.error_M[0], rel=1e-6)
    assert several.error_estimate == max(*several.error_F, *several.error_M)


def test_check_measures_the_distance_and_fails_past_the_limit(cli):
    command = ["rates", "surplus", "--at", "5,20", "--check"]
    exact, layer = (asympt.rates("surplus", method=m, at=[5, 20]) for m in ("exact", "layer"))
    check = cli(*command, "--method", "layer", "--json").json["check"]
    assert check["distance_F"] == pytest.approx(abs(layer.lambda_F / exact.lambda_F - 1), abs=1e-5)
    assert cli(*command, "--method", "layer", "--within", 1e-5).code == 1
    assert cli(*command, "--method", "printed").code == 1
    assert cli(*command).code == 2

"""The solver's error is not the model's: what `solve` says, measures and advises."""

import re

import numpy as np
import pytest

import asympt


def test_the_papers_model_says_that_it_does_not_hold_and_check_shows_by_how_much():
    with pytest.warns(asympt.AccuracyWarning, match="does not hold.*'closure' with method 'layer'"):
        paper = asympt.solve("surplus", at=10, times=600, check=True)
    assert paper.V_F[0, 0] == pytest.approx(0.154, abs=1e-3) and paper.error_estimate < 1e-6
    assert paper.check.distance_F[0, 0] == pytest.approx(0.445 - 0.154, abs=1e-3)
    assert not paper.check.passed and "does not hold" in str(paper)


def test_check_passes_a_model_that_holds(cli):
    command = ["solve", "surplus", "--at", 10, "--times", 600, "--check"]
    run = cli(*command, "--model", "closure", "--json")
    assert 1e-4 < run.json["check"]["distance"] < 1e-3 and "Warning" not in run.err
    assert cli(*command).code == 1


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({"male": "2*r**-4", "kernel": "1/(1 + z**2)**2"}, {}),
        ({"male": "2*r**-4", "kernel": "1/(1 + z**2)**2"}, {"model": "closure"}),
        ({"male": "2*r**-4", "kernel": "sech(z)**2", "eps": 0.02}, {}),
        ({"kernel": "sech(z)**2"}, {"model": "closure"}),
        ({"eps": 0.02}, {"model": "closure", "method": "layer"}),
        ({"male": "2*r**-4", "eps": 0.02}, {"method": "layer", "order": 1}),
    ],
)
def test_advice_works_when_followed(changes, options, paper):
    scenario, asked = paper(**changes), {"at": 2.5, "times": 10, "tol": 1e-3}
    with pytest.raises(asympt.InputError) as refusal:
        asympt.solve(scenario, **options, **asked)
    advice = re.findall(r"the model '(\w+)'(?: with method '(\w+)')?", str(refusal.value))
    assert advice
    for model, method in advice:  # A warning would fail the test too.
        assert asympt.solve(scenario, model=model, method=method or None, **asked).V_F > 0


def test_the_plot_has_whole_curves_through_the_risks_asked_for():
    solution = asympt.solve("surplus", model="closure", times=[200, 600], at=[5, 10])
    figure = solution.plot()
    *_, curve, _, marks = figure.axes[0].lines
    r, V = curve.get_data()
    assert (r[0], r[-1]) == (1, 50) and len(r) > 200 and marks.get_linestyle() == "None"
    assert np.interp(solution.r, r, V) == pytest.approx(solution.V_F[-1], abs=2e-3)
    assert "years" in figure.axes[-1].get_ylabel() and "t in years" in str(solution)

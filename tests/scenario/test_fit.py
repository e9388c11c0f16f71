from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

import asympt
from asympt import AccuracyWarning, InputError
from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R

RISK = [1, 2, 3, 4, 6, 10, 20]
EDGES = [0.5, 1.5, 2.5, 3.5, 5, 8, 15, 25]


def binned(density, edges=EDGES):
    return [quad(density, lo, hi)[0] for lo, hi in pairwise(edges)]


def survey(counts, risk=RISK):
    return {
        "population": {"table": {"risk": risk, "female": counts, "male": [2 * n for n in counts]}},
        "acceptance": {"eps": 0.3, "a": 2, "kernel": "sech(z)"},
    }


@pytest.mark.parametrize(
    ("family", "density", "parameters"),
    [
        ("power", lambda r: 900 * (r + 0.7) ** -2.65, [900, 2.65, 0.7]),
        ("power", lambda r: 50 / (r - 0.2), [50, 1, -0.2]),
        ("exponential", lambda r: 80 * np.exp(-0.4 * r), [80, 0.4]),
        ("lognormal", lambda r: 70 * np.exp(-((np.log(r) - 1.2) ** 2) / 0.72) / r, [70, 1.2, 0.6]),
    ],
)
def test_a_known_density_is_recovered(family, density, parameters):
    result = asympt.fit(survey(binned(density)), family=family)
    assert list(result.female.parameters.values()) == pytest.approx(parameters, rel=1e-4)
    assert result.male.parameters["scale"] == pytest.approx(2 * parameters[0], rel=1e-4)
    assert result.female.misplaced < 1e-5
    assert vectorised(result.scenario.density("F"), R)(7.0) == pytest.approx(density(7), rel=1e-4)


@pytest.mark.parametrize("family", ["power", "lognormal"])
def test_the_quality_is_that_of_the_written_scenario(family, cli, examples, tmp_path):
    out = tmp_path / "fitted.toml"
    report = cli("fit", examples / "survey.csv", "--family", family, "--out", out, "--json").json
    density = vectorised(asympt.scenario(out).density("M"), R)
    fitted, men = np.array(binned(density, report["edges"])), report["male"]
    observed = np.array(men["observed"])
    assert men["fitted"] == pytest.approx(fitted, rel=1e-7)
    assert fitted.sum() == pytest.approx(observed.sum(), rel=1e-6)
    assert men["misplaced"] == pytest.approx(np.maximum(fitted - observed, 0).sum() / 1922, 1e-3)
    assert men["deviance"] == pytest.approx(2 * observed @ np.log(observed / fitted), rel=1e-3)
    assert men["partnerships_fitted"] == pytest.approx(quad(lambda r: r * density(r), 0.5, 35)[0])


def test_the_rest_of_the_scenario_is_kept():
    source = survey(binned(lambda r: (r + 1) ** -3))
    fitted, original = asympt.fit(source).scenario, asympt.scenario(source)
    assert (fitted.eps, fitted.a, fitted.kernel) == (0.3, 2, original.kernel)
    assert asympt.fit(source, eps=0.01).scenario.eps == 0.01


@pytest.mark.parametrize("family", ["power", "lognormal"])
def test_a_class_near_zero_risk(family):
    result = asympt.fit(survey([60, 50, 18, 9, 5], [0.25, 1, 2, 3, 4]), family=family)
    assert result.scenario.lo == 0
    assert result.female.fitted.sum() == pytest.approx(result.female.observed.sum(), rel=1e-6)


def test_a_poor_fit_warns():
    with pytest.warns(AccuracyWarning, match="fit is poor"):
        asympt.fit(survey([100, 1, 1, 100, 1, 1, 100]))


def test_a_parameter_that_the_table_leaves_open_warns():
    with pytest.warns(AccuracyWarning, match="limit of its search"):
        asympt.fit(survey(binned(lambda r: np.exp(-r))))


def test_the_command_shows_the_quality_and_draws(cli, examples, tmp_path):
    run = cli("fit", examples / "survey.toml", "--out", tmp_path / "f.toml", "--plot")
    assert "in the wrong class" in run.out
    assert "Harmonic balance" in run.out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["f.pdf", "f.png", "f.toml"]


def test_an_interrupted_run_leaves_the_earlier_file(examples, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    out = tmp_path / "f.toml"
    out.write_text("earlier")
    monkeypatch.setattr("asympt._scenario.fit_result.Fit.plot", interrupt)
    with pytest.raises(KeyboardInterrupt):
        asympt.fit(examples / "survey.csv", out=out, plot=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_faults_are_named(examples, tmp_path):
    own = tmp_path / "own.toml"
    own.write_text(str(asympt.scenario(examples / "survey.toml")), encoding="utf-8")
    for source, options, cause in [
        ("surplus", {}, "needs a table"),
        (survey([1, 1, 0], [1, 2, 3]), {}, "at least 3 classes"),
        (own, {"family": "powr"}, "Did you mean 'power'"),
        (own, {"out": own}, "the file being fitted"),
        (own, {"out": tmp_path / "survey.csv"}, r"must end in \.toml"),
        (own, {"plot": True}, "out="),
    ]:
        with pytest.raises(InputError, match=cause):
            asympt.fit(source, **options)

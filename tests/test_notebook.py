"""Results beside pandas, matplotlib, SymPy and Jupyter."""

import io
import itertools
import math
import pickle
import subprocess
import sys
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from matplotlib import pyplot

import asympt
from asympt import InputError
from asympt._epidemics.source import example_text
from asympt._support.figures import new_figure

pytestmark = pytest.mark.filterwarnings("ignore::asympt.AccuracyWarning")
R, EPS = sp.symbols("r eps", positive=True)
SURVEY = Path(__file__).parents[1] / "examples" / "survey.csv"
MAKERS = {
    "rates": lambda: asympt.rates("surplus", method="smooth", at=np.linspace(2, 20, 300)),
    "solution": lambda: asympt.solve("surplus", times=[0, 1, 100], at=[5, 20]),
    "simulation": lambda: asympt.simulate("gonorrhea"),
    "fit": lambda: asympt.fit(SURVEY, family="exponential"),
    "formula": lambda: asympt.verify_formula("1/x", "1/(1 + x)", at=[12, 16, 24, 32, 48, 90]),
    "iteration": lambda: asympt.monotone_iteration("surplus", points=60),
    "pairs": lambda: asympt.simulate("pairs-infection"),
    "model": lambda: asympt.solve(asympt.model("kendall"), times=[1, 2]),
    "model orders": lambda: asympt.verify("fisher", order=2, solutions=False),
    "orders": lambda: asympt.verify("surplus", eps=[0.04, 0.02], at=4, solutions=False),
    "regimes": lambda: asympt.regimes("surplus", at=[4, 10]),
    "stirling": lambda: asympt.expand("t**x*exp(-t)", 0, "oo", terms=8).check(),
}
EVERY = [pytest.param(x, marks=[pytest.mark.slow] * (x != "formula")) for x in MAKERS]


@cache
def made(name):
    return MAKERS[name]()


def overprinted(figure):
    """The pairs of tick labels that overlap, among those that were drawn."""
    figure.savefig(io.BytesIO(), format="raw")
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        drawn = [tick.label1 for tick in axis._update_ticks()]
        drawn += [tick.label2 for tick in axis._update_ticks()]
        labels = [label for label in drawn if label.get_visible() and label.get_text()]
        for first, second in itertools.combinations(labels, 2):
            if first.get_window_extent().fully_overlaps(second.get_window_extent()):
                yield first.get_text(), second.get_text()


@pytest.mark.parametrize("name", EVERY)
def test_each_result_is_a_frame_a_figure_and_a_short_repr(name):
    result = made(name)
    frame = result.to_frame()
    assert len(frame) and frame.columns.is_unique and not frame.duplicated().any()
    assert len(repr(result)) < 800 and result._repr_html_().count("<tr>") < 100
    own = result.plot()
    assert pyplot.get_fignums() == [own.number]
    assert list(overprinted(own)) == []
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(4, 2))
    assert result.plot(ax=left) is figure
    assert left.has_data() and not right.has_data() and not figure.get_suptitle()
    assert list(overprinted(figure)) == [] and len(pyplot.get_fignums()) == 2


def test_labels_are_thinned_only_while_they_are_crowded():
    figure, ((axes,),) = new_figure(panel=(2, 2))
    axes.set_xlim(1000, 1011)
    axes.set_xticks(range(1000, 1012), map(str, range(1000, 1012)))
    assert list(overprinted(figure)) == []
    assert 1 < len(axes.get_xticklabels()) < 12
    figure.set_size_inches(12, 2)
    figure.canvas.draw()
    assert len(axes.get_xticklabels()) == 12


def test_axes_are_checked_and_filled_in_order():
    _, panels = pyplot.subplots(1, 3)
    made("rates").plot(ax=panels[:2])
    assert panels[1].get_ylabel() == "mean partner risk"
    for wrong in (panels, "left", panels[0].figure):
        with pytest.raises(InputError, match=r"^ax "):
            made("rates").plot(ax=wrong)


def test_a_row_for_each_time_and_place():
    solution = made("solution")
    rows = solution.to_frame().set_index(["t", "r"])
    assert rows.shape == (6, 2)
    assert rows.loc[(100, 5)].tolist() == [solution.V_F[2, 0], solution.V_M[2, 0]]
    rows = made("simulation").to_frame().set_index(["t", "sex", "class"])
    assert rows.loc[(0, "M", 2)].to_dict() == pytest.approx(
        {"risk": 10, "S": 140, "I": 10, "prevalence": 1 / 15}
    )


@pytest.mark.slow
def test_rates_are_written_and_leave_no_window(cli, tmp_path):
    result = cli("rates", "surplus", "--method", "smooth", "--out", tmp_path, "--json").json
    written = pd.read_csv(tmp_path / "rates.csv")
    assert written.lambda_M.tolist() == pytest.approx(result["lambda_M"], rel=1e-10, abs=0)
    assert {path.name for path in tmp_path.iterdir()} == {"rates.csv", "rates.png", "rates.pdf"}
    assert pyplot.get_fignums() == []


@pytest.mark.slow
def test_the_extras_are_imported_only_when_needed(tmp_path):
    program = (
        f"import sys, asympt; asympt.fit({str(SURVEY)!r}, out='fit.toml', plot=True)\n"
        "assert not {'pandas', 'openpyxl', 'matplotlib.pyplot'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)


def test_pandas_goes_in_for_lists_and_tables():
    at = pd.Series([5.0, 3.0], index=[7, 2])
    assert asympt.rates("surplus", method="smooth", at=at).r.tolist() == [5, 3]
    tables = tomllib.loads(example_text("gonorrhea"))
    framed = tables | {
        "male": pd.DataFrame(tables["male"]),
        "female": tables["female"] | {"partners": pd.Series([3, 12], index=["low", "high"])},
        "mixing": {"rule": "preference", "phi": pd.DataFrame(tables["mixing"]["phi"])},
    }
    assert asympt.simulate(framed, times=at).R0 == made("simulation").R0
    tables = asympt.model("fisher").to_dict()
    tables["space"]["range"], tables["parameters"] = at[::-1], pd.Series(tables["parameters"])
    assert asympt.model(tables).to_dict()["space"]["range"] == [3, 5]


@pytest.mark.parametrize(
    ("name", "table", "key"),
    [
        ("sia", "male", "beta"),
        ("si", "female", "beta"),
        ("risk-age", "people", "beta"),
        ("gonorrhea", "male", "infectivity"),
    ],
)
def test_a_chance_of_infection_is_at_most_1(name, table, key):
    tables = tomllib.loads(example_text(name))
    tables[table][key] = 8
    with pytest.raises(InputError, match=rf"\[{table}\] {key} is 8, but must be at most 1"):
        asympt.simulate(tables, times=1)


def test_a_scenario_keeps_the_users_symbol_and_the_fraction_that_was_meant():
    tables = asympt.scenario("surplus").to_dict()
    tables["population"] |= {"female": R ** (-10 / 3), "male": 2 * R ** (-10 / 3)}
    tables["acceptance"]["a"], tables["infection"]["beta_to_male"] = math.pi / 2, 0.333333
    scenario = asympt.scenario(tables)
    assert (scenario.a, scenario.beta_to_male) == (sp.pi / 2, sp.Rational(333333, 10**6))
    assert asympt.scenario(scenario.to_dict()) == scenario
    derived = asympt.derive(scenario)
    assert derived.symbols["r"] is R
    # C1 = β r ε² (r + a)² w′/w, with w = r^(-7/3).
    expected = -sp.Rational(7, 3000) * derived.symbols["eps"] ** 2 * (R + sp.pi / 2) ** 2
    assert sp.expand(sp.diff(derived.C[1] - expected, R)) == 0
    assert R in derived.steady_state["F"].solution.free_symbols
    code = asympt.codegen(derived, lang="python").source
    assert code == asympt.codegen(asympt.derive(scenario.to_dict()), lang="python").source


def test_subs_matches_by_name():
    derived = asympt.derive("surplus")
    assert sp.expand(sp.diff(derived.subs(R, R).C[1], R) * 1000 / (R + 1)).equals(
        -6 * derived.symbols["eps"] ** 2
    )
    for given in [derived.subs({R: 5, EPS: 0.1}), derived.subs([("ε", "1/10")], r=5)]:
        assert float(pickle.loads(pickle.dumps(given)).C[1]) == pytest.approx(-3e-5 * 36)
    # V = r/50 has V′ = 1/50 and no V″.
    rate = derived.subs(V_M=R / 50)
    assert float(rate.subs(r=5, eps=0.1).lambda_F) == pytest.approx(5e-4 - 3e-5 * 36 / 50)
    assert derived.subs({R: EPS, EPS: R}).C[0] == EPS / 1000
    with pytest.raises(InputError, match="Did you mean 'eps'"):
        derived.subs(epss=1)


def test_a_local_limit_keeps_symbols_and_takes_values():
    x, D = sp.Symbol("x", real=True), sp.Symbol("D", positive=True)
    tables = asympt.model("fisher").to_dict()
    tables["initial"]["u"], tables["parameters"] = 1 + sp.cos(x) / 2, {"eps": 0.2, D: 0.05}
    limit = asympt.derive(tables)
    u = sp.Function("u")(x)
    assert limit.symbols == {"D": D, "eps": sp.Symbol("eps"), "x": x}
    assert sp.diff(limit.equations["u"], D) == u.diff(x, 2)
    assert limit.subs({EPS: 0, "u": x**2}).equations["u"].expand() == 2 * D + x**2 - x**4


def test_jupyter_shows_titles_and_typeset_formulas():
    derived = asympt.derive("surplus")
    assert r"\varepsilon^{2}" in sp.latex(derived.C[1])
    for result, title in [(derived, "for surplus"), (asympt.derive("fisher"), "limit of fisher")]:
        assert title in result._repr_markdown_().splitlines()[0]
        assert title in result._repr_latex_()
    for state in (derived.steady_state, derived.steady_state["F"]):
        assert r"s &= \frac{7}{2}" in state._repr_markdown_()
    many = {"risk": range(1, 900), "female": range(1, 900), "male": range(1, 900)}
    table = asympt.scenario({"population": {"table": many}, "acceptance": {"eps": 1, "a": 1}})
    for result in (derived, derived.steady_state, table, table.population, asympt.codegen(derived)):
        assert len(repr(result)) < 800

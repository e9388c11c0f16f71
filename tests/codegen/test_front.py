"""Code for `front`, and what `codegen` says of a method that does not hold."""

import numpy as np
import pytest

import asympt
from asympt._codegen.check.toolchains import missing_tool
from asympt._codegen.languages import LANGUAGES
from asympt._codegen.program.piecewise import PiecewisePolynomial, fit_pieces

# Like a survey: the men report more partners, and balancing leaves a backlog everywhere.
PEOPLE = {"female": "(r + 0.3)**-3.15", "male": "(r + 0.1)**-2.3/2", "balance": "harmonic"}
SURVEY = {
    "population": PEOPLE | {"range": [0.5, 115.5]},
    "acceptance": {"eps": 0.05, "a": 1},
    "infection": {"initial": "r/(r + 20)"},
}
pytestmark = pytest.mark.xdist_group("front code")


@pytest.mark.parametrize("lang", LANGUAGES)
def test_it_compiles_and_matches_its_tables_in_each_language(lang):
    code = asympt.codegen(SURVEY, method="front", lang=lang, prefix="x_", check=True)
    if code.check.status == "skipped":
        pytest.skip(missing_tool(lang))
    assert code.check.status == "passed", code.check.message


@pytest.mark.filterwarnings("ignore:.*is not reliable")
@pytest.mark.parametrize(("name", "eps", "tol"), [("survey", 0.05, 1e-4), ("paper", 0.02, 1e-3)])
def test_the_code_gives_the_methods_partners_and_rates(name, eps, tol):
    scenario = asympt.scenario(SURVEY if name == "survey" else "kirschner1996").with_eps(eps)
    module, r = {}, np.geomspace(scenario.lo + 0.3, scenario.hi - 3, 1500)
    exec(asympt.codegen(scenario, method="front", lang="python", tol=tol).source, module)
    rates = asympt.rates(scenario, method="front", at=r)
    for sex in "FM":
        share, offset, variance = map(np.array, module[f"partners_{sex}"](r))
        assert share.sum(axis=0) == pytest.approx(getattr(rates, f"matched_{sex}"), abs=2 * tol)
        gap = r + (share * offset).sum(axis=0) - getattr(rates, f"mean_partner_{sex}")
        assert (np.abs(gap) < 5 * tol * (r + np.abs(offset).max(axis=0))).all()
        if name == "survey":
            s = r + offset + np.multiply.outer([-1, 1], np.sqrt(variance))
            rate = module[f"exposure_{sex}"](r) * (share * (s / (s + 20)).mean(axis=0)).sum(axis=0)
            assert rate == pytest.approx(getattr(rates, f"lambda_{sex}"), rel=20 * tol)
    assert np.isnan(module["partners_F"](scenario.hi + 1)).all()


def test_pieces_meet_their_tolerance_across_a_jump_and_a_kink():
    def f(x):
        return np.sin(3 * x) + np.abs(x - 2) + (x > 1)

    x = np.union1d(np.linspace(0, 3, 3000), [1 - 1e-13, 1 + 1e-13])
    table = PiecewisePolynomial("f", "", *fit_pieces(x, f(x), np.full(len(x), 1e-5)))
    assert np.abs(table(x) - f(x))[x != 1 - 1e-13].max() <= 1e-5 and len(table.breaks) < 25


def test_code_for_a_method_that_does_not_hold_says_so_and_names_one_that_does():
    with pytest.warns(asympt.AccuracyWarning, match="'layer' is not reliable.*Use method 'front'"):
        code = asympt.codegen(SURVEY, method="layer", order=1, lang="python", check=True)
    assert "carry a backlog" in " ".join(code.source.replace("#", "").split())
    assert "does not hold" in code.check.message


def test_bad_requests_are_named():
    with pytest.raises(asympt.InputError, match="name a scenario"):
        asympt.codegen(method="front")
    with pytest.raises(asympt.InputError, match="tol is for"):
        asympt.codegen("surplus", tol=1e-3)

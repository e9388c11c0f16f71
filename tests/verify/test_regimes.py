import csv
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import asympt
from asympt._verify.regimes import describe_ranges, regime_ranges
from asympt._verify.regimes.flows import exact_flows
from asympt._verify.regimes.ranges import exact_ranges


def flat(female, male, *, hi=10, kernel="exp(-z**2/2)", **more):
    population = {"range": [0, hi], "female": female, "male": male}
    population |= {"partners_female": "1", "partners_male": "1", **more}
    acceptance = {"eps": 0.01, "a": 1, "kernel": kernel}
    return asympt.scenario({"population": population, "acceptance": acceptance})


def table(female, male):
    classes = {"risk": [1, 2, 4, 5], "female": female, "male": male}
    return {"population": {"table": classes}, "acceptance": {"eps": 0.05, "a": 1}}


def names(ranges):
    return [stretch.regime for stretch in ranges]


@pytest.fixture(scope="module")
def surplus():
    return asympt.regimes("surplus", tol=0.003, at=[1.02, 5, 10, 20])


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        (asympt.scenario("surplus"), ["surplus"]),
        (asympt.scenario("kirschner1996"), ["front", "back-fill"]),
        (asympt.scenario("kirschner-morgan1998"), ["front", "back-fill"]),
        (flat("r/5 + 1/2", "3/2"), ["surplus", "front", "back-fill"]),
        (flat("1/2 + exp(-(r - 3)**2/2)", "1"), ["surplus", "front", "surplus"]),
        (flat("(r + 1)**-3", "(r + 1)**-3", hi="inf"), ["front", "back-fill"]),
    ],
)
def test_the_front_model_and_the_exact_solution_agree(scenario, expected):
    modelled, exact = (find(scenario.with_eps(0.01)) for find in (regime_ranges, exact_ranges))
    assert names(modelled) == names(exact) == expected
    assert [s.hi for s in modelled] == pytest.approx([s.hi for s in exact], rel=0.03)


def test_the_papers_own_run_starts_back_fill_between_3_and_5():
    front, back_fill = regime_ranges(asympt.scenario("kirschner1996"))
    assert (front.lo, back_fill.hi) == (1, 50)
    assert 3 < front.hi == back_fill.lo < 5


@pytest.mark.parametrize("chooser", ["female", "male"])
def test_another_kernel_has_a_front_until_its_backlog_drains(chooser):
    # q passes 1 at r = 2, and the backlog ∫ (q - 1) dr is back to zero at r = 5.5.
    offers = ["1/2 + Max(0, 1 - Abs(r - 3)/2)", "1"][:: 1 if chooser == "female" else -1]
    ranges = regime_ranges(flat(*offers, kernel="sech(z)", chooser=chooser).with_eps(0.004))
    assert names(ranges) == ["surplus", "front", "surplus"]
    assert (ranges[1].lo, ranges[1].hi) == pytest.approx((2, 5.5), abs=0.06)


def test_a_tables_classes_are_classified():
    # Partnerships: women want 2, 6, 4 and 10, and men offer 4, 4, 8 and 10.
    result = asympt.regimes(table([2, 3, 1, 2], [4, 2, 2, 2]))
    assert describe_ranges(result.ranges) == (
        "surplus for r = 1, back-fill for r = 2, surplus for r = 4, front for r = 5"
    )
    assert result.within("front") == []
    assert "Only 'exact' applies" in str(result)
    assert len(result.plot().axes) == 3


@pytest.mark.parametrize("chooser", ["female", "male"])
def test_the_picture_is_the_exact_rho(chooser):
    offers = ["1/2 + r/50", "1"][:: 1 if chooser == "female" else -1]
    scenario = flat(*offers, chooser=chooser).with_eps(0.1)
    flows = exact_flows(scenario)
    middles = (flows.pixel_edges[1:] + flows.pixel_edges[:-1]) / 2
    rho = asympt.rates(scenario, at=middles[80], rtol=1e-3).rho_F(middles)[0]
    assert flows.picture[80] / np.diff(flows.pixel_edges) == pytest.approx(rho, abs=rho.max() / 100)


def test_errors_are_those_of_rates(surplus):
    row = surplus.swept_eps.tolist().index(0.02)
    exact, layer = (asympt.rates("surplus", method=m, eps=0.02, at=10) for m in ("exact", "layer"))
    expected = abs(layer.lambda_M[0] / exact.lambda_M[0] - 1)
    assert surplus.errors["layer"]["M"][row, 2] == pytest.approx(expected, abs=1e-5)
    assert surplus.errors["printed"]["M"][row, 2] > 0.5


def test_a_method_is_within_the_tolerance_only_where_it_holds(surplus):
    assert surplus.within("layer") == [(5, 20)]
    assert surplus.within("printed", sex="M") == []
    with pytest.raises(asympt.InputError, match="Did you mean 'layer'"):
        surplus.within("layr")


@pytest.mark.slow
def test_an_executor_changes_nothing(surplus):
    steps = []
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        result = asympt.regimes(
            "surplus", tol=0.003, at=surplus.r, executor=pool, progress=lambda *s: steps.append(s)
        )
    assert result.to_dict() == surplus.to_dict()
    assert [step[1:] for step in steps] == [(done, 5) for done in range(5)]


@pytest.mark.slow
def test_the_command_reports_and_draws(cli, tmp_path):
    options = ["--eps", 0.02, "--tol", 0.01, "--at", "0.2,2", "--out", tmp_path, "--json"]
    found = cli("regimes", "kirschner-morgan1998", *options).json
    assert [stretch["regime"] for stretch in found["ranges"]] == ["front", "back-fill"]
    assert found["within"]["front"]["both"] == [[0.2, 2]]
    assert found["within"]["layer"]["both"] == []
    # q > 1 at r = 0.2, where `layer` has no value.
    assert found["errors"]["layer"]["F"][0][0] is None
    assert (tmp_path / "regimes.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "regimes.pdf").read_bytes().startswith(b"%PDF")
    rows = list(csv.DictReader((tmp_path / "errors.csv").read_text().splitlines()))
    assert len(rows) == 6 * 2 * 5 * 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--tol", 0], "tol must lie"),
        (["--eps", 1e-9], "eps must lie"),
        (["--at", 70], "outside the range"),
        (["--order", 99], "order must lie"),
    ],
)
def test_bad_options_are_refused(cli, options, message):
    run = cli("regimes", "surplus", *options)
    assert run.code == 2
    assert message in run.err


def test_a_surplus_of_choosers_is_refused():
    with pytest.raises(asympt.InputError, match="no solution"):
        asympt.regimes(flat("2", "1"))


def test_a_tail_that_underflows_is_in_no_regime():
    bell = {"range": [1, 50], "female": "exp(-r**2)", "male": "2*exp(-r**2)"}
    scenario = asympt.scenario({"population": bell, "acceptance": {"eps": 0.05, "a": 1}})
    ((regime, _, hi),) = regime_ranges(scenario)
    assert regime == "surplus"
    assert 5 < hi < 8

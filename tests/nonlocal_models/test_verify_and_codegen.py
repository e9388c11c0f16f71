import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import asympt
from asympt._nonlocal.kernels import Weighting

FISHER = "diff(u, x, 2)/20 + u*(1 - MEAN)"


def test_orders_of_right_sides_and_solutions(cli):
    rows = cli("verify", "fisher", "--order", 2, "--check", "--json").json["rows"]
    assert [(row["quantity"], row["method"]) for row in rows] == [
        (quantity, method)
        for quantity in ("right side", "solution")
        for method in ("local", "closure")
    ]
    assert [row["measured_order"] for row in rows] == pytest.approx([4] * 4, abs=0.02)


@pytest.mark.slow
def test_the_reference_models_meet_their_claims(reference):
    case, model = reference
    result = asympt.verify(model, order=2)
    assert result.passed and any(row.quantity == "solution" for row in result.rows)
    for row in result.rows:
        assert row.measured_order == pytest.approx(case["error_order"], abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("side", "kernel", "orders"),
    [
        ("(MEAN - u)/eps", "exp(-(z - 1)**2/2)/sqrt(2*pi)", [1, 3, 5, 3, 5]),
        ("MEAN", "2/(pi*(1 + z**2)**2)", [2, 3, 3]),
        ("integrate(J((x - y)/(eps*u(y)))/eps, y)", "sech(z)**2", [2, 4, 6, 4, 6]),
        ("integrate(J((y - x)/eps)/eps*exp(u*u(y)), y)", "Max(0, 1 - Abs(z))", [2, 4, 6, 4, 6]),
    ],
)
def test_other_kinds_of_model_meet_their_claims(make_model, side, kernel, orders):
    result = asympt.verify(make_model(side, kernel), solutions=False)
    assert result.passed and [row.claimed_order for row in result.rows] == orders
    assert [row.measured_order for row in result.rows] == pytest.approx(orders, abs=0.1)


def test_a_wrong_moment_fails_the_check(make_model, monkeypatch):
    moment = Weighting.moment
    monkeypatch.setattr(Weighting, "moment", lambda J, n: moment(J, n) * (1 + (n == 2)))
    result = asympt.verify(make_model(FISHER), order=2, solutions=False)
    assert not result.passed and {row.verdict for row in result.rows} == {"slower than claimed"}


def test_nothing_measured_is_no_pass(make_model):
    assert not asympt.verify(make_model(FISHER, initial=0.5), order=2, solutions=False).passed


def test_the_three_dispersion_relations(make_model):
    waves = asympt.verify(
        make_model(FISHER, initial="2 + cos(x)"), order=2, solutions=False
    ).dispersion
    s, diffusion = (0.2 * waves.k) ** 2 / 2, waves.k**2 / 20
    assert waves.state == {"u": 1}
    for name, symbol in {"nonlocal": np.exp(-s), "local": 1 - s, "closure": 1 / (1 + s)}.items():
        assert waves.growth[name] == pytest.approx(-diffusion - symbol, abs=1e-5)
    assert 1 < waves.shortest["local"] < 1.5 and waves.shortest["closure"] is None


@pytest.mark.slow
def test_kendalls_orders_dispersion_and_files(tmp_path):
    result = asympt.verify("kendall", order=2, out=tmp_path)
    assert result.passed and result.dispersion.state == {"S": 1, "I": 0}
    k, rates, *_ = np.loadtxt(tmp_path / "dispersion.csv", delimiter=",", skiprows=1).T
    assert rates == pytest.approx(2 * np.exp(-((0.2 * k) ** 2) / 2) - 1, abs=1e-5)
    assert (tmp_path / "convergence.png").exists()


@pytest.mark.slow
def test_any_executor_gives_the_same_rows():
    alone = asympt.verify("fisher", order=2).rows
    spawning = multiprocessing.get_context("spawn")
    for pool in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, spawning)):
        with pool:
            rows = asympt.verify("fisher", order=2, executor=pool).rows
        for row, expected in zip(rows, alone, strict=True):
            assert row.error == pytest.approx(expected.error, abs=1e-10)


def test_generated_code_gives_the_right_side():
    code, namespace = asympt.codegen("fisher", lang="python", check=True), {}
    assert code.check.status == "passed" and code.functions == ("du_dt",)
    exec(code.source, namespace)
    value = namespace["du_dt"](x=0, u=2, u_d1=5, u_d2=3, eps=0.1, D=0.5)
    assert value == pytest.approx(1.5 + 2 * (1 - 2 - 0.015))


@pytest.mark.slow
@pytest.mark.parametrize("lang", ["c", "fortran", "python", "octave", "rust", "latex"])
@pytest.mark.parametrize("name", ["dispersal", "kendall"])
def test_every_language_passes_its_check(name, lang):
    check = asympt.codegen(name, order=4, lang=lang, check=True).check
    if check.status == "skipped":
        pytest.skip(check.message)
    assert check.status == "passed"


def test_a_jump_at_the_start_is_named_before_any_solution_is_tried(make_model):
    model = make_model("MEAN - u", initial="Heaviside(1 - abs(x - 3))")
    with pytest.warns(asympt.AccuracyWarning, match="u jumps at x = 2"):
        result = asympt.verify(model, order=2)
    assert {row.quantity for row in result.rows} == {"right side"}
    assert "agrees with" not in str(result)

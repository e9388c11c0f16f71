import csv
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

import asympt

VARYING_Q = {
    "population": {"range": [1, 50], "female": "r**-4", "male": "(3/2 + r/10)*r**-4"},
    "acceptance": {"eps": 0.05, "a": 1},
}
QUICK = {"eps": [0.04, 0.02], "at": [4], "solutions": False}


@pytest.fixture(scope="module")
def default(tmp_path_factory):
    out = tmp_path_factory.mktemp("verify")
    return asympt.verify(out=out), out


def orders(result, scenario, method, order, reference="exact"):
    wanted = (scenario, method, order, reference)
    rows = [r for r in result.rows if (r.scenario, r.method, r.order, r.reference) == wanted]
    assert [row.sex for row in rows] == ["F", "M"]
    return [row.measured_order for row in rows]


@pytest.mark.slow
@pytest.mark.xdist_group("default")
class TestDefault:
    def test_the_published_formula_misses_its_order(self, default):
        result = default[0]
        assert all(0.7 < order < 0.9 for order in orders(result, "kirschner1996", "printed", 2))
        assert orders(result, "surplus", "printed", 2) == pytest.approx([1, 0], abs=0.2)
        assert orders(result, "kirschner-morgan1998", "printed", 2) == pytest.approx(
            [0, 0], abs=0.05
        )
        printed = [row for row in result.rows if row.method == "printed"]
        assert all(row.claimed_order == 3 and "constant across" in row.why for row in printed)
        assert {row.verdict for row in printed} == {"slower than claimed", "does not converge"}
        assert result.passed

    def test_all_methods_share_their_values_of_eps_and_none_is_unresolved(self, default):
        assert len({row.eps for row in default[0].rows}) == 1
        assert {row.verdict for row in default[0].rows if row.checked} == {"converges as claimed"}

    @pytest.mark.parametrize("name", ["kirschner1996", "surplus", "kirschner-morgan1998"])
    @pytest.mark.parametrize("order", [2, 4])
    def test_smooth_against_undepleted(self, default, name, order):
        measured = orders(default[0], name, "smooth", order, "undepleted")
        assert measured == pytest.approx([order + 2] * 2, abs=0.05)

    @pytest.mark.parametrize("order", range(5))
    def test_layer(self, default, order):
        measured = orders(default[0], "surplus", "layer", order)
        assert measured == pytest.approx([order + 1] * 2, abs=0.2)

    def test_closure_beats_the_regularised_model(self, default):
        assert orders(default[0], "surplus", "closure", 2) == pytest.approx([3, 3], abs=0.2)
        found = {(d.scenario, d.method, d.sex): max(d.error) for d in default[0].solutions}
        assert found["surplus", "layer", "M"] < found["surplus", "printed", "M"] / 100
        # The reference time courses give 0.79284 and 0.117926 at t = 600 and r = 10.
        assert found["kirschner1996", "printed", "M"] == pytest.approx(0.6749, abs=1e-3)

    def test_arb_takes_over_where_doubles_run_out(self, default):
        rows = [row for row in default[0].rows if row.reference == "undepleted"]
        assert min(min(row.error) for row in rows) < 1e-13
        assert all(all(row.resolved) for row in rows)

    def test_files(self, default):
        result, out = default
        for stem in ("convergence", "convergence-surplus"):
            assert (out / f"{stem}.png").read_bytes().startswith(b"\x89PNG")
            assert (out / f"{stem}.pdf").read_bytes().startswith(b"%PDF")
        lines = csv.DictReader((out / "convergence.csv").read_text(encoding="utf-8").splitlines())
        assert [float(line["error"]) for line in lines] == [e for r in result.rows for e in r.error]


@pytest.mark.slow
def test_layer_where_q_varies():
    result = asympt.verify(VARYING_Q, solutions=False)
    for order in range(5):
        measured = orders(result, result.rows[0].scenario, "layer", order)
        assert measured == pytest.approx([order + 1] * 2, abs=0.2)


@pytest.mark.slow
def test_an_error_below_the_references_own_is_unresolved():
    """Every expansion gives the women's λ exactly if V is constant."""
    result = asympt.verify({**VARYING_Q, "infection": {"initial": 0.5}}, **QUICK)
    women = [row for row in result.rows if row.sex == "F"]
    assert {(row.verdict, row.measured_order) for row in women} == {("unresolved", None)}


@pytest.mark.slow
def test_a_numerical_floor_raises_no_false_alarm():
    """Densities like a survey's, on which `front` is right to its own steps at every ε."""
    people = {"female": "(r + 0.3)**-3.15", "male": "(r + 0.1)**-2.3/2", "balance": "harmonic"}
    scenario = VARYING_Q | {"population": people | {"range": [0.5, 115.5]}}
    result = asympt.verify(scenario, solutions=False)
    assert result.passed
    assert {row.verdict for row in result.rows if row.method == "front"} == {"unresolved"}


def test_two_values_of_eps_give_an_order_but_no_pass(cli):
    run = cli("verify", "kirschner1996", "--eps", "0.02,0.01", "--no-solutions", "--check")
    assert run.code == 1
    assert "measures order 4.01 against undepleted, where 4 is claimed: not settled" in run.err


def assert_same(one, other):
    """To rounding, since BLAS adds in an order that depends on its number of threads."""
    assert [(a.label, a.verdict) for a in one.rows] == [(b.label, b.verdict) for b in other.rows]
    for a, b in zip(one.rows, other.rows, strict=True):
        assert a.signed_error == pytest.approx(b.signed_error, rel=1e-9, abs=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize(
    "executor",
    [lambda: ProcessPoolExecutor(2, get_context("spawn")), lambda: ThreadPoolExecutor(4)],
)
def test_processes_and_threads_give_the_same_results(executor):
    names = ["kirschner1996", "kirschner-morgan1998"]
    with executor() as pool:
        spread = asympt.verify(names, executor=pool, **QUICK)
    assert_same(spread, asympt.verify(names, **QUICK))


def test_dask_gives_the_same_results():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        spread = asympt.verify("kirschner1996", executor=client.get_executor(), **QUICK)
    assert_same(spread, asympt.verify("kirschner1996", **QUICK))


def test_one_eps_is_refused(cli):
    run = cli("verify", "surplus", "--eps", "0.01")
    assert run.code == 2 and "different values of eps" in run.err


def test_a_scenario_that_no_method_covers_does_not_pass():
    heavy = VARYING_Q | {"acceptance": {"eps": 0.1, "a": 1, "kernel": "1/(1 + z**2)"}}
    with pytest.raises(asympt.InputError, match="nothing to verify"):
        asympt.verify(heavy)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("female", "male", "start"),
    [
        ("exp(-r**2/2)", "2*exp(-r**2/2)", 0.005),
        ("0.9*r**-3", "r**-3", 0.01),
        ("(0.4 + 0.9*exp(-(r - 8)**2/8))*r**-4", "r**-4", 0.01),
    ],
)
def test_a_harder_population_starts_all_methods_at_a_smaller_eps(female, male, start):
    people = {"range": [1, 50], "female": female, "male": male}
    result = asympt.verify(VARYING_Q | {"population": people}, solutions=False)
    assert {row.eps[0] for row in result.rows} == {start}
    assert result.passed


def test_the_text_ends_with_each_methods_verdict():
    result = asympt.verify("surplus", eps=[0.01, 0.005, 0.0025], at=10, solutions=False)
    last = result._tables()[-1]
    verdicts = dict(last.rows)
    assert "does not converge" in verdicts["printed"] and "as claimed" not in verdicts["printed"]
    for method, shown in verdicts.items():
        found = {x.verdict for x in result.rows if (x.method, x.reference) == (method, "exact")}
        assert set(shown.split(", or ")) == (found - {"converges as claimed"} or found)
    assert " ".join(str(result).split()).count("The paper takes the share") == 1

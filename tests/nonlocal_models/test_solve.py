import numpy as np
import pytest
from scipy.integrate import quad, simpson, solve_ivp
from scipy.optimize import brentq, minimize_scalar
from scipy.special import erfc

import asympt
from asympt._nonlocal.solver import refinement
from asympt._nonlocal.solver.scheme import scheme_of
from asympt._nonlocal.solver.system import GridSystem

X = np.array([0.0, 0.7, 2.0, np.pi])
SKEW = {"formula": "exp(-z)", "support": [0, "oo"]}


def assert_within_estimate(solution, expected, tol):
    assert np.abs(solution.fields["u"][-1] - expected).max() <= solution.error_estimate <= tol


def test_the_reference_solutions_are_met(reference):
    case, model = reference
    solution = asympt.solve(model, times=case["t"], at=case["x"], tol=1e-8)
    for name, expected in case["nonlocal"].items():
        assert np.abs(solution.fields[name][0] - expected).max() <= solution.error_estimate <= 1e-8


@pytest.mark.parametrize(
    ("side", "kernel", "options", "rate"),
    [
        ("MEAN - u", SKEW, {}, 1 / (1 - 0.4j) - 1),
        ("MEAN - u", "1/(pi*(1 + z**2))", {}, np.exp(-0.4) - 1),
        ("MEAN - u", "exp(-Abs(z))/sqrt(4*pi*Abs(z))", {}, ((1 - 0.4j) ** -0.5).real - 1),
        ("(MEAN - u)/eps**2", None, {"eps": 0.002}, np.expm1(-8e-6) / 4e-6),
        ("MEAN - u - diff(u, x, 4)/10", None, {}, np.exp(-0.08) - 2.6),
        ("MEAN - u", None, {"model": "local"}, -0.08),
        ("MEAN - u", None, {"model": "local", "order": 6}, -0.08 + 0.08**2 / 2 - 0.08**3 / 6),
        ("MEAN - u", None, {"model": "closure"}, 1 / 1.08 - 1),
        ("2*t*(u(x + eps) - u)", None, {}, np.exp(0.4j) - 1),
    ],
)
def test_a_wave_grows_at_its_fourier_symbol(make_model, side, kernel, options, rate):
    model = make_model(side, *[kernel] * bool(kernel), initial="cos(2*x)")
    solution = asympt.solve(model, times=1, at=X, tol=1e-7, **options)
    assert_within_estimate(solution, np.exp(rate + 2j * X).real, 1e-7)


def test_a_nonlinear_integrand_against_a_dense_sum(make_model):
    x = np.linspace(0, 2 * np.pi, 96, endpoint=False)
    gaps = (x - x[:, None] + np.pi) % (2 * np.pi) - np.pi
    weights = np.exp(-((gaps / 0.2) ** 2) / 2) * x[1] / (0.2 * np.sqrt(2 * np.pi))

    def change(_, u):
        return 5 * (weights * np.sin(u - u[:, None])).sum(axis=1)

    expected = solve_ivp(change, (0, 1), 2 * np.cos(x), "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    model = make_model("5*integrate(J((y - x)/eps)/eps*sin(u(y) - u), y)", initial="2*cos(x)")
    assert_within_estimate(asympt.solve(model, times=1, at=x), expected, 1e-6)


@pytest.mark.parametrize("kind", ["nonlocal", "local", "closure"])
def test_a_reflecting_range_is_half_of_an_even_periodic_one(kind):
    whole = asympt.model("adhesion")
    half = whole.to_dict() | {"space": {"range": [0, "pi"], "boundary": "reflecting"}}
    first, second = (
        asympt.solve(m, model=kind, times=0.5, at=X).fields["u"] for m in (whole, half)
    )
    assert first == pytest.approx(second, abs=1e-6)


def test_a_slope_at_a_reflecting_end(make_model):
    model = make_model("diff(u, x, 2) + MEAN - u", initial="x", space=(0, "pi", "reflecting"))
    k = np.arange(1, 99, 2)[:, None]
    modes = np.cos(k * X) / k**2 * np.exp(0.3 * (np.expm1(-0.02 * k**2) - k**2))
    expected = np.pi / 2 - 4 / np.pi * modes.sum(axis=0)
    assert_within_estimate(asympt.solve(model, times=0.3, at=X), expected, 1e-6)


@pytest.mark.slow
def test_reflection_conserves_mass_where_the_width_varies(make_model):
    side = "integrate(J((x - y)/(eps*(1 + y/4)))/(eps*(1 + y/4))*u(y), y) - u"
    model = make_model(side, initial="exp(-x**2)", space=(0, 4, "reflecting"))
    solution = asympt.solve(model, times=[0, 2], at=np.linspace(0, 4, 401), tol=1e-5)
    before, after = simpson(solution.fields["u"], x=solution.x)
    assert after == pytest.approx(before, abs=4 * solution.error_estimate)


def test_an_open_range_keeps_its_end_values(make_model):
    sides = {"u": "integrate(J((y - x)/eps)/eps*v(y), y)", "v": "0"}
    model = make_model(sides, initial={"u": 0, "v": "x**2"}, space=(0.5, 2, "open"))

    def mean(x):
        def term(z):
            return np.clip(x + 0.2 * z, 0.5, 2) ** 2 * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)

        return quad(term, -12, 12, points=[(0.5 - x) / 0.2, (2 - x) / 0.2], epsabs=1e-12)[0]

    at = [0.5, 0.6, 1.3, 2]
    assert_within_estimate(asympt.solve(model, times=1, at=at), list(map(mean, at)), 1e-6)


def test_a_step_in_the_initial_values(make_model):
    model = make_model("diff(u, x, 2)", initial="Heaviside(0.3 - x)", space=(-8, 8, "open"))
    solution = asympt.solve(model, times=0.25, at=X, tol=1e-4)
    assert_within_estimate(solution, erfc(X - 0.3) / 2, 1e-4)


@pytest.mark.slow
def test_a_neural_front_runs_at_amaris_speed(make_model):
    side = "integrate(L((y - x)/eps)/eps*Heaviside(u(y) - 1/4), y) - u"
    model = make_model(side, initial="1/(1 + exp(5*x))", space=(-3, 5, "open"))
    solution = asympt.solve(model, times=[8, 12], at=np.linspace(0, 4, 801), tol=1e-3)
    early, late = (np.interp(-0.25, -u, solution.x) for u in solution.fields["u"])
    assert (late - early) / 4 == pytest.approx(0.2 * (1 / (2 * 0.25) - 1), rel=5e-3)


@pytest.mark.slow
def test_kendalls_front_runs_at_the_speed_of_its_dispersion_relation():
    best = minimize_scalar(lambda s: (2 * np.exp((0.2 * s) ** 2 / 2) - 1) / s, bounds=(1, 20))
    tables = asympt.model("kendall").to_dict()
    tables["space"]["range"] = [-60, 60]
    solution = asympt.solve(tables, times=[80, 120], at=np.linspace(20, 58, 3801), tol=1e-5)
    early, late = (np.interp(0.6, S, solution.x) for S in solution.fields["S"])
    # A pulled front lags by 3/(2s) log t (Bramson).
    speed = (late - early + 1.5 / best.x * np.log(120 / 80)) / 40
    assert speed == pytest.approx(best.fun, rel=2e-3)
    final_size = brentq(lambda S: np.log(S) + 2 * (1 - S), 0.01, 0.9)
    assert solution.fields["S"][-1, 0] == pytest.approx(final_size, abs=1e-4)


def test_the_closure_is_bounded_under_derivatives_outside_the_integral(make_model):
    # With two smoothings, as the integral alone would need, this would diffuse backwards.
    model = make_model("diff(MEAN, x, 2)", initial="cos(x) + cos(40*x)/100")
    solution = asympt.solve(model, model="closure", order=4, times=0.02, tol=1e-4)
    assert solution.stopped_at is None and np.abs(solution.fields["u"]).max() < 1.02


def test_an_ill_posed_model_warns_and_stops(cli):
    run = cli("solve", "dispersal", "--model", "local", "--times", "0,1", "--at", 0, "--json")
    assert "ill-posed" in run.err
    assert (run.json["t"], run.json["stopped_at"], run.json["fields"]) == ([0], 0, {"u": [[1]]})


def test_it_stops_when_it_turns_ill_posed(make_model):
    model = make_model("diff(u, x, 2)/50 + u*(2 - MEAN)", initial="1/2")
    with pytest.warns(asympt.AccuracyWarning, match="ill-posed"):
        solution = asympt.solve(model, model="local", times=[0.5, 0.6, 2])
    # The logistic curve passes u = 2D/ε² = 1 at t = log(3)/2.
    assert solution.t.tolist() == [0.5] and np.log(3) / 2 < solution.stopped_at <= 0.6


def test_a_blow_up_is_reported(make_model):
    with pytest.warns(asympt.AccuracyWarning, match="blows up"):
        solution = asympt.solve(make_model("u*MEAN", initial=2), times=[0.25, 1], at=1)
    assert_within_estimate(solution, 4, 1e-6)
    assert solution.stopped_at == pytest.approx(0.5, abs=1e-4)


def test_a_missed_tolerance_warns(monkeypatch):
    monkeypatch.setattr(refinement, "MOST_CELLS", 32)
    with pytest.warns(asympt.AccuracyWarning, match="tolerance 1e-11 was missed"):
        assert asympt.solve("fisher", times=1, tol=1e-11).error_estimate > 1e-11


def test_the_work_of_a_narrow_kernel_is_linear_in_the_grid():
    scheme = scheme_of(asympt.model("dispersal"), "nonlocal", 0)
    small, large = (GridSystem.of(scheme, 1 / n, n).cost for n in (64, 256))
    assert large <= 4.4 * small


def test_a_long_convolution_by_transform_meets_its_symbol(make_model):
    system = GridSystem.of(scheme_of(make_model("MEAN"), "nonlocal", 0), 0.2, 2**14)
    wave = np.cos(3 * system.grid.nodes)
    assert np.abs(system.rate(0, wave) - np.exp(-0.18) * wave).max() < 1e-13


def test_check_measures_the_distance_from_the_nonlocal_model(cli):
    line = ("solve", "fisher", "--model", "local", "--times", 1, "--check", "--json")
    assert 1e-5 < cli(*line).json["check"]["distance"] < 1e-4
    assert cli(*line, "--within", 1e-5).code == 1


@pytest.mark.slow
def test_out_writes_the_data_and_the_models_side_by_side(tmp_path):
    solution = asympt.solve("dispersal", times=1, at=[1, 2], out=tmp_path)
    data = np.loadtxt(tmp_path / "solution.csv", delimiter=",", skiprows=1)
    assert data[:, 2].tolist() == solution.fields["u"][0].tolist()
    assert (tmp_path / "solution.png").exists()
    titles = [axes.get_title() for axes in solution.plot().axes[:3]]
    assert titles == ["nonlocal", "local, order 2", "closure, order 2"]

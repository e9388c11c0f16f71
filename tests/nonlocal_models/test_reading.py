import pickle

import pytest
import sympy as sp

import asympt


@pytest.mark.parametrize("name", ["fisher", "adhesion", "dispersal", "kendall"])
def test_an_example_prints_as_a_file_that_reads_back(name, cli, tmp_path):
    text = cli("model", name).out
    assert text.startswith("format = 1\n") and "source = " in text
    (path := tmp_path / "mine.toml").write_text(text, encoding="utf-16")
    assert asympt.model(path).to_dict() == asympt.model(name).to_dict()
    assert cli("derive", path, "--json").json == cli("derive", name, "--json").json


def test_equations_may_be_sympy_expressions():
    x, y, eps, D = sp.symbols("x y eps D")
    u, J = sp.Function("u"), sp.Function("J")
    mean = sp.Integral(J((y - x) / eps) / eps * u(y), (y, -sp.oo, sp.oo))
    side = D * u(x).diff(x, 2) + u(x) * (1 - mean)
    model = asympt.model(asympt.model("fisher").to_dict() | {"equations": {u(x): side}})
    model = pickle.loads(pickle.dumps(model))
    assert asympt.derive(model).equations == asympt.derive("fisher").equations


@pytest.mark.parametrize(
    ("side", "options", "message"),
    [
        ("u*w", {}, "Unknown field or parameter 'w'"),
        ("integrate(J((y - x)/eps)*w(y), y)", {}, "Unknown field or kernel 'w'"),
        (
            "integrate(J(y - x)*u(y), y)",
            {},
            r"integrate\(J\(-x \+ y\)\*u\(y\), y\) does not narrow",
        ),
        ("integrate(u(y), y)", {}, "does not narrow"),
        ("integrate(u(y), (y, 0, 1))", {}, "fixed limit"),
        ("integrate(J((y - x - 1)/eps)*u(y), y)", {}, "does not narrow about x"),
        (
            "integrate(J((y - x)/(eps*sin(x)))*u(y), y)",
            {},
            "width is zero or undefined near x = 3.1",
        ),
        ("integrate(J((y - x)/eps)*Abs(u(y) - u), y)", {}, "not smooth"),
        ("MEAN", {"J": "exp(-z)"}, "J has no finite mass"),
        ("MEAN", {"J": "1/(1 + z**2)"}, "moment 1 of the kernel J diverges"),
        ("MEAN", {"J": "sqrt(1 - z**2)"}, "J is not a finite real"),
        ({"u": "v", "v": "u"}, {"initial": {"u": 1}}, "field v has no initial value"),
        ("u", {"initial": {"u": 1, "w": 1}}, "Unknown field 'w'"),
        ("u", {"space": (0, 1, "closed")}, "Unknown boundary 'closed'"),
        ("J(x)", {}, "outside any integral"),
        ("diff(u, t)", {}, "diff takes"),
        ("tanh(u/eps)", {}, "no local limit"),
        ("__import__('os')", {}, "not allowed"),
    ],
)
def test_bad_models_are_refused_by_name(make_tables, side, options, message):
    with pytest.raises(asympt.InputError, match=message):
        asympt.derive(make_tables(side, **options))


def test_a_later_format_is_refused(make_tables):
    with pytest.raises(asympt.InputError, match="format 2"):
        asympt.model(make_tables("u") | {"format": 2, "new": 1})


def test_only_solving_needs_initial_values(make_tables):
    tables = make_tables("u*MEAN")
    del tables["initial"]
    assert asympt.derive(tables).well_posed is None
    with pytest.raises(asympt.InputError, match="field u has no initial value"):
        asympt.solve(tables)


@pytest.mark.parametrize(
    "line",
    [
        "solve fisher --model exact",
        "solve fisher --at 7",
        "solve fisher --dr 0.1",
        "solve fisher --check",
        "derive fisher --method layer",
        "derive fisher --order 13",
        "verify fisher surplus",
        "verify surplus --order 2",
    ],
)
def test_options_that_do_not_apply_exit_2(cli, line):
    run = cli(*line.split())
    assert run.code == 2 and run.err.startswith("Error: ") and not run.out


@pytest.mark.parametrize(
    ("equations", "advice"),
    [
        ({"u_t": "integrate(J((y - x)/eps)*u(y), y)"}, 'write u = "..." for u_t'),
        ({"u_t": "-u"}, 'write u = "..." for u_t'),
        ({"u": "u_xx - u"}, "Write diff(u, x, 2)."),
        ({"u": "u_x"}, "Write diff(u, x)."),
    ],
)
def test_a_derivative_written_as_a_subscript_gets_advice(equations, advice):
    with pytest.raises(asympt.InputError) as refusal:
        asympt.model(asympt.model("fisher").to_dict() | {"equations": equations})
    assert advice in str(refusal.value)


def test_an_integral_that_forgets_its_variable_warns(make_model):
    with pytest.warns(asympt.AccuracyWarning, match=r"write u\(y\)"):
        make_model("integrate(J((y - x)/eps)/eps*u, y) - u")

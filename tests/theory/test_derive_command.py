import pickle
import shutil
import subprocess

import numpy as np
import pytest
import sympy as sp

import asympt
from asympt._methods.lookup import compile_method

r, eps = sp.symbols("r eps")


@pytest.mark.parametrize("method", ["printed", "smooth"])
@pytest.mark.parametrize("scenario", [[], ["kirschner-morgan1998"]])
def test_json_reads_back_as_the_same_expressions(cli, scenario, method):
    strings = cli("derive", *scenario, "--method", method, "--json").json
    derivation = asympt.derive(*scenario, method=method)
    read = sp.sympify([strings["lambda_F"], strings["lambda_M"], *strings["C"], strings["K"][4]])
    expected = [derivation.lambda_F, derivation.lambda_M, *derivation.C, derivation.K[4]]
    assert all(sp.cancel(x - y) == 0 for x, y in zip(read, expected, strict=True))
    women = derivation.steady_state["F"]
    assert sp.sympify(strings["steady_state"]) == women.solution
    assert sp.sympify(strings["steady_states"]["F"]["frequency"]) == women.frequency


def test_json_of_layer_at_constant_q_is_plain_numbers(cli):
    strings = cli("derive", "surplus", "--method", "layer", "--json").json
    C = [float(sp.sympify(c).subs({r: 20, eps: 0.04})) for c in strings["C"]]
    exact = asympt.derive("surplus", method="layer").C
    assert pytest.approx([float(c.subs({r: 20, eps: 0.04})) for c in exact], rel=1e-13) == C


def test_json_of_layer_defines_every_name_that_it_uses(varying):
    strings = asympt.derive(varying, method="layer", order=1).to_dict()
    names = {"LayerIntegral": asympt.LayerIntegral}
    K = sp.sympify(strings["K"], names)
    for name, value in reversed(strings["where"].items()):
        K = [k.subs(sp.sympify(name), sp.sympify(value, names)).doit() for k in K]
    values = [float(k.subs({r: 7, eps: 0.03})) for k in K]
    assert values == pytest.approx(compile_method(varying, "layer", 1).K(7.0, 0.03), rel=1e-12)
    integral = sp.sympify(strings["LayerIntegral"])(1, 2, 3)
    assert integral == asympt.LayerIntegral(1, 2, 3).rewrite(sp.Integral)


def test_text_is_grouped_by_power_and_by_derivative(cli):
    text = cli("derive", "--method", "smooth").out
    assert "λ_F = β_F r_F {V_M + ε² [b² w_M′/w_M · V_M′ + b²/2 · V_M″]}" in text
    assert "K0 = C0 - C2 C0″/C0" in text
    text = cli("derive", "kirschner1996", "--order", "4").out
    assert "+ ε⁴ [-12 (r + 1)⁴/r³ · V_M′ + 6 (r + 1)⁴/r² · V_M″ - 3 (r + 1)⁴/(2 r) · V_M‴" in text
    assert "leave out the higher derivatives" in text


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed")
def test_latex_compiles_and_keeps_a_name_as_text(cli, tmp_path):
    path = tmp_path / "50% of $_é^{λ}#.toml"
    path.write_text(cli("scenario", "surplus").out, encoding="utf-8")
    requests = [["--method", "printed"], ["--order", "4"], ["--method", "layer"]]
    bodies = [
        cli("derive", *where, *request, "--format", "latex").out
        for request in requests
        for where in ([], [path])
    ]
    assert r"50\% of \$\_e" in bodies[1]
    document = r"\documentclass{article}\usepackage{amsmath}\begin{document}%s\end{document}"
    (tmp_path / "all.tex").write_text(document % "".join(bodies), encoding="ascii")
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True
    )
    assert run.returncode == 0, run.stdout[-1000:]


def test_a_derivation_shows_in_jupyter_and_pickles():
    derivation = asympt.derive("surplus", method="printed")
    assert r"\lambda_{F} &=" in derivation._repr_latex_()
    C = derivation.C
    assert pickle.loads(pickle.dumps(derivation)).C == C


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--method", "printed", "--order", "4"], "only at order 2"),
        (["--method", "layr"], "Did you mean 'layer'"),
        (["--method", "exact"], "asympt rates"),
        (["--order", "-1"], "between 0 and 10"),
        (["--method", "layer", "--order", "1000"], "between 0 and"),
        (["--format", "pdf"], "Unknown format"),
        (["--format", "latex", "--json"], "not both"),
        (["kirschner1996", "--method", "layer"], "q = 1 at every r. Use method 'front'"),
    ],
)
def test_bad_requests_exit_2(cli, arguments, message):
    run = cli("derive", *arguments)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


@pytest.mark.parametrize(
    ("method", "changes", "message"),
    [
        ("front", {"kernel": "sech(z)", "male": "2*r**-4"}, "only the Gaussian kernel.*'layer'"),
        ("printed", {"kernel": "sech(z)"}, "only the Gaussian kernel"),
        ("smooth", {"kernel": "1/(1 + z**4)"}, r"z\*\*4, .* infinite.*exact"),
        ("printed", {"female": "2*r**-4"}, "pole"),
    ],
)
def test_a_scenario_outside_a_method_is_refused(make_scenario, method, changes, message):
    with pytest.raises(asympt.InputError, match=message):
        asympt.derive(make_scenario(**changes), method=method)


def test_a_table_is_sent_to_fit():
    table = {"risk": [1, 2], "female": [3, 4], "male": [5, 6]}
    with pytest.raises(asympt.InputError, match="asympt fit"):
        asympt.derive({"population": {"table": table}, "acceptance": {"eps": 0.5, "a": 1}})


def test_printed_warns_past_its_pole(make_scenario):
    compiled = compile_method(make_scenario(female="r**-3/5"), "printed", 2)
    assert compiled.valid([5.0, 10.0, 20.0]).tolist() == [True, False, True]
    with pytest.warns(asympt.AccuracyWarning, match="negative rate"):
        assert compiled.C(20.0, 0.1)[3] < 0


def test_a_kinked_density_is_differentiated_on_each_side(make_scenario):
    compiled = compile_method(make_scenario(male="exp(-abs(r - 5))/r"), "smooth", 2)
    C = compiled.C(np.array([3.0, 8.0]), 0.1)
    assert C[1] / C[2] == pytest.approx([2, -2])

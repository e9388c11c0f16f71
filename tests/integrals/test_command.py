import pytest
import sympy as sp

from asympt import expand
from asympt._integrals.check.values import Numbers

x = sp.Symbol("x")


def test_a_leading_minus_and_infinite_limits_work_as_typed(cli):
    run = cli(
        "expand", "-cosh(t)*exp(-x*t**2)", "--from", "-oo", "--to", "oo", "--terms", 2, "--json"
    )
    terms = [-sp.sqrt(sp.pi) / sp.sqrt(x), -sp.sqrt(sp.pi) / 4 / x ** sp.Rational(3, 2)]
    assert sp.sympify(run.json["terms"]) == terms
    assert sp.sympify(run.json["expansion"]) == sum(terms)
    assert sp.sympify(run.json["remainder"]) == sp.Order(x ** sp.Rational(-5, 2), (x, sp.oo))


def test_sympy_reads_back_names_that_are_its_own(cli):
    integral = ("beta(s)*exp(-N*gamma*s)", 0, "oo")
    options = ("--var", "s", "--large", "N", "--assume", "gamma > 0", "--json")
    run = cli("expand", integral[0], "--from", 0, "--to", "oo", *options)
    expected = expand(*integral, var="s", large="N", assume="gamma > 0").expansion
    assert sp.sympify(run.json["expansion"]) == expected


def test_text_and_latex_show_the_terms_in_order(cli):
    run = cli("expand", "exp(-x*t)/t", "--from", 1, "--to", "oo", "--terms", 2)
    assert "exp(-x) * (\n    1/x\n  - 1/x**2\n  + O(x**(-3))\n)" in run.out
    assert (
        r"\frac{1}{x} - \frac{1}{x^{2}} + O"
        in expand("exp(-x*t)/t", 1, "oo", terms=2)._repr_latex_()
    )


def test_check_exits_1_only_if_it_fails(cli, monkeypatch):
    command = ("expand", "exp(-x*t)/(1+t)", "--from", 0, "--to", "oo", "--check")
    report = cli(*command, "--json").json["check"]
    assert report["measured_order"] == pytest.approx(5, abs=0.05)
    right = Numbers.terms
    monkeypatch.setattr(Numbers, "terms", lambda *given: right(*given)[:-1])
    run = cli(*command)
    assert run.code == 1
    assert "slower than claimed" in run.out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["exp(-x*t)/t"], "diverges"),
        (["exp(-x*t)", "--term", "3"], "Did you mean '--terms'"),
        (["exp(-x*t)", "+", "1"], "one integrand"),
        (["exp(-x*t)", "--at", "3"], "go with --check"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, words, cause):
    run = cli("expand", *words, "--from", 0, "--to", 1)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


def test_short_help(cli):
    run = cli("expand", "-h")
    assert run.code == 0
    assert "--assume" in run.out


def test_the_contour_is_saved_only_where_there_is_one(cli, tmp_path):
    target, ends = tmp_path / "airy.png", ("--from", 0, "--to", "oo")
    run = cli("expand", "cos(t**3/3 + x*t)", *ends, "--terms", 1, "--contour", target, "--json")
    assert run.json["method"] == "steepest descent"
    assert target.read_bytes().startswith(b"\x89PNG")
    assert cli("expand", "exp(-x*t)", *ends, "--contour", tmp_path / "none.png").code == 2
    assert list(tmp_path.iterdir()) == [target]

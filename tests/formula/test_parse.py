import contextlib
import sys

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from asympt import InputError
from asympt._formula import budget, limits
from asympt._formula.names import FUNCTIONS
from asympt._formula.parse import parse_formula

r, t, x, eps = sp.symbols("r t x eps")
half = sp.Rational(1, 2)


def parse(text, **options):
    symbols = {"r": r, "t": t, "x": x, "eps": eps}
    return parse_formula(text, **{"what": "the density", "symbols": symbols, **options})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("r^-4", r**-4),
        ("-r**2", -(r**2)),
        ("2^3^2", 512),
        ("2^-r*t", t * 2**-r),
        ("1/2/r", 1 / (2 * r)),
        ("1 - r - t", 1 - r - t),
        ("r*-t", -r * t),
        ("0.1 + .2 + 1e-3 + 1_000 + 2.", sp.Rational(1002301, 1000)),
        ("exp(−r²/(2ε²))", sp.exp(-(r**2) / (2 * eps**2))),
        ("ϵ × r⁻³ ÷ π", eps / r**3 / sp.pi),
        ("ln(r) + log(r, 2) + log10(1000)", sp.log(r) + sp.log(r) / sp.log(2) + 3),
        ("2r + 3(r + 1)(t - 1) + t^2 exp(-t)", 2 * r + sp.Mul(3, r + 1, t - 1) + t**2 / sp.exp(t)),
        ("t^(x-1)e^(-t)", t ** (x - 1) * sp.exp(-t)),
        ("|r - 1| + √r + 4!", sp.Abs(r - 1) + sp.sqrt(r) + 24),
        ("Sin(r) + arctan(r) + max(r, 1)", sp.sin(r) + sp.atan(r) + sp.Max(r, 1)),
        ("Γ(1/2)*besselk(0, x)", sp.sqrt(sp.pi) * sp.besselk(0, x)),
        ("E^I + EulerGamma", sp.exp(sp.I) + sp.EulerGamma),
        ("-oo", -sp.oo),
        ("−∞", -sp.oo),
        ("\ufeff r\u00a0+\n1 ", r + 1),
        ("(8*r)^(1/3)", 2 * sp.cbrt(r)),
        ("exp(-1e9*r)", sp.exp(-(10**9) * r)),
    ],
)
def test_formulas_as_people_type_them(text, expected):
    assert parse(text) == expected


@pytest.mark.parametrize("name", ["beta", "gamma", "lambda", "N", "S", "E", "I", "e", "Q", "O"])
def test_a_declared_name_is_the_users_own(name):
    assert parse(f"{name}*r", symbols={name: half, "r": r}) == r / 2


def test_gamma_is_a_parameter_and_a_function_at_once():
    assert parse("γ*gamma(gamma)", symbols={"gamma": sp.Integer(4)}) == 24


def test_free_names_become_symbols_and_undefined_functions():
    expression = parse("λ*N*gamma*g(t)*beta(t, S)", free=True)
    assert expression.free_symbols == {t, *sp.symbols("lambda N gamma S")}
    assert {str(f.func) for f in expression.atoms(sp.core.function.AppliedUndef)} == {"g", "beta"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "it is empty"),
        ("r +", "before the end"),
        ("(r + 1", "character 1: this '(' is never closed"),
        ("r + 1)", "closes nothing"),
        ("0,5*r", "decimals with a point"),
        ("r 2", "* is missing"),
        ("1/2r", "ambiguous"),
        ("e^-2r", "ambiguous"),
        ("r(r + 1)", "write r*("),
        ("xt", "Did you mean x*t?"),
        ("R", "Did you mean 'r'?"),
        ("sqr(r)", "Did you mean 'sqrt'?"),
        ("sin r", "write sin(...)"),
        ("exp(r, t)", "takes 1 argument, not 2"),
        ("np.exp(r)", "write exp(r)"),
        ("exp[r]", "round"),
        ("r//2", "must come before '/'"),
        ("1/(r - r)", "divides by zero"),
        ("0*log(0)", "undefined"),
        ("asinh(gamma(acoth(I^oo)))", "Cannot read"),
    ],
)
def test_a_fault_is_named(text, cause):
    with pytest.raises(InputError, match="Cannot read the density") as caught:
        parse(text)
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        't + len("ab")',
        "len(t)",
        "exit(1)",
        "eval(t)",
        "print(t)",
        "open('ran', 'w')",
        "__import__('os')",
        "t.__class__",
        "(lambda: 1)()",
        "[t for t in (1, 2)]",
        "t if t else 1",
        "t; t",
        "Integral(t)",
    ],
)
def test_python_is_refused_and_not_run(text, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError):
        parse(text, free=True)
    assert not list(tmp_path.iterdir())
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9",
        "1e999999",
        "1e-999999",
        pytest.param("9" * 5000, id="long number"),
        "((2^999)^999)^999",
        "(r^9999)^9999",
        "2^(r + 1e9)",
        "factorial(10^9)",
        "gamma(1e9)",
        "(100!)!",
        "exp(1e9*log(2))",
        "exp(r*(1e9*log(2) + log(3)))",
        "2^(1e9*log(3)/log(2))",
        "exp(exp(exp(exp(10))))",
        "(10^900 + 7)^0.4234567",
        pytest.param("(" * 4000 + "r" + ")" * 4000, id="brackets"),
        pytest.param("r^" * 3000 + "r", id="tower"),
        pytest.param("r+" * 5000 + "r", id="length"),
    ],
)
def test_past_a_limit_it_refuses_with_little_work(text, monkeypatch):
    monkeypatch.setattr(budget, "MAX_CALLS", 500_000)
    with pytest.raises(InputError, match="limit") as caught:
        parse(text)
    assert "intricate" not in str(caught.value)


def test_the_limits_themselves_are_allowed():
    assert parse("(" * limits.MAX_NESTING + "r" + ")" * limits.MAX_NESTING) == r
    assert parse(f"r^{limits.MAX_EXPONENT}") == r**limits.MAX_EXPONENT
    assert len(parse("+".join(f"r^{n}" for n in range(1400))).args) == 1400


def test_a_long_decimal_exponent_stays_exact():
    value = parse("24^0.423456789")
    assert not value.has(sp.Float)
    assert float(value) == pytest.approx(24**0.423456789, rel=1e-14)


@pytest.mark.parametrize(("limit", "value"), [("MAX_CALLS", 100_000), ("MAX_CPU_SECONDS", 0)])
def test_exponential_work_is_cut_short(monkeypatch, limit, value):
    monkeypatch.setattr(budget, limit, value)
    with pytest.raises(InputError, match="limit on work"):
        parse("sech(1 + " * 12 + "t" + ")" * 12)
    assert sys.getprofile() is None


PIECES = [*"rt0129+-*/^(),|!. eε−²√'[_", "**", "1e400", "oo", "I", "pi", "g(", "gamma", "lambda"]


@settings(max_examples=400)
@given(
    st.text(max_size=20)
    | st.lists(st.sampled_from(PIECES + [f"{name}(" for name in FUNCTIONS][:8])).map("".join)
)
def test_any_text_gives_an_expression_or_a_message(text):
    with contextlib.suppress(InputError):
        expression = parse(text, free=True)
        assert isinstance(expression, sp.Expr)
        assert not expression.has(sp.nan, sp.zoo, sp.Float)


def grown(parts):
    return (
        st.builds("{}{}{}".format, parts, st.sampled_from(["+", "-", "*", "/", "*-", " - "]), parts)
        | st.builds("({}){}".format, parts, st.sampled_from(["", "**2", "**-1", "**-t"]))
        | st.builds("{}({})".format, st.sampled_from(["sin", "atan", "-", ""]), parts)
    )


@settings(max_examples=200)
@given(st.recursive(st.sampled_from(["r", "t", "2", "0.3", "1.5e1"]), grown, max_leaves=8))
def test_precedence_agrees_with_pythons(text):
    expected = sp.sympify(text, rational=True).subs({r: sp.Rational(7, 5), t: 3})
    try:
        found = parse(text.replace("**", "^")).subs({r: sp.Rational(7, 5), t: 3})
    except InputError as error:
        assert "divides by zero" in str(error)
    else:
        assert found == expected or complex(found) == pytest.approx(complex(expected), rel=1e-10)

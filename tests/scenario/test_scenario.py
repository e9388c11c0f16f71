import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

import asympt
from asympt import AccuracyWarning, InputError
from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R, Z
from asympt._scenario import BUILT_IN


def test_the_built_in_scenarios_have_the_papers_values():
    paper, surplus, morgan = map(asympt.scenario, BUILT_IN)
    assert (paper.lo, paper.hi, paper.eps, paper.a) == (1, 50, 0.1, 1)
    assert paper.offers("F") == paper.offers("M") == R**-3
    assert paper.beta("F") == paper.beta("M") == sp.Rational(1, 1000)
    assert paper.initial == (1 + sp.tanh(4 * (R - 25) / 25)) / 2
    assert paper.is_gaussian
    assert surplus.offers("F") / surplus.offers("M") == sp.Rational(1, 2)
    assert [sp.integrate(morgan.offers(sex), (R, 0, 50)) for sex in "FM"] == [1, 1]


@pytest.mark.parametrize("name", [*BUILT_IN, "own.toml", "survey.toml"])
def test_what_is_printed_loads_back(name, cli, examples, tmp_path):
    source = name if name in BUILT_IN else examples / name
    original = asympt.scenario(source)
    (tmp_path / "copy.toml").write_text(cli("scenario", source).out, encoding="utf-8")
    assert asympt.scenario(tmp_path / "copy.toml") == original
    assert asympt.scenario(cli("scenario", source, "--json").json) == original
    assert hash(pickle.loads(pickle.dumps(original))) == hash(original)


def test_a_replaced_value_is_printed_and_not_the_typed_one(load):
    changed = replace(load().with_eps(0.25), kernel=sp.sech(Z), a=sp.Rational(1, 3))
    assert asympt.scenario(changed.to_dict()) == changed


def test_parameters_are_exact_and_may_use_one_another(load):
    parameters = {"β": 0.1, "gamma": "2beta", "lambda": 3, "N": 1e3, "S": 2, "E": 5, "I": 7}
    scenario = load(
        parameters=parameters,
        female="N*S*E*I*(r + a)^-lambda",
        a="gamma",
        beta_to_male="β/S",
        range=[1, "N"],
    )
    assert scenario.density("F") == 70000 / (R + sp.Rational(1, 5)) ** 3
    assert (scenario.beta("M"), scenario.hi) == (sp.Rational(1, 20), 1000)
    assert asympt.scenario(scenario.to_dict()) == scenario


def test_a_mapping_may_hold_numpy_and_sympy_values(load):
    scenario = load(range=np.array([1.0, np.inf]), female=sp.exp(-R), eps=np.float64(0.2), a=sp.pi)
    assert (scenario.hi, scenario.density("F"), scenario.a) == (math.inf, sp.exp(-R), sp.pi)
    assert asympt.scenario(scenario.to_dict()) == scenario


@pytest.mark.parametrize(
    "changes",
    [
        {"female": "3*r^-4"},
        {"range": [0, math.inf], "female": "exp(-r)", "male": "r^-1.5*exp(-r)"},
        {"range": [0, math.inf], "female": "r/(exp(r) - 1)", "male": "3^r/gamma(r + 1)"},
        {"range": [1, math.inf], "initial": "exp(r)/(1 + exp(r))"},
        {"female": "(r - 1)*(50 - r)", "male": "1/sqrt(r - 1)"},
        {"female": "r^2 - 14*r + 49", "male": "1 + cos(r)"},
        {"female": "Max(0, 10 - r)", "initial": "Heaviside(r - 20)"},
        {"female": 1, "initial": 0, "beta_to_male": 0},
        {"range": [0, 9], "female": "exp(r) - 1 - r", "male": "r - sin(r)"},
        {"range": [1, math.inf], "female": "besselk(2, r)", "male": "besseli(1, r)*exp(-2r)"},
        {"a": -0.5},
        *(
            {"kernel": kernel}
            for kernel in (
                1,
                "sech(z)",
                "exp(-|z|)",
                "exp(-z^4)",
                "1/(1 + z^2)",
                "z/sinh(z)",
                "exp(-cosh(z))",
                "exp(z - exp(z))",
                "exp(z)",
                "1 - tanh(z)^2",
                "exp(-z^2/2)*(1 + erf(2*z))",
                "(2 + sin(z))/(1 + exp(z^2))",
            )
        ),
    ],
    ids=str,
)
def test_unusual_but_sound_scenarios_load(load, changes):
    assert load(**changes) != load()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"range": [50, 1]}, "must rise"),
        ({"range": {1, 2}}, "two numbers"),
        ({"range": [1]}, "two numbers"),
        ({"range": "1, 50"}, "two numbers"),
        ({"range": [-math.inf, 1]}, "lower end must be a finite"),
        ({"range": [1, math.nan]}, "must be a number"),
        ({"range": None}, "needs the key range"),
        ({"acceptance": None}, r"\[acceptance\] is missing"),
        ({"population": 3}, "must be a table"),
        ({"a": -1}, r"r \+ a is 0"),
        ({"eps": 0}, "eps must be positive"),
        ({"eps": True}, "eps must be a number"),
        ({"eps": "r"}, "unknown name 'r'"),
        ({"female": "10 - r"}, "female must be finite and not negative, but it is -"),
        ({"female": "1 - 2*exp(-1e10*(r - 7.77)^2)"}, "it is -.* at r = 7.77"),
        ({"female": "-exp(-1000*r)"}, "not negative"),
        ({"range": [1, 200], "female": "(100 - r)*exp(-r)"}, "not negative"),
        ({"male": "sqrt(10 - r)"}, "not a real number"),
        ({"male": "I*r"}, "not a real number"),
        ({"male": "1/(r - 7.3)^2"}, "infinite at r = 7.3"),
        ({"male": "|r - pi|^-0.5"}, "infinite at r = 3.14159"),
        ({"male": "oo"}, "infinite"),
        ({"male": "s^-4"}, "unknown name 's'"),
        ({"male": 0}, "men's total of partnerships is zero"),
        ({"male": "exp(r^2)"}, "too large"),
        ({"partners_male": "r - 2"}, "partners_male must be finite and not negative"),
        ({"range": [0, 50]}, "diverges at r = 0"),
        ({"range": [1, math.inf], "male": "r^-2"}, "men's .* diverges at r = inf"),
        ({"kernel": "1 - z^2"}, "kernel must be positive"),
        ({"kernel": "z^2*exp(-z^2)"}, "it is 0 at z = 0"),
        ({"kernel": "(z + 2.5)^2*exp(-z^2)"}, "it is 0 at z = -2.5"),
        ({"kernel": "Max(0, 1 - |z|)"}, "kernel must be positive"),
        ({"kernel": "exp(-z^2)*(100 - z)"}, "kernel must be positive"),
        ({"kernel": "1/(z + pi)^2"}, "infinite at z = -3.14159"),
        ({"kernel": "exp(-r^2)"}, "unknown name 'r'"),
        ({"initial": "r/25"}, "between 0 and 1"),
        ({"initial": -0.1}, "between 0 and 1"),
        ({"beta_to_female": 1.5}, "between 0 and 1"),
        ({"balance": "harmonc"}, "Did you mean 'harmonic'"),
        ({"chooser": ["male"]}, "Unknown chooser"),
        ({"acceptence": {}}, "Did you mean 'acceptance'"),
        ({"acceptance": {"epsilon": 0.1, "a": 1}}, "Did you mean 'eps'"),
        ({"infection": {"eps": 0.1}}, r"belongs under \[acceptance\]"),
        ({"population": {"table": "x.csv", "male": "r"}}, "remove male"),
        ({"population": {"table": 3}}, "a file's name"),
        ({"parameters": {"r": 1}}, "already has a meaning"),
        ({"parameters": {"2x": 1}}, "cannot name a parameter"),
        ({"parameters": {"p": "q", "q": 1}}, "unknown name 'q'"),
        ({"format": 2, "novelty": 1}, "format 2, but this release"),
    ],
    ids=str,
)
def test_a_fault_is_named(load, changes, cause):
    with pytest.raises(InputError, match=cause):
        load(**changes)


def test_parameters_cannot_grow_without_bound(load):
    parameters = {"p0": 1} | {f"p{n + 1}": f"sin(p{n}) + cos(p{n})" for n in range(60)}
    with pytest.raises(InputError, match="limit"):
        load(parameters=parameters)


def test_an_unknown_name_gets_a_suggestion(cli, examples):
    run = cli("scenario", "kirshner1996")
    assert (run.code, run.out) == (2, "")
    assert "Did you mean 'kirschner1996'?" in run.err
    assert "a table, not a scenario" in cli("scenario", examples / "survey.csv").err
    assert "a folder" in cli("scenario", examples).err


def test_harmonic_balance_gives_both_sexes_the_harmonic_mean(load):
    scenario = load(range=[1, math.inf], female="r^-2.5", male="3*r^-3", balance="harmonic")
    rates = [vectorised(scenario.partner_rate(sex), R)(1.0) for sex in "FM"]
    assert rates == pytest.approx([2.4 / 2, 2.4 / 3], rel=1e-13)
    assert scenario.balancing == (
        "Harmonic balance: women wish for 2 partnerships and men for 3; each sex gets 2.4, "
        "so women's rates are multiplied by 1.2 and men's by 0.8."
    )


def test_balanced_totals_are_left_exact(load):
    morgan = replace(asympt.scenario("kirschner-morgan1998"), balance="harmonic")
    assert morgan.partner_rate("M") == R + sp.Rational(3, 2)
    assert load().balancing is None


def test_a_doubtful_total_warns(load):
    with pytest.warns(AccuracyWarning, match="women's total"):
        load(range=[1, math.inf], female="r^-2.01 + r^-2.02", balance="harmonic")


def test_a_total_that_would_underflow_in_a_solver_is_refused():
    population = {"range": [1, 50], "female": "1e-300*r**-4", "male": "r**-4"}
    with pytest.raises(asympt.InputError, match="common factor"):
        asympt.scenario({"population": population, "acceptance": {"eps": 0.1, "a": 1}})

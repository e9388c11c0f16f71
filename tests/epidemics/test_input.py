"""Ways to give a model, and what a wrong one is told."""

import math
import re

import numpy as np
import pytest
import sympy as sp

import asympt
from asympt import InputError

TAU = sp.Symbol("tau")


@pytest.mark.parametrize(
    "progression",
    [
        "0.04τ/(1 + 0.2τ)",
        lambda tau: 0.04 * tau / (1 + 0.2 * tau),
        lambda r, tau, v=0.2: v * (1 - math.exp(-math.log1p(v * tau))),
        0.04 * TAU / (1 + 0.2 * TAU),
        ["v - v/(1 + v*tau)", lambda tau, /: 0.04 * tau / (1 + 0.2 * tau)],
    ],
)
def test_every_form_of_a_rate_gives_the_same_model(progression, example, expected, thresholds):
    result = thresholds(example("sia", both={"progression": progression}))
    assert pytest.approx(expected["sia"]["R0"], rel=1e-10) == result.R0


REFUSALS = [
    ("gonorrhea", {"male": {"recovery": [2, -1]}}, "[male] recovery[1] (entry 2) is -1"),
    ("gonorrhea", {"female": {"death": -0.1}}, "[female] death is -0.1, but must not be negative"),
    ("gonorrhea", {"male": {"death": "1 - r/5"}}, "[male] death is -1 at r = 10"),
    ("gonorrhea", {"male": {"recovery": [1, 2, 3]}}, "has 3 entries, but there are 2 classes"),
    ("gonorrhea", {"male": {"recovery": math.nan}}, "[male] recovery must be a number"),
    ("gonorrhea", {"male": {"recovery": True}}, "[male] recovery must be a number"),
    ("gonorrhea", {"male": {"recovry": 1}}, "Did you mean 'recovery'?"),
    ("gonorrhea", {"male": {"infected": [0, 151]}}, "151 in class 2"),
    ("gonorrhea", {"male": {"prevalence": 0.1}}, "infected or prevalence, not both"),
    ("gonorrhea", {"male": None}, "[male] needs the key 'partners'"),
    ("gonorrhea", {"male": {"partners": []}}, "[male] has 0 classes"),
    ("gonorrhea", {"model": "gonorhea"}, "Did you mean 'gonorrhea'?"),
    ("gonorrhea", {"model": None}, "Say which model"),
    ("gonorrhea", {"max_age": 3}, "Unknown key 'max_age'"),
    ("gonorrhea", {"balance": "none"}, "Men offer 2900 partnerships and women 3060"),
    ("gonorrhea", {"mixing": "preferred"}, "does not fit two sexes"),
    ("gonorrhea", {"mixing": {"rule": "preference"}}, "[mixing] needs the key 'phi'"),
    ("gonorrhea", {"mixing": {"rule": "ross", "phi": 1}}, "Unknown key 'phi'"),
    ("gonorrhea", {"mixing": ["ross", "ross"]}, "weights must sum to 1"),
    ("gonorrhea", {"mixing": lambda M, W: (np.eye(2), np.eye(2))}, "breaks axiom 'A3'"),
    (
        "gonorrhea",
        {"mixing": {"rule": "preference", "phi": [[1, -1], [0, 0]]}},
        "phi[0, 1] (row 1, column 2) is -1",
    ),
    (
        "gonorrhea",
        {"mixing": {"rule": "preference", "phi": [[2, 0], [0, 0]]}},
        "phi[0, 0] (row 1, column 1) = 2",
    ),
    (
        "gonorrhea",
        {
            "mixing": {"rule": "preference", "phi": [[1, 0], [0, 1.9]]},
            "male": {"recruitment": [10, 90]},
        },
        "This arose at t = ",
    ),
    (
        "gonorrhea",
        {"mixing": {"rule": "asymmetric", "acceptance": "r_m - r_f"}},
        "acceptance is -1 at r_f = 3, r_m = 2",
    ),
    (
        "gonorrhea",
        {"mixing": {"rule": "asymmetric", "acceptance": "r_m"}, "female": {"partners": [12, 3]}},
        "in order of rising risk",
    ),
    ("gonorrhea", {"run": {"times": [-1, 2]}}, "times must not be negative"),
    ("gonorrhea", {"run": {"points": 10**6}}, "points must lie between 2 and 10000"),
    ("sia", {"both": {"progression": "0.1 - 0.01*tau"}}, "[both] progression is -"),
    ("sia", {"both": {"progression": "exp(t)"}}, "unknown name 't'"),
    ("sia", {"both": {"progression": lambda x: x}}, "function of 'x', but may take only r, tau"),
    ("sia", {"both": {"progression": lambda tau: None}}, "must give one real number"),
    ("sia", {"both": {"prevalence": 1.5}}, "must be at most 1"),
    ("sia", {"both": {"infection_age": 1}}, "needs max_infection_age"),
    ("sia", {"scenario": "surplus"}, "clashes with the scenario"),
    ("sia", {"run": {"step": 1e-5}}, "past the limit"),
    ("sia", {"run": {"end": 1e12}}, "past the limit"),
    ("pairs", {"run": {"step": 0.001}}, "past the limit"),
    ("pairs", {"max_age": None}, "depends on age, so give max_age"),
    ("pairs", {"pairs": {"separation": "0.1 - a_f/100"}}, "at a_f = "),
    (
        "pairs-infection",
        {"initial": {"S_M": 1e307, "S_F": 1e307}, "run": {"end": 1000}},
        "overflow",
    ),
    ("si", {"both": {"death": 0}}, "give the initial population"),
    ("si", {"mixing": {"rule": "preference", "phi": "a_m/100", "by": "class"}}, "hides"),
    ("risk-age", {"max_age": None}, "needs max_age"),
    ("risk-age", {"mixing": "asymmetric"}, "does not fit one sex"),
]


@pytest.mark.parametrize(("name", "changes", "message"), REFUSALS, ids=[x[2] for x in REFUSALS])
def test_a_wrong_model_is_told_the_cause(name, changes, message, example):
    with pytest.raises(InputError, match=re.escape(message)):
        asympt.simulate(example(name, **changes))


def test_a_missed_tolerance_is_reported():
    with pytest.warns(asympt.AccuracyWarning, match="head counts have an estimated error"):
        asympt.simulate("sia", times=[20], step=2, rtol=1e-6)

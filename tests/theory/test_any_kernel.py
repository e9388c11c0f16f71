"""`layer` with kernels that are not Gaussian."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import asympt
from asympt._methods.lookup import compile_method

SKEW = "exp(z - exp(z))"


def scenario(kernel, male="2*r**-4"):
    people = {"range": [1, 50], "female": "r**-4", "male": male}
    return {"population": people, "acceptance": {"eps": 0.01, "a": 1, "kernel": kernel}}


@pytest.mark.parametrize(
    ("kernel", "f", "tail"),
    [
        ("sech(z)**2", lambda z: np.cosh(z) ** -2 / 2, lambda z: (1 - np.tanh(z)) / 2),
        (SKEW, lambda z: np.exp(z - np.exp(z)), lambda z: np.exp(-np.exp(z))),
    ],
)
def test_the_first_order_offset_against_a_tail_in_closed_form(kernel, f, tail):
    mean = quad(lambda z: 2 * np.log(2) * z * f(z) * 2 ** -tail(z), -40, 40, points=[0])[0]
    C = asympt.derive(scenario(kernel), method="layer", order=1).C
    assert float((C[1] / C[0]).subs({"r": 9, "eps": 0.1})) == pytest.approx(mean, rel=1e-9)


def test_a_gaussian_of_another_width_agrees_with_the_gaussian_expansion():
    male, r = "(3/2 + r/10)*r**-4", np.array([3.0, 20])
    general, gaussian = (
        compile_method(scenario(kernel, male), "layer", 2).K(r, eps)
        for kernel, eps in (("exp(-z**2/8)", 0.01), ("exp(-z**2/2)", 0.02))
    )
    assert general == pytest.approx(gaussian, rel=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kernel",
    [SKEW, "sech(z)**2", "exp(-abs(z))"],
)
def test_verify_finds_the_claimed_orders(kernel):
    result = asympt.verify(scenario(kernel), solutions=False)
    rows = [row for row in result.rows if row.method == "layer"]
    assert result.passed and {row.order for row in rows} == {0, 1, 2, 3}
    assert [row.measured_order - row.order for row in rows] == pytest.approx([1] * 8, abs=0.15)


@pytest.mark.filterwarnings("ignore:.*is not reliable")
def test_it_goes_through_solve_json_and_codegen():
    skew = scenario(SKEW, "(3/2 + r/10)*r**-4")
    assert asympt.solve(
        skew, model="closure", times=300, at=10, check=True, within=1e-4
    ).check.passed
    code = asympt.codegen(skew, method="layer", order=1, lang="python", check=True)
    assert code.check.status == "passed"
    definition = sp.sympify(
        asympt.derive(skew, method="layer", order=1).to_dict()["KernelIntegral"]
    )
    assert definition(21, 1, 2).has(sp.Integral) and not definition(21, 1, 2).free_symbols


def test_a_heavy_tail_limits_the_order():
    with pytest.raises(asympt.InputError, match=r"moments up to z\*\*3.*goes to order 1"):
        asympt.derive(scenario("1/(1 + z**2)**2"), method="layer")

import mpmath
import numpy as np
import pytest
import sympy as sp

from asympt import InputError
from asympt._formula.names import FUNCTIONS
from asympt._formula.numeric import vectorised, vectorised_log
from asympt._formula.parse import parse_formula
from asympt._formula.symbols import Z


def in_z(text):
    return parse_formula(text, what="the formula", symbols={"z": Z})


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_evaluates_on_arrays_as_sympy_does(name):
    arguments = "z" if 1 in FUNCTIONS[name].arguments else "2, z"
    expression = in_z(f"{name}({arguments})")
    points = [0.3, 1.7]
    exact = [complex(expression.subs(Z, point)) for point in points]
    expected = [value.real if value.imag == 0 else np.nan for value in exact]
    np.testing.assert_allclose(vectorised(expression, Z)(points), expected, rtol=1e-12)


def test_a_constant_broadcasts():
    assert vectorised(sp.Rational(1, 2), Z)(np.zeros((2, 3))).tolist() == [[0.5] * 3] * 2


def test_integers_past_64_bits_evaluate():
    assert vectorised(in_z("z*log(10^30 + 1)"), Z)(2.0) == pytest.approx(60 * np.log(10))


@pytest.mark.parametrize("name", ["e", "pi", "exp", "lambda", "numpy"])
def test_a_variable_does_not_hide_a_name_of_numpy(name):
    x = sp.Symbol(name)
    assert vectorised(sp.E * x + sp.pi * sp.exp(x), x)(2.0) == pytest.approx(
        2 * np.e + np.pi * np.e**2
    )


def test_an_undefined_function_is_never_called():
    with pytest.raises(InputError, match=r"len\(z\) has no value"):
        vectorised(sp.Function("len")(Z), Z)


@pytest.mark.parametrize(
    ("text", "same_as"),
    [
        ("exp(-z^2/2)", None),
        ("3*sech(z)", None),
        ("1/cosh(z)^2", None),
        ("exp(-|z|) + exp(-z^2)", None),
        ("1/(1 + exp(z^2))", None),
        ("exp(z)/(1 + exp(z))^2", None),
        ("2^(-z^2)*(2 + sin(z))", None),
        ("(1 + z^2)^-200", None),
        ("1/(1 + z^100)", None),
        ("z/sinh(z)", None),
        ("erfc(z)", None),
        ("1/gamma(1 + z^2)", None),
        ("besselk(0, 1 + z^2)", None),
        ("Max(exp(-z^2), exp(-|z|)/2)", None),
        ("Min(exp(-z^2), exp(-|z|)/2)", None),
        ("exp(-2*sqrt(log(cosh(z))))", None),
        ("1 - tanh(z)", "2/(1 + exp(2*z))"),
        ("exp(-z^2)*(1 - erf(3*z))/2", "exp(-z^2)*erfc(3*z)/2"),
        ("tanh(z + 1) - tanh(z - 1)", "sinh(2)/(cosh(z + 1)*cosh(z - 1))"),
    ],
)
def test_the_logarithm_is_right_far_past_the_range_of_doubles(text, same_as):
    points = [-1e4, -40.0, -0.7, 0.3, 2.0, 40.0, 1e4]
    reference = sp.lambdify(Z, in_z(same_as or text), "mpmath")
    with mpmath.workdps(40):
        expected = [float(mpmath.log(reference(mpmath.mpf(point)))) for point in points]
    np.testing.assert_allclose(vectorised_log(in_z(text), Z)(points), expected, 1e-13, 1e-15)


def test_the_logarithm_marks_zeros_and_negative_values():
    values = vectorised_log(in_z("z*exp(-z)"), Z)([-1.0, 0.0, 1e9])
    np.testing.assert_allclose(values, [np.nan, -np.inf, np.log(1e9) - 1e9], rtol=1e-15)


def test_the_logarithm_fills_a_removable_gap_but_not_a_pole():
    assert vectorised_log(in_z("2*z/sinh(z)"), Z)(0.0) == pytest.approx(np.log(2), abs=1e-13)
    assert np.isnan(vectorised_log(in_z("z/sinh(z)^3"), Z)(0.0))


def test_the_logarithm_broadcasts():
    y = sp.Symbol("y")
    assert vectorised_log(sp.Integer(1), Z)(np.ones(3)).tolist() == [0, 0, 0]
    values = vectorised_log(sp.exp(-Z) * y, Z, y)([[1.0], [2.0]], [1.0, np.e])
    np.testing.assert_allclose(values, [[-1, 0], [-2, -1]], atol=1e-15)

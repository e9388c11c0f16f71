import mpmath
import numpy as np
import pytest
import sympy as sp

import asympt

x, eps, s, m, a = sp.symbols("x eps s m a")
u = sp.Function("u")(x)
d1, d2, d3, d4 = (u.diff(x, n) for n in range(1, 5))
BOX = {"formula": "1/2", "support": [-1, 1]}
SIGN = {"formula": "sign(z)", "support": [-1, 1]}


def same(first, second):
    return sp.expand(sp.numer(sp.together(first - second))) == 0


def test_the_reference_limits_are_met_exactly(reference):
    case, model = reference
    found = asympt.derive(model, order=2).to_dict()
    for name, expected in case["local"].items():
        assert same(sp.sympify(found["equations"][name]), sp.sympify(expected))
    assert found["claimed_order"] == case["error_order"]
    assert found["well_posed"] == (case["name"] in ("fisher", "adhesion"))


@pytest.mark.parametrize(
    ("kernel", "moments", "claim"),
    [
        (BOX, [1, 0, sp.Rational(1, 3), 0, sp.Rational(1, 5)], 6),
        (SIGN, [0, 1, 0, sp.Rational(1, 2), 0], 5),
        ({"formula": "exp(-z)", "support": [0, "oo"]}, [1, 1, 2, 6, 24], 5),
        ("Max(0, 1 - Abs(z))", [1, 0, sp.Rational(1, 6), 0, sp.Rational(1, 15)], 6),
        ("sech(z)**2/2", [1, 0, sp.pi**2 / 12, 0, 7 * sp.pi**4 / 240], 6),
        ("(1 - z**2)*exp(-z**2/2)/sqrt(2*pi)", [0, 0, -2, 0, -12], 6),
        ("a*exp(-a*Abs(z))/2", [1, 0, 2 / a**2, 0, 24 / a**4], 6),
        ("exp(-(z - m)**2/2)/sqrt(2*pi)", [1, m, m**2 + 1, m**3 + 3 * m, m**4 + 6 * m**2 + 3], 5),
        ("8/(3*pi*(1 + z**2)**3)", [1, 0, sp.Rational(1, 3), 0, 1], 5),
        ("", sp.symbols("J_0:5"), 5),
        ({"even": True, "moments": [1]}, [1, 0, sp.Symbol("J_2"), 0, sp.Symbol("J_4")], 6),
    ],
)
def test_a_convolution_is_the_sum_of_its_moments(make_model, kernel, moments, claim):
    limit = asympt.derive(make_model("MEAN", kernel, a=2, m=0.5), order=4)
    terms = (mu * eps**n * u.diff(x, n) / sp.factorial(n) for n, mu in enumerate(moments))
    assert same(limit.equations["u"], sum(terms))
    assert limit.claimed_order == claim


def test_a_moment_with_no_closed_form_is_a_decimal(make_model):
    model = make_model("MEAN", {"formula": "exp(-1/(1 - z**2))", "support": [-1, 1]})
    variance = mpmath.quad(lambda z: z**2 * mpmath.exp(-1 / (1 - z**2)), [-1, 0, 1])
    found = asympt.derive(model).equations["u"].coeff(d2).coeff(eps, 2)
    assert float(found) == pytest.approx(float(variance) / 2, rel=1e-13)


@pytest.mark.parametrize(
    ("side", "expected"),
    [
        ("integrate(J(z)*u(x + eps*z), z)", u + eps**2 * d2 / 2),
        ("integrate(J(s/eps)/eps*u(x - s), s)", u + eps**2 * d2 / 2),
        ("integrate(L(Abs(y - x)/eps)/eps*u(y), y)", u + eps**2 * d2),
        ("integrate(exp(-Abs(x - y)/eps)/(2*eps)*u(y), y)", u + eps**2 * d2),
        ("integrate(u(y), (y, x - eps, x + eps))/(2*eps)", u + eps**2 * d2 / 6),
        ("integrate(L((y - x)/eps)*sign(y - x)*u(y), y)/eps**2", d1 + eps**2 * d3),
        ("integrate((J((y - x)/eps) - L((y - x)/eps))/eps*u(y), y)", -(eps**2) * d2 / 2),
        ("integrate(diff(J((x - y)/eps), x)/eps*u(y), y)", d1 + eps**2 * d3 / 2),
        ("integrate(J((y - x)/w)/w*u(y), y)", u + 2 * eps**2 * d2),
        ("integrate(J((y - x - eps**2*x)/eps)/eps*u(y), y)", u + eps**2 * (x * d1 + d2 / 2)),
        ("integrate(J((y - x)/eps)/eps*sin(u(y) - u), y)", eps**2 * d2 / 2),
        ("integrate(J((x - y)/(eps*u(y)))/eps, y)", u + eps**2 * (u**3).diff(x, 2) / 2),
        ("integrate(J((y - x)/eps)/eps*u(y)**2, y)/MEAN", u + eps**2 * (d2 / 2 + d1**2 / u)),
        ("integrate(J((y - x)/eps)*J((s - y)/eps)*u(s), s, y)/eps**2", u + eps**2 * d2),
        ("(u(x + eps) - 2*u + u(x - eps))/eps**2", d2 + eps**2 * d4 / 12),
        ("(MEAN - u/2)/eps", u / (2 * eps) + eps * d2 / 2),
    ],
)
def test_ways_to_write_an_integral(make_model, side, expected):
    assert same(asympt.derive(make_model(side, w="2*eps")).equations["u"], expected)


@pytest.mark.slow
def test_order_six_against_quadrature_for_a_width_set_midway(make_model):
    side = "integrate(J((y - x)/(eps*(2 + sin((x + y)/2))))/eps*exp(u(y)*u), y)"
    limit = asympt.derive(make_model(side, BOX), order=6)
    local = sp.lambdify(eps, limit.equations["u"].subs(u, sp.cos(x)).doit().subs(x, 1), "mpmath")

    def error(width):
        def end(z):
            return mpmath.findroot(lambda y: y - 1 - z * width * (2 + mpmath.sin((1 + y) / 2)), 1)

        exact = mpmath.quad(lambda y: mpmath.exp(mpmath.cos(y) * mpmath.cos(1)), [end(-1), end(1)])
        return exact / (2 * width) - local(width)

    with mpmath.workdps(40):
        order = mpmath.log(error(mpmath.mpf("0.01")) / error(mpmath.mpf("0.005")), 2)
    assert float(order) == pytest.approx(limit.claimed_order, abs=0.01) and limit.claimed_order == 8


def test_it_says_where_it_is_ill_posed(make_model):
    limit = asympt.derive(make_model("D*diff(u, x, 2) + u*(1 - MEAN)", D=0.025))
    assert same(limit.ill_posed_where.lhs, eps**2 * u / 2 - sp.Symbol("D"))
    # That is where 1 + cos(x)/2 > 1.25.
    expected = np.pi * np.array([[0, 1 / 3], [5 / 3, 2]])
    assert np.array(limit.ill_posed_at) == pytest.approx(expected, abs=0.01)
    assert (
        limit.well_posed is False
        and "ill-posed for x from 0 to 1.05" in limit.to_dict()["notes"][-1]
    )


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("diff(v, x, 2)", "diff(u, x, 2)", False),
        ("diff(v, x, 2)", "-diff(u, x, 2)", True),
        ("diff(v, x)", "diff(u, x)", True),
        ("diff(v, x)", "-diff(u, x)", False),
        ("v", "diff(u, x)", False),
        ("diff(u, x, 3) - diff(u, x, 2)/100", "-v", False),
        ("diff(u, x, 6) + v", "u - diff(v, x, 2)", False),
        ("diff(u, x, 6) + v", "u + diff(v, x, 2)", True),
    ],
)
def test_well_posedness_of_systems(make_model, first, second, expected):
    assert asympt.derive(make_model({"u": first, "v": second})).well_posed is expected


def test_a_heavy_tail_limits_the_order(make_model):
    model = make_model("MEAN", "2/(pi*(1 + z**2)**2)")
    assert asympt.derive(model, order=2).claimed_order == 3
    with pytest.raises(asympt.InputError, match=r"moment 3 of the kernel J diverges.*to order 2"):
        asympt.derive(model, order=4)


def test_text_latex_and_json(cli):
    assert "u_t = u - u² + D u″ - ε² u u″/2" in cli("derive", "fisher").out
    assert r"u u^{(6)}" in cli("derive", "adhesion", "--order", 4, "--format", "latex").out
    # SymPy has its own S, I, beta and gamma.
    found = cli("derive", "kendall", "--json").json["equations"]
    assert {k: sp.sympify(v) for k, v in found.items()} == asympt.derive("kendall").equations

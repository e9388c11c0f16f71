import pytest
import sympy as sp

import asympt

r, eps, p = sp.symbols("r eps p")


@pytest.mark.parametrize(
    ("method", "sex", "exponent", "square", "critical"),
    [
        ("printed", "F", "-1", "2/eps**2 - 1", "sqrt(2)"),
        ("printed", "M", "2", "1/eps**2 - 4", "1/2"),
        ("printed-8a", "F", "-5/2", "2/eps**2 - 25/4", "2*sqrt(2)/5"),
        ("smooth", "F", "7/2", "2/eps**2 - 49/4", "2*sqrt(2)/7"),
        ("smooth", "M", "-3/2", "2/eps**2 - 49/4", "2*sqrt(2)/7"),
    ],
)
def test_the_papers_scenario(method, sex, exponent, square, critical):
    expected = sp.sympify((exponent, square, critical))
    for scenario in ("kirschner1996", None):
        state = asympt.derive(scenario, method=method).steady_state[sex]
        found = sp.Tuple(state.exponent, state.frequency**2, state.critical_eps)
        assert found.subs({p: 3, "q": 1}) == expected
        assert "a = 0" in state.assumes


@pytest.mark.parametrize(
    ("method", "order", "female"),
    [
        ("printed", 2, "r**-4/2"),
        ("smooth", 2, "r**-4.5"),
        ("smooth", 4, "r**-4/2"),
        ("layer", 1, "r**-4/2"),
        ("layer", 2, "r**-4/3"),
    ],
)
def test_the_solution_solves_both_equations(make_scenario, method, order, female):
    derivation = asympt.derive(make_scenario(female=female, a=0), method=method, order=order)
    for sex, C in (("F", derivation.C[:3]), ("M", derivation.C[3:])):
        state = derivation.steady_state[sex]
        at = {r: 3, eps: sp.Rational(1, 7), "c_1": 2, "c_2": 5}
        terms = [float((c * state.solution.diff(r, m)).subs(at)) for m, c in enumerate(C)]
        assert abs(sum(terms)) < 1e-12 * abs(terms[0])
        assert state.assumes.startswith("Exact")
        if order > 1:
            near = (
                float((state.frequency**2).subs(eps, state.critical_eps * x)) for x in (0.99, 1.01)
            )
            assert next(near) > 0 > next(near)


def test_a_shifted_power_law_is_solved_only_at_large_risk():
    state = asympt.derive("kirschner-morgan1998").steady_state["F"]
    assert state.exponent == sp.Rational(7, 2)
    assert "only at large r" in state.assumes


@pytest.mark.parametrize(
    ("method", "people", "solved"),
    [
        ("smooth", {"female": "exp(-r)", "male": "exp(-r)"}, ""),
        ("smooth", {"female": "exp(-r)"}, "F"),
        ("printed", {"female": "r**-5"}, "F"),
        ("layer", {"female": "r**-5/2"}, ""),
        ("layer", {"female": "r**-3/(r + 1)"}, ""),
    ],
)
def test_other_populations_get_a_reason_and_no_solution(make_scenario, method, people, solved):
    derivation = asympt.derive(make_scenario(**people), method=method)
    for sex, state in derivation.steady_state.items():
        assert (state.solution is not None) == (sex in solved)
        assert state.assumes.startswith("Not of Cauchy–Euler form") == (sex not in solved)
    assert "Not of Cauchy–Euler form" in str(derivation)

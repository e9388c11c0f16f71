import pytest

from asympt import InputError, expand


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "cause"),
    [
        ("exp(t**2)*exp(-x*t)", 0, "oo", "diverges.*outgrows"),
        ("t**t*exp(-x*t)", 0, "oo", "diverges.*outgrows"),
        ("exp(-x*t + t**2/x)", 0, "oo", "diverges.*outgrows"),
        ("exp(-x*(t**2 - t**3))", -1, "oo", "diverges.*t = oo"),
        ("exp(-x*t)/t", 0, 1, "not integrable"),
        ("exp(-x*t)/(1 - t)", 0, 1, "not integrable"),
        ("exp(-x*atan(t))/(1 + t)", 0, "oo", "diverges.*bounded"),
        ("exp(x*cos(t))", 0, "oo", "diverges"),
        ("exp(-x*t)/(t - 10**7)", 0, "oo", "pole.*10000000"),
        ("exp(-x*t)/(1 - cos(t - 3))", 0, 5, "pole.*t = 3"),
        ("exp(-x*t)/(cos(t) - t)", 0, 2, "pole.*0.739"),
        ("exp(-x*t)*gamma(3 - t)", 0, 5, "pole.*t = 3"),
        ("exp(-x*t)/(x - t)", 0, "oo", "pole"),
        ("cos(t)**x", 0, "pi", "not real"),
        ("exp(-x*(sin(t) + sin(pi*t)))/(1 + t**2)", 0, "oo", "oscillates without end"),
        ("exp(-x*t + t**2/x - t**4/x**10)", 0, "oo", "disagrees with quadrature"),
        ("exp(-x*t)*(1 + exp(t**2 - t**3/x**2))", 0, "oo", "disagrees with quadrature"),
        ("exp(-t)/(1 - eps*t)", 0, "oo", "pole.*t = 2001/2 when eps = 0.001"),
        ("exp(-t**2 + eps*t**4)", 0, "oo", "diverges"),
        ("sin(t)**(2*x)", 0, "2*pi", "integer"),
        ("exp(-x*t)*LambertW(1/t)", 0, 1, "no series"),
        ("exp(-x*a*t)", 0, "oo", "assume='a > 0'"),
        ("exp(-x*h(t))", 0, 1, "name its minimum"),
        ("exp(-x*t)*t**2000", 0, 1, "4000 digits"),
        ("exp(-x*t)*t**5000", 0, 1, "limit of 3000"),
        ("exp(-x*t)*floor(t)", 0, 3, "floor"),
        ("exp(-x*t)", 0, "t", "free of"),
        ("exp(-t)", "I*x", "oo", "real"),
        ("exp(t)/t", -1, "x", "pole.*t = 0"),
        ("t*exp(-x*t**2)", -1, "x", "beyond all orders"),
        ("exp(-x*sin(t)**2)/(1 + t**2)", 0, "x", "more than 100"),
        ("Abs(sin(x*t))", 0, 1, "oscillates ever faster"),
        ("sin(exp(t))", 0, "x", "itself an exponential"),
        ("t*cos(x*t)", 0, "oo", "diverges"),
        ("cos(x*t)/(a + t)", 0, 1, "pole.*assume='a > 0'"),
        ("(sin(t)/t)**x", 0, "oo", "assume='x integer'"),
        ("exp(-x*t)", 0, "I", "real"),
        ("exp(-x*s)", 0, 1, "var="),
        ("exp(-n*t)", 0, 1, "large="),
        ("__import__('os')", 0, 1, "Cannot read"),
        (None, 0, 1, "formula"),
    ],
)
def test_a_refusal_names_its_cause(integrand, lower, upper, cause):
    with pytest.raises(InputError, match=cause):
        expand(integrand, lower, upper)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"terms": 0}, "between 1 and 200"),
        ({"terms": 10**6}, "between 1 and 200"),
        ({"large": "x", "small": "x"}, "not both"),
        ({"minimum": 1}, "global minimum is at t = 0"),
        ({"time_limit": 0}, "time limit"),
        ({"var": "x"}, "both the variable"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        expand("exp(-x*t**2)", -1, 1, **options)

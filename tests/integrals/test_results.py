"""What a result offers, for the kinds beyond Laplace's method."""

import math
import sys
import threading
import time
import weakref
from dataclasses import replace

import mpmath
import pytest
import sympy as sp
from sympy.integrals import meijerint

from asympt import AccuracyWarning, InputError, codegen, expand
from asympt._integrals.check import confirmation
from asympt._integrals.methods import choice
from asympt._integrals.methods.regions.summation import by_regions
from asympt._support.deadline import OutOfTime, time_limit

x, eps, a, z = sp.symbols("x eps a z")


def bessel(n, terms=3):
    return expand(f"cos({n}*t - x*sin(t))/pi", 0, "pi", terms=terms)


def test_waves_cancel_in_a_product():
    # DLMF 10.17.3 gives J0² + J1² = 2/(πx) - cos(2x)/(πx²) + ....
    total = bessel(0) ** 2 + bessel(1) ** 2
    assert total.terms[:2] == (2 / (sp.pi * x), -sp.cos(2 * x) / (sp.pi * x**2))
    assert (sp.cos(x) * bessel(0)).remainder == bessel(0).remainder
    with pytest.raises(InputError, match="first term oscillates"):
        1 / bessel(0)


def test_arithmetic_keeps_terms_beyond_all_orders():
    tanh = 2 / sp.pi * expand("sin(x*t)/sinh(t)", 0, "oo", terms=3)
    w = sp.exp(-sp.pi * x)
    assert (1 / tanh).terms == (1, 2 * w, 2 * w**2)


def test_a_power_and_an_inverse_logarithm_share_a_scale():
    li = expand("1/log(t)", 2, "x", terms=3)
    rest = li * sp.log(x) / x - 1
    assert rest.expansion == 1 / sp.log(x) + 2 / sp.log(x) ** 2
    assert rest.check().passed


def test_a_symbolic_power_takes_its_place_among_the_others():
    result = expand("t**(a - 1)*cos(x*t)", 0, 1, assume="0 < a < 1", terms=2)
    assert result.terms == (sp.gamma(a) * sp.cos(sp.pi * a / 2) / x**a, sp.sin(x) / x)
    assert (result + 1 / x).terms[1].equals((1 + sp.sin(x)) / x)
    with pytest.raises(InputError, match="have no order"):
        expand("t**(a - 1)/(eps + t)", 0, 1, assume="a > 0", terms=3)


def test_sommerfelds_expansion_of_an_undefined_function():
    result = expand("g(t)/(1 + exp((t - 1)/eps))", 0, 2, terms=2)
    cubic = result.expansion.replace(sp.Function("g"), lambda u: u**3).doit()
    assert cubic == sp.Rational(1, 4) + sp.pi**2 * eps**2 / 2


def test_a_coefficient_with_no_closed_form_evaluates_to_any_precision():
    result = expand("exp(-t**2 + eps*sin(t))", 0, 1, terms=2)
    (constant,) = result.expansion.atoms(sp.Integral)
    with mpmath.workdps(70):
        exact = mpmath.quad(lambda u: mpmath.exp(-u * u) * mpmath.sin(u), [0, 1])
        assert abs(constant.evalf(60) - exact) < 1e-59
    assert f"= {constant.evalf(15)}." in str(result)


def test_a_constant_recognised_from_its_digits_is_called_a_guess():
    result = expand("sin(t)**eps", 0, "pi/2", terms=2)
    assert result.terms[1] == -eps * sp.pi * sp.log(2) / 2
    assert "is a guess" in str(result)


def test_coefficients_with_a_root_are_short():
    with pytest.warns(AccuracyWarning, match="sample values"):
        result = expand("(z + sqrt(z**2 - 1)*cos(t))**x/pi", 0, "pi", assume="z > 1", terms=3)
    assert max(len(str(term / result.terms[0])) for term in result.terms) < 80
    assert (result.expansion / sp.legendre(200, z)).subs({x: 200, z: 2}).n() == pytest.approx(1)


def test_a_residue_is_short():
    result = expand("cos(x*t)/((1 + t**2)*cosh(t))", "-oo", "oo", terms=1)
    assert result.expansion == sp.pi * sp.exp(-x) / sp.cos(1)


def test_the_user_is_told_from_where_the_terms_fall():
    late = expand("exp(x*erf(t)/2)*(cos(t) - 1)", -2, 5)
    assert f"only for x above about {late.falls_from:g}" in late.notes[-1]
    for point, falling in ((late.falls_from / 3, False), (late.falls_from * 1.1, True)):
        sizes = [abs(term / late.prefactor).subs(x, point) for term in late.terms]
        assert (sizes == sorted(sizes, reverse=True)) == falling
    # The terms n!/x^(n+1) fall through n = 4, the first left out, once x passes 4.
    assert expand("exp(-x*t)/(1 + t)", 0, "oo").falls_from == 4
    assert expand("exp(-t)/(1 + 100*eps*t)", 0, "oo").falls_from == 1 / 400
    assert expand("1/log(t)", 2, "x", terms=3).falls_from == pytest.approx(math.exp(3), rel=0.4)


def spoiled(integral, terms):
    found = by_regions(integral, terms)
    *kept, (power, c) = found.value.last.terms
    wrong = replace(found.value.last, terms=(*kept, (power, c + sp.Rational(1, 500))))
    return replace(found, value=replace(found.value, parts=(wrong,)))


def test_a_series_that_quadrature_contradicts_is_refused(monkeypatch):
    monkeypatch.setattr(choice, "BEYOND_LAPLACE", (spoiled,))
    with pytest.raises(InputError, match="disagrees with quadrature"):
        expand("exp(-t)/(t + eps)", 0, "oo", terms=2)


@pytest.mark.slow
def test_a_series_that_quadrature_cannot_judge_warns(monkeypatch):
    monkeypatch.setattr(confirmation, "QUICK", 0)
    with pytest.warns(AccuracyWarning, match="could not confirm"):
        assert not expand("cos(x*sin(20*t))", 0, 1, terms=1).established


@pytest.mark.slow
def test_a_wrong_wave_fails_the_check():
    right = bessel(0, terms=2)
    shifted = right._value.mapped(lambda c: c.replace(sp.cos, sp.sin))
    assert right.check().passed
    assert not replace(right, _value=shifted).check().passed


def test_the_contour_shows_the_saddles_that_count():
    figure = expand("exp(I*x*t - t**4)", "-oo", "oo", terms=1).plot_contour()
    lines = {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}
    saddles = [complex(*point) for point in lines["counts"]]
    assert [4 * u**3 for u in saddles] == pytest.approx([1j, 1j])
    assert all(u.imag > 0 for u in saddles)
    assert len(lines["does not count"]) == 1
    with pytest.raises(InputError, match="no contour"):
        expand("exp(-x*t)", 0, 1).plot_contour()


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "functions"),
    [
        ("cos(x*sin(t))", 0, "pi", ("expansion",)),
        ("exp(I*x*t)/(1 + t)", 0, 1, ("expansion_real", "expansion_imag")),
        ("t**x*exp(-exp(t))", 0, "oo", ("expansion",)),
        ("1/log(t)", 2, "x", ("expansion",)),
    ],
)
def test_generated_code_agrees_with_mpmath(integrand, lower, upper, functions):
    result = expand(integrand, lower, upper, terms=2)
    code = codegen(result, lang="python", check=True)
    assert (code.functions, code.check.status) == (functions, "passed")
    scope = {}
    exec(code.source, scope)
    parts = [scope[name](7.5) for name in functions]
    assert complex(*parts) == pytest.approx(complex(result.expansion.subs(x, 7.5)), rel=1e-12)


def test_past_the_time_limit_it_refuses():
    with pytest.raises(InputError, match=r"time limit of 0\.01 s"):
        expand("1/sqrt(1 - (1 - eps)*sin(t)**2)", 0, "pi/2", terms=60, time_limit=0.01)
    assert mpmath.mp.dps == 15


def test_a_time_limit_stops_a_loop_in_any_thread_and_only_its_own_block():
    caught = []

    def work():
        with time_limit(1000):
            try:
                with time_limit(0.01):
                    while True:
                        pass
            except OutOfTime:
                caught.append("inner")

    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    assert caught == ["inner"]


def test_a_time_limit_leaves_sympys_table_of_integrals_whole(monkeypatch):
    """Half of it would stay for good, and slow the user's own `integrate`."""
    whole = {}
    meijerint._create_lookup_table(whole)
    kind_of = meijerint._mytype

    def slowly(*arguments):
        end = time.process_time() + 0.005
        while time.process_time() < end:
            pass
        return kind_of(*arguments)

    monkeypatch.setattr(meijerint, "_lookup_table", None)
    monkeypatch.setattr(meijerint, "_mytype", slowly)
    with pytest.raises(OutOfTime), time_limit(0.01):
        while True:
            meijerint._rewrite_single(sp.exp(-sp.Dummy() * sp.Symbol("s")), sp.Symbol("s"))
    assert sum(map(len, meijerint._lookup_table.values())) == sum(map(len, whole.values()))


def test_a_time_limit_lets_a_finaliser_finish():
    finished = []

    class Slow:
        def __del__(self):
            start = time.process_time()
            while time.process_time() < start + 0.2:
                pass
            finished.append(True)

    with pytest.raises(OutOfTime), time_limit(0.01):
        while True:
            if not finished:
                Slow()
    assert finished


def test_an_interrupt_lost_in_a_callback_is_sent_again_in_silence(monkeypatch):
    def spin(_):
        while True:
            pass

    reports = []
    monkeypatch.setattr(sys, "unraisablehook", reports.append)
    with pytest.raises(OutOfTime), time_limit(0.01):
        target = {0}
        reference = weakref.ref(target, spin)
        del target
        spin(reference)
    assert not reports
    assert sys.unraisablehook == reports.append

"""Finite parts over (0, ∞), from the Mellin transform M(s) = ∫ y^(s-1) K(y) dy of a kernel.

The finite part of y^(s-1) log^m y K(y) is the constant term of the mth derivative of M about s,
pole or no pole. A pure power has M = 0. The kernels are exponentials, binomials, quotients of
exponentials and Bessel functions (DLMF 5.9.1, 5.12.3, 25.11.25, 10.22.43, 10.43.19); partial
fractions and integration by parts lead others to these.
"""

import math
from functools import lru_cache

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.constants.ends import constant_term
from asympt._integrals.constants.simple import in_simple_constants
from asympt._integrals.locate.charts import Z
from asympt._integrals.series.at_infinity import CIRCULAR, airy_in_bessel
from asympt._integrals.series.power_series import NoSeries

Y, S = sp.Dummy("y", positive=True), sp.Dummy("s")
_LOG = sp.Dummy("log_y")
_BY_PARTS = (sp.log, sp.atan, sp.erf, sp.erfc, sp.Ei, sp.expint, sp.Si, sp.Ci, sp.asinh)
_MOST_TERMS = 400


class NoTransform(Exception):
    """None is known."""


class _Unknown(sp.Symbol):
    """A derivative of ζ with no closed form. It may yet cancel."""


def over_half_line(f: sp.Expr, assumptions: Assumptions, *, slowly: bool = False) -> sp.Expr:
    """The finite part of a function of Y. `slowly` lets SymPy look for a kernel's transform."""
    total = sp.S.Zero
    for constant, s, logs, kernel in _terms(f):
        try:
            transform = _transform(kernel, assumptions)
        except NoTransform:
            if not slowly:
                raise
            transform = _by_sympy(kernel)
        total += constant * _finite_value(transform, s, logs, assumptions)
    return in_simple_constants(total)


def _by_sympy(kernel: sp.Expr) -> sp.Expr:
    found = sp.mellin_transform(kernel, Y, S)
    if not isinstance(found, tuple) or found[0].has(sp.Integral, sp.Piecewise, sp.exp_polar):
        raise NoTransform
    return found[0]


def _normalised(node: sp.Expr) -> sp.Expr:
    """A power or a logarithm of a sum, with the sum in factors."""
    base = sp.together(node.args[0])
    if base.is_rational_function(Y) and not base.has(sp.Float):
        # Factors with two terms are kernels, so 1 + y³ is left whole.
        parts = (sp.factor_terms(sp.expand(part)) for part in base.as_numer_denom())
        above, below = (p if _are_binomials(p) else sp.factor(p) for p in parts)
        base = above / below
    return base**node.exp if node.is_Pow else sp.expand_log(sp.log(sp.factor_terms(base)))


def _are_binomials(product: sp.Expr) -> bool:
    return all(len(total.args) == 2 for total in product.atoms(sp.Add) if total.has(Y))


def _terms(f: sp.Expr) -> list[tuple[sp.Expr, sp.Expr, int, sp.Expr]]:
    """Each is c y^(s-1) log^m y K(y), as (c, s, m, K)."""
    f = f.replace(lambda n: n.func in (sp.tanh, sp.coth, sp.sech, *CIRCULAR) and n.has(Y), _in_exp)
    f = f.replace(lambda n: (n.is_Pow or n.func is sp.log) and n.args[0].has(Y), _normalised)
    found = []
    for term in _multiplied_out(f.xreplace({sp.log(Y): _LOG})):
        constant, moving = term.as_independent(Y, _LOG, as_Add=False)
        s, logs, exponent, kernel = sp.S.One, 0, sp.S.Zero, sp.S.One
        for factor in sp.Mul.make_args(moving):
            base, power = factor.as_base_exp()
            if power.has(Y, _LOG):
                exponent += power * sp.log(base)
            elif base == Y:
                s += power
            elif base == _LOG and power.is_Integer and power > 0:
                logs += int(power)
            else:
                kernel *= factor
        fixed, exponent = sp.expand(exponent, log=False).as_independent(Y, _LOG, as_Add=True)
        kernel = (kernel * sp.exp(exponent)).xreplace({_LOG: sp.log(Y)})
        found.append((constant * sp.exp(fixed), s, logs, kernel))
    return found


def _in_exp(node: sp.Expr) -> sp.Expr:
    return node.rewrite(sp.exp, deep=False)


def _multiplied_out(f: sp.Expr) -> list[sp.Expr]:
    """The terms, with denominators and arguments left as they are."""
    base, power = f.as_base_exp()
    if not f.has(Y, _LOG):
        return [f]
    if f.is_Add:
        return [term for part in f.args for term in _multiplied_out(part)]
    if f.is_Mul or (base.is_Add and power.is_Integer and power > 1):
        terms = [sp.S.One]
        for factor in f.args if f.is_Mul else [base] * int(power):
            products = sp.Add(*(a * b for a in terms for b in _multiplied_out(factor)))
            if len(terms := list(sp.Add.make_args(products))) > _MOST_TERMS:
                raise NoTransform
        return terms
    return [f]


def _monomial(z: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """(c, μ) for c y^μ."""
    c, power = sp.collect(z, Y).as_independent(Y, as_Add=False)
    if power.as_base_exp()[0] != Y or power.as_base_exp()[1].has(Y):
        c, power = sp.factor_terms(z).as_independent(Y, as_Add=False)
    base, mu = power.as_base_exp()
    if base != Y or mu.has(Y):
        raise NoTransform
    return c, mu


def _rescaled(transform: sp.Expr, c: sp.Expr, mu: sp.Expr) -> sp.Expr:
    """That of K(c y^μ)."""
    return transform.xreplace({S: S / mu}) * sp.Pow(c, -S / mu) / abs(mu)


def _of_sum(f: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    return sp.Add(
        *(
            c * _transform(k, assumptions).xreplace({S: S + s - 1}).diff(S, m)
            for c, s, m, k in _terms(f)
        )
    )


def _transform(kernel: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    base, power = kernel.as_base_exp()
    if kernel == 1:
        return sp.S.Zero
    if isinstance(kernel, sp.exp):
        return _rescaled(sp.gamma(S), *_monomial(-kernel.exp))
    if isinstance(kernel, sp.besselj | sp.bessely | sp.besselk):
        return _rescaled(_of_bessel(kernel.func, kernel.args[0]), *_monomial(kernel.args[1]))
    pair = (base, base) if power == 2 else sp.Mul.make_args(kernel)
    if len(pair) == 2 and all(isinstance(each, sp.besselj | sp.besselk) for each in pair):
        return _of_two_bessels(*pair)
    if isinstance(kernel, sp.airyai | sp.airybi):
        sign = assumptions.sampled_sign(kernel.args[0])
        if sign == -1 or (sign and kernel.func is sp.airyai):
            return _of_sum(airy_in_bessel(kernel, sign * kernel.args[0], sign), assumptions)
    if isinstance(kernel, _BY_PARTS):
        return -_of_sum(sp.together(Y * kernel.diff(Y)), assumptions) / S
    if kernel.has(sp.exp):
        return _of_exponentials(kernel)
    if base.is_Add and len(terms := sp.Add.make_args(sp.collect(base, Y))) >= 2:
        constant, moving = sp.Add(*terms).as_independent(Y, as_Add=True)
        if constant != 0 and not moving.is_Add:
            c, mu = _monomial(moving / constant)
            if assumptions.sampled_sign(c) == -1:
                raise NoTransform
            beta = sp.gamma(S) * sp.gamma(-power - S) / sp.gamma(-power)
            return constant**power * _rescaled(beta, c, mu)
    return _of_sum(_partial_fractions(kernel), assumptions)


def _of_two_bessels(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """Of one kind, J or K, and one argument. For J it is DLMF 10.22.57."""
    (m, z), (n, other) = first.args, second.args
    if z != other or first.func != second.func:
        raise NoTransform
    gammas = [sp.gamma(S / 2 + k) for k in ((m + n) / 2, (m - n) / 2, (n - m) / 2, -(m + n) / 2)]
    if isinstance(first, sp.besselk):
        return _rescaled(2 ** (S - 3) * sp.Mul(*gammas) / sp.gamma(S), *_monomial(z))
    below = sp.Mul(*(sp.gamma(1 - S / 2 + k / 2) for k in (m + n, m - n, n - m)))
    return _rescaled(2 ** (S - 1) * gammas[0] * sp.gamma(1 - S) / below, *_monomial(z))


def _of_bessel(kind: type, n: sp.Expr) -> sp.Expr:
    above, below = sp.gamma((S + n) / 2), sp.gamma((S - n) / 2)
    if kind is sp.besselj:
        return 2 ** (S - 1) * above / sp.gamma((n - S) / 2 + 1)
    both = 2 ** (S - 2) * above * below
    return both if kind is sp.besselk else -2 * both * sp.cos(sp.pi * (S - n) / 2) / sp.pi


@lru_cache(maxsize=256)
def _partial_fractions(kernel: sp.Expr) -> sp.Expr:
    if not (kernel.is_Mul and kernel.is_rational_function(Y)) or kernel.has(sp.Float, sp.I):
        raise NoTransform
    return sp.apart(kernel, Y)


@lru_cache(maxsize=256)
def _of_exponentials(kernel: sp.Expr) -> sp.Expr:
    """Of a rational function of w = exp(-c y^μ), whose partial fractions have poles at w^q = ±1."""
    rates = {node: _monomial(node.exp) for node in kernel.atoms(sp.exp) if node.has(Y)}
    (first, mu), w = next(iter(rates.values())), sp.Dummy(positive=True)
    ratios = [c / first if power == mu else sp.nan for c, power in rates.values()]
    if not all(ratio.is_Rational for ratio in ratios) or not first.is_real or first.is_zero is None:
        raise NoTransform
    unit = abs(first) * sp.gcd_list([abs(ratio) for ratio in ratios])
    rational = kernel.xreplace({node: w ** -sp.cancel(c / unit) for node, (c, _) in rates.items()})
    if rational.has(Y, sp.Float) or not rational.is_rational_function(w):
        raise NoTransform
    total = sp.S.Zero
    for fraction in sp.Add.make_args(sp.apart(sp.together(rational), w)):
        above, below = sp.factor(fraction).as_numer_denom()
        scale, below = below.as_independent(w, as_Add=False)
        for term in sp.Add.make_args(sp.expand(above)):
            c, j = term.as_coeff_exponent(w)
            base, n = below.as_base_exp()
            total += c / scale * _dirichlet_series(j, base, n, w)
    return _rescaled(sp.gamma(S) * total, unit, mu)


def _dirichlet_series(j: sp.Expr, base: sp.Expr, n: sp.Expr, w: sp.Symbol) -> sp.Expr:
    """Σ a_k k^-s, where w^j/base^n = Σ a_k w^k. The term k = 0 is a pure power of y."""
    if base in (1, w):
        k = j - n * (base == w)
        return sp.Pow(k, -S) if k else sp.S.Zero
    constant, moving = base.as_independent(w, as_Add=True)
    ratio, q = (-moving / constant).as_coeff_exponent(w)
    if ratio not in (1, -1):
        raise NoTransform
    a, m = (j / q, sp.Dummy()) if j else (sp.S.One, sp.Dummy())
    # With m = k + j/q, the binomial coefficient is a polynomial in m.
    weights = sp.Poly(sp.prod([(m - j / q + i) / i for i in range(1, n)], sp.S.One), m).terms()
    total = sp.Add(*(c * _hurwitz(S - i, a, ratio) for (i,), c in weights))
    return constant**-n * sp.Pow(q, -S) * total * (1 if j else ratio)


def _hurwitz(s: sp.Expr, a: sp.Expr, ratio: sp.Expr) -> sp.Expr:
    """Σ ratio^k (k + a)^-s."""
    if ratio == -1:
        return 2**-s * (_hurwitz(s, a / 2, sp.S.One) - _hurwitz(s, (a + 1) / 2, sp.S.One))
    return (2**s - 1) * sp.zeta(s) if a == sp.S.Half else sp.zeta(s) if a == 1 else sp.zeta(s, a)


def _zeta_series(node: sp.Expr, depth: int) -> sp.Expr:
    """About Z = 0. DLMF 25.2.4, 25.6.13 and 25.11.18."""
    s, a = (*node.args, sp.S.One)[:2]
    centre = s.xreplace({Z: 0})
    value, slope = -sp.polygamma(0, a) + 1 / (s - 1), -sp.stieltjes(1, *node.args[1:])
    if centre != 1:
        value, slope = node.xreplace({Z: 0}), _Unknown(f"{centre}, {a}, 1")
        if centre == 0:
            slope = sp.log(sp.gamma(a)) - sp.log(2 * sp.pi) / 2
        elif a == 1 and centre.is_even and centre < 0:
            slope = sp.zeta(1 - centre) * sp.factorial(-centre) * (2 * sp.pi * sp.I) ** centre / 2
    return (
        value
        + slope * (s - centre)
        + sum(_Unknown(f"{centre}, {a}, {k}") * (s - centre) ** k for k in range(2, depth))
    )


def _finite_value(transform: sp.Expr, s: sp.Expr, logs: int, assumptions: Assumptions) -> sp.Expr:
    value = sp.nan if logs else transform.xreplace({S: s})
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        near = transform.xreplace({S: s + Z})
        near = near.xreplace(
            {f: _zeta_series(f, logs + 4) for f in near.atoms(sp.zeta) if f.has(Z)}
        )
        try:
            value = math.factorial(logs) * constant_term(near / Z**logs, assumptions)
        except NoSeries:
            raise NoTransform from None
    if value.has(sp.Derivative, sp.Subs) or (value := sp.expand_mul(value)).has(_Unknown):
        raise NoTransform
    return value

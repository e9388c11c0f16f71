"""Complex constants in real terms, and coefficients that hold waves such as cos(x - π/4).

SymPy's own `as_real_imag` cannot use assumed bounds, so signs are read at sample values.
"""

import math
from collections.abc import Iterator
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import Assumptions, approximately
from asympt._support.errors import InputError

_LARGEST_DENOMINATOR = 240


def _multiplied_out(value: sp.Expr) -> sp.Expr:
    """With real denominators, roots and functions left as they are."""
    whole = (
        node
        for node in value.atoms(sp.Pow, sp.Function)
        if not (node.is_Pow and node.exp.is_Integer and node.exp > 0)
    )
    plain = (node for node in whole if not (node.has(sp.I) or node.as_base_exp()[0].is_Symbol))
    masks = {node: sp.Dummy() for node in plain if node.free_symbols}
    expanded = sp.expand(value.xreplace(masks), power_base=False, power_exp=False, log=False)
    return expanded.xreplace({mask: node for node, mask in masks.items()})


def _is_branched(node: sp.Expr, assumptions: Assumptions) -> bool:
    """Whether it is a logarithm or a power of something that is not positive."""
    if not (isinstance(node, sp.log) or (node.is_Pow and not node.exp.is_Integer)):
        return False
    base = node.args[0]
    return _holds_i(base) or (not base.is_positive and assumptions.sampled_sign(base) == -1)


def _phasors(z: sp.Expr, assumptions: Assumptions) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Real pairs (a, θ), with z = Σ a exp(iθ)."""

    def needs_work(node: sp.Expr) -> bool:
        return (node.is_Pow and _holds_i(node)) or _is_branched(node, assumptions)

    @cache
    def in_polar_form(base: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return polar(base, assumptions)

    def rewritten(node: sp.Expr) -> sp.Expr:
        if node.is_Pow and node.exp.is_Integer:
            if node.exp > 0:
                return node
            size, angle = in_polar_form(node.base)
            if node.free_symbols and not angle.has(sp.atan2, sp.atan):
                return size**node.exp * sp.exp(sp.I * angle * node.exp)
            real, imaginary = rectangular(node.base, assumptions)
            return ((real - sp.I * imaginary) / _simplest(real**2 + imaginary**2)) ** -node.exp
        size, angle = in_polar_form(node.args[0])
        if isinstance(node, sp.log):
            return sp.log(size) + sp.I * angle
        real, imaginary = rectangular(node.exp, assumptions)
        turn = sp.I * (angle * real + imaginary * sp.log(size))
        return size**real * sp.exp(-angle * imaginary) * sp.exp(turn)

    opaque = {
        node: sp.Dummy(real=True) for node in z.atoms(sp.Integral, sp.Sum) if not node.has(sp.I)
    }
    z = z.xreplace(opaque).replace(needs_work, rewritten) if z.has(sp.Pow, sp.log) else z
    pending = [(term, sp.S.Zero) for term in sp.Add.make_args(_multiplied_out(z))]
    while pending:
        term, angle = pending.pop()
        complex_factors, real_factors = sp.sift(sp.Mul.make_args(term), _holds_i, binary=True)
        size, (factor, *others) = sp.Mul(*real_factors), complex_factors or [sp.S.One]
        if factor == 1:
            yield size.xreplace({v: k for k, v in opaque.items()}), angle
        elif factor is sp.I:
            pending.append((size * sp.Mul(*others), angle + sp.pi / 2))
        elif isinstance(factor, sp.exp):
            real, imaginary = rectangular(factor.exp, assumptions)
            pending.append((size * sp.exp(real) * sp.Mul(*others), angle + imaginary))
        else:
            parts = zip(_parts(factor, assumptions), (0, sp.pi / 2), strict=True)
            pending += [(size * part * sp.Mul(*others), angle + turn) for part, turn in parts]


def _parts(factor: sp.Expr, assumptions: Assumptions) -> tuple[sp.Expr, sp.Expr]:
    if isinstance(factor, sp.sin | sp.cos | sp.sinh | sp.cosh):
        return rectangular(factor.rewrite(sp.exp, deep=False), assumptions)
    if factor.is_Add or factor.is_Pow or isinstance(factor, sp.log):
        return rectangular(factor, assumptions)
    return sp.re(factor), sp.im(factor)


def _holds_i(z: sp.Expr) -> bool:
    """Outside the real and imaginary parts of special functions."""
    if z.has(sp.re, sp.im):
        z = z.xreplace({part: sp.Dummy() for part in z.atoms(sp.re, sp.im)})
    return bool(z.has(sp.I))


def _is_complex(z: sp.Expr, assumptions: Assumptions) -> bool:
    return _holds_i(z) or any(_is_branched(n, assumptions) for n in z.atoms(sp.Pow, sp.log))


def rectangular(z: sp.Expr, assumptions: Assumptions) -> tuple[sp.Expr, sp.Expr]:
    """The real and imaginary parts."""
    if not _is_complex(z, assumptions):
        return z, sp.S.Zero
    pairs = list(_phasors(z, assumptions))
    real, imaginary = (
        _multiplied_out(sp.Add(*(a * wave(angle) for a, angle in pairs)))
        for wave in (sp.cos, sp.sin)
    )
    return real, imaginary


def real_part(z: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    return rectangular(z, assumptions)[0] if z.has(sp.I) else z


def _round_angle(real: sp.Expr, imaginary: sp.Expr, assumptions: Assumptions) -> sp.Expr | None:
    """The argument, if it is the same short fraction of π, or the same symbol, at all samples."""
    both = sp.Tuple(real, imaginary)
    if both.atoms(AppliedUndef):
        return None
    samples = assumptions.samples(both.free_symbols, 6)
    values = [[approximately(part, sample) for part in both] for sample in samples]
    if not all(a or b for a, b in values):
        return None
    turns = [sp.Float(math.atan2(b, a) / math.pi) for a, b in values]
    guesses = [sp.Rational(turns[0]).limit_denominator(_LARGEST_DENOMINATOR) * sp.pi]
    waves = (f for f in both.atoms(sp.sin, sp.cos) if f.free_symbols <= both.free_symbols)
    for angle in sp.ordered({f.args[0] for f in waves if f.free_symbols}):
        guesses += [sign * angle + k * sp.pi / 2 for sign in (1, -1) for k in range(-2, 3)]
    for guess in guesses:
        pairs = zip(turns, samples, strict=True)
        if all(abs(turn - approximately(guess / sp.pi, s)) < 1e-13 for turn, s in pairs):
            return guess
    return None


def polar(z: sp.Expr, assumptions: Assumptions) -> tuple[sp.Expr, sp.Expr]:
    """The modulus and the principal argument."""
    if (
        z.is_Mul
        and (parts := z.as_independent(sp.I, as_Add=False))[0].is_positive
        and parts[0] != 1
    ):
        size, angle = polar(parts[1], assumptions)
        return parts[0] * size, angle
    real, imaginary = rectangular(z, assumptions)
    angle = _round_angle(real, imaginary, assumptions)
    if angle is None:
        return sp.sqrt(_simplest(real**2 + imaginary**2)), sp.atan2(imaginary, real)
    return _simplest(rectangular(z * sp.exp(-sp.I * angle), assumptions)[0]), angle


def _simplest(value: sp.Expr) -> sp.Expr:
    value = _multiplied_out(value)
    squares = {s**2: 1 - sp.cos(s.args[0]) ** 2 for s in value.atoms(sp.sin)}
    return min(value, _multiplied_out(value.subs(squares)), key=sp.count_ops)


def harmonics(c: sp.Expr, h: sp.Symbol, assumptions: Assumptions) -> dict[sp.Expr, sp.Expr]:
    """The a of c = Σ a exp(iθ(h)), by θ. For a whole 1/h, its frequency lies in (-π, π]."""
    waves = {f: f.rewrite(sp.exp, deep=False) for f in c.atoms(sp.sin, sp.cos) if f.has(h)}
    signs = (p for p in c.atoms(sp.Pow) if p.base == -1 and p.has(h))
    waves |= {p: sp.exp(sp.I * sp.pi * p.exp) for p in signs}
    c = c.xreplace(waves)
    units = {f: sp.Dummy() for f in c.atoms(sp.exp) if f.has(h) and f.has(sp.I)}
    found: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(_multiplied_out(c.xreplace(units)) if units else c):
        powers = term.as_powers_dict()
        if any(base.has(*units.values()) and not base.is_Dummy for base in powers):
            raise InputError("A coefficient is no sum of waves: a sum of them divides it.")
        exponent = sp.Add(*(f.exp * powers.get(unit, 0) for f, unit in units.items()))
        constant, moving = _multiplied_out(exponent).as_independent(h, as_Add=True)
        size, phase = rectangular(moving, assumptions)
        if assumptions.whole and (frequency := phase.coeff(1 / h)).is_number:
            phase -= 2 * sp.pi * sp.ceiling((frequency / sp.pi - 1) / 2) / h
        phase = next(
            (p for p in found if assumptions.is_negligible(p - phase)), _multiplied_out(phase)
        )
        amplitude = term.xreplace(dict.fromkeys(units.values(), 1)) * sp.exp(constant + size)
        found[phase] = found.get(phase, 0) + amplitude
    return found


def in_real_terms(c: sp.Expr, h: sp.Symbol, assumptions: Assumptions) -> sp.Expr | None:
    """In sines and cosines, or None if it is not real."""
    waves, total = harmonics(c, h, assumptions), sp.S.Zero
    while waves:
        phase, a = waves.popitem()
        mirror = next((p for p in waves if assumptions.is_negligible(p + phase)), None)
        if phase == 0 or (assumptions.whole and phase == sp.pi / h):
            real, imaginary = rectangular(a, assumptions)
            if not assumptions.is_negligible(imaginary):
                return None
            total += _unless_zero(real, assumptions) * (-1) ** (phase / sp.pi)
            continue
        (p, q), (r, s) = (rectangular(z, assumptions) for z in (a, waves.pop(mirror, sp.S.Zero)))
        if not (assumptions.is_negligible(p - r) and assumptions.is_negligible(q + s)):
            return None
        sign = -1 if assumptions.sampled_sign(phase) == -1 else 1
        total += _cosine(2 * a, 2 * p, 2 * q, sign, sign * phase, assumptions)
    return total


def _unless_zero(value: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    return sp.S.Zero if assumptions.is_negligible(value) else value


def _cosine(
    a: sp.Expr, real: sp.Expr, imaginary: sp.Expr, sign: int, phase: sp.Expr, known: Assumptions
) -> sp.Expr:
    """Re(a exp(i sign phase)), as one cosine if its shift is round."""
    real, imaginary = _unless_zero(real, known), _unless_zero(imaginary, known)
    angle = _round_angle(real, imaginary, known) if real != 0 and imaginary != 0 else None
    phase = sp.factor_terms(phase)
    if angle is None or angle.free_symbols:
        return real * sp.cos(phase) - sign * imaginary * sp.sin(phase)
    size = _simplest(rectangular(a * sp.exp(-sp.I * angle), known)[0])
    turns = sp.floor(sign * angle / sp.pi + sp.S.Half)
    return (-1) ** turns * size * sp.cos(phase + sign * angle - turns * sp.pi)


def in_complex_terms(c: sp.Expr, h: sp.Symbol, assumptions: Assumptions) -> sp.Expr:
    """With each wave once, and its amplitude in the shorter of two forms."""
    total = sp.S.Zero
    for phase, a in harmonics(c, h, assumptions).items():
        real, imaginary = (_unless_zero(z, assumptions) for z in rectangular(a, assumptions))
        forms = [real + sp.I * imaginary]
        if real != 0 and imaginary != 0 and _round_angle(real, imaginary, assumptions) is not None:
            size, angle = polar(a, assumptions)
            forms.append(size * sp.exp(sp.I * angle))
        total += min(forms, key=sp.count_ops) * sp.exp(sp.I * sp.factor_terms(phase))
    return total

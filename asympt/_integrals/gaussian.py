"""Averages against a narrow Gaussian kernel, whose width may vary along the kernel."""

from dataclasses import replace
from functools import partial

import sympy as sp

from asympt._formula.precise import own_precision
from asympt._integrals.assumptions import Assumptions
from asympt._integrals.expansion import Expansion
from asympt._integrals.methods.rays.watson import LocalForm, watson
from asympt._integrals.parameter import Parameter
from asympt._integrals.reading import read_expression, read_symbol
from asympt._integrals.series.local import LocalSeries, deepening
from asympt._integrals.series.power_series import NoSeries, Series, TooShallow
from asympt._integrals.series.ring import Ring
from asympt._integrals.series.transseries import Transseries
from asympt._integrals.series.truncated import LOG_H, H, Truncated, divide, in_powers_of_h
from asympt._support.arguments import typed_options
from asympt._support.checks import whole
from asympt._support.errors import InputError

MAX_ORDER = 40


@typed_options
@own_precision()
def gaussian_average(
    function: sp.Expr | str,
    variable: sp.Symbol | str,
    centre: sp.Expr | str | float,
    width: sp.Expr | str,
    *,
    small: sp.Symbol | str = "eps",
    order: int = 2,
    weight: sp.Expr | str | float | None = None,
) -> Expansion:
    """Expand ∫ f(y) k(y) dy through ε^order, or with a weight w, ∫ w f k dy / ∫ w k dy.

    The kernel is k = exp(-(y - centre)²/(2σ²))/(√(2π) σ). Both f and w may hold undefined
    functions, and ε. Only the neighbourhood of the centre counts, so they must be smooth there.

    Args:
        function: f, as text or a SymPy expression.
        variable: The variable of integration, y.
        centre: The kernel's centre.
        width: σ = ε b(y), where b is positive at the centre and may depend on y.
        small: The name of ε.
        order: Keep powers through ε^order.
        weight: The weight w, if there is one.

    Returns:
        An `Expansion`.

    Example:
        >>> asympt.gaussian_average("y**2", "y", "r", "eps").expansion
        eps**2 + r**2
    """
    order = whole("The order", order, 0, MAX_ORDER)
    given = [function, variable, centre, width, small, weight]
    notes: list[str] = []
    f, c, sigma, w = (
        read_expression(value, what, given, notes=notes)
        for what, value in (
            ("the function", function),
            ("the centre", centre),
            ("the width", width),
            ("the weight", 1 if weight is None else weight),
        )
    )
    y, eps = read_symbol(variable, "variable", given), read_symbol(small, "small", given)
    b = sp.factor_terms(sigma / eps)
    if y == eps or c.has(y, eps) or c.is_infinite:
        raise InputError(f"The centre must be finite and free of {y} and {eps}, which must differ.")
    if b.has(eps) or b.subs(y, c).is_extended_positive is False:
        raise InputError(f"The width must be {eps} times a positive factor, not {sigma}.")
    kernel = _Kernel(y, c, b)
    try:
        if weight is None:
            value = kernel.average(f.xreplace({eps: H}), order + 1)
        else:
            value = kernel.ratio((w * f).xreplace({eps: H}), w.xreplace({eps: H}), order + 1)
    except NoSeries as cause:
        raise InputError(f"The function has no series at {y} = {c}: {cause}.") from None
    description = f"average of {f} about {y} = {c}, with Gaussian width {sigma}"
    description += "" if weight is None else f" and weight {w}"
    return Expansion(
        description,
        Transseries((kernel.restored(value, order),)),
        Parameter(eps, large=False),
        notes=tuple(dict.fromkeys(notes)),
    )


class _Kernel:
    """With B = b(centre) and u = |y - centre|, the phase is u²/2 (B/b)² and X = 1/(εB)²."""

    def __init__(self, variable: sp.Symbol, centre: sp.Expr, breadth: sp.Expr) -> None:
        self.variable, self.centre, self.breadth = variable, centre, breadth
        self.assumptions = Assumptions()
        # A symbol for B keeps its powers from being multiplied out.
        self.central = sp.Dummy("B", positive=True)

    def ratio(self, numerator: sp.Expr, denominator: sp.Expr, reach: int) -> Truncated:
        below = self.average(denominator, reach + 1)
        if not below.terms:
            raise InputError(f"The weight's own average vanishes through order {reach}.")
        extra = 2 * max(int(sp.ceiling(below.terms[0][0])), 0)
        below = self.average(denominator, reach + extra) if extra else below
        return divide(self.average(numerator, reach + extra), below, self.assumptions)

    def average(self, function: sp.Expr, reach: int) -> Truncated:
        """All terms below h^reach, and the first past them if that comes at once."""
        parts, order = in_powers_of_h(function, self.assumptions, reach + 1)
        if parts and parts[0][0] < 0:
            parts, order = in_powers_of_h(function, self.assumptions, reach + 1 - parts[0][0])
        order = min(order, sp.Integer(reach + 1))
        ring = Ring(self.assumptions)
        sums: dict[sp.Expr, list[sp.Expr]] = {}
        for power, amplitude in parts:
            if power < order:
                for p, c in deepening(partial(self._terms, ring, amplitude, order - power), 0):
                    sums.setdefault(power + p, []).append(c)
        terms = [(p, sp.Add(*sums[p])) for p in sorted(sums)]
        kept = [(p, c) for p, c in terms if not ring(c).vanishes()]
        logs = max((sp.degree(c, LOG_H) for _, c in kept if c.has(LOG_H)), default=0)
        return Truncated(sp.S.One, tuple(kept), order, int(logs))

    def _terms(
        self, ring: Ring, function: sp.Expr, reach: sp.Expr, extra: int
    ) -> list[tuple[sp.Expr, sp.Expr]]:
        depth = int(sp.ceiling(reach)) + extra
        one, inverse = Series.constant(ring.one), ring(1 / self.central)
        log_scale = ring(-2 * (LOG_H + sp.log(self.central)))
        terms = []
        for side in (1, -1):
            local = LocalSeries(ring, self.variable, self.centre, side, depth)
            breadth = local(self.breadth)
            rise = breadth.with_terms(
                (t for t in breadth.terms.items() if t[0] > 0), breadth.precision
            )
            narrowing = (one + rise.scaled(inverse)).power(sp.S.NegativeOne, depth)
            amplitude = (local(function) * narrowing).stripped()
            if amplitude.shift != 0 or amplitude.lead <= -1:
                raise NoSeries("it is not known to be integrable there")
            form = LocalForm(sp.S.Half, sp.Integer(2), narrowing * narrowing + -one)
            contributions, cutoff = watson(amplitude, form, log_scale, depth + 1)
            if 2 * cutoff - 1 < reach:
                raise TooShallow
            for c in contributions:
                power = 2 * c.power - 1
                factor = ring(c.factor * self.central**power / sp.sqrt(2 * sp.pi))
                terms += [(power, (c.polynomial * factor).as_expr())] * bool(power < reach)
        return terms

    def restored(self, value: Truncated, order: int) -> Truncated:
        """Through h^order, with B written out."""
        central = {self.central: self.breadth.subs(self.variable, self.centre)}
        terms = [(p, c.xreplace(central)) for p, c in value.terms]
        kept = tuple((p, c) for p, c in terms if p <= order)
        following = min((p for p, _ in terms if p > order), default=value.order)
        return replace(value, terms=kept, order=following)

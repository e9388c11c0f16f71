"""The series of the phase and the amplitude along a ray of a critical point, and their checks."""

import contextlib
from dataclasses import dataclass, field

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.integrand import OutOfReach
from asympt._integrals.locate.critical_point import CriticalPoint, Ray
from asympt._integrals.locate.singularities import critical_arguments
from asympt._integrals.methods.rays.watson import LocalForm
from asympt._integrals.series.local import LocalSeries
from asympt._integrals.series.power_series import NoSeries, Series, TooShallow
from asympt._integrals.series.ring import Ring
from asympt._integrals.series.truncated import LOCATED_DIGITS, H, in_powers_of_h
from asympt._support.errors import InputError
from asympt._typeset.notation import for_people


@dataclass
class Side:
    """`conditions` collects what the result rests on, where that could not be proved."""

    ring: Ring
    t: sp.Symbol
    centre: CriticalPoint
    ray: Ray
    conditions: dict[str, None] = field(default_factory=dict)

    @property
    def where(self) -> str:
        point = self.centre.point
        return f"{self.t} = {sp.Float(point, LOCATED_DIGITS // 3) if point.is_Float else point}"

    def series(self, expression: sp.Expr, depth: int, offset: sp.Expr = sp.S.Zero) -> Series:
        point = self.centre.point + offset
        local = LocalSeries(self.ring, self.t, point, self.ray.direction, depth, flat=True)
        return local(expression.xreplace(dict(self.ray.branches)))

    def form(self, phase: sp.Expr, depth: int) -> tuple[sp.Expr, LocalForm]:
        """The least value of the phase, and its shape as far as u^depth."""
        constant, moving = phase.as_independent(self.t, as_Add=True)
        if self.centre.order:
            with contextlib.suppress(NoSeries, TooShallow):  # to learn which derivatives vanish
                self._rise(self.series(moving, self.centre.order))
        for extra in (self.centre.order or 2, 6, 18, 66):
            try:
                height, rise = self._rise(self.series(moving, depth + extra))
                steepness, degree, shape = rise.factored()
            except TooShallow:
                continue
            except NoSeries as cause:
                raise OutOfReach(
                    f"The phase {phase} is flat at its minimum {self.where}, or otherwise has no "
                    f"series in powers there ({cause}), so the integral has none in the parameter."
                ) from None
            if steepness.has(self.ring.log_symbol):
                raise OutOfReach(
                    f"The phase {phase} leaves its minimum {self.where} as a power times a "
                    "logarithm, so the integral has no series in powers of the parameter."
                )
            if shape.precision >= depth:
                if self.centre.minimum:
                    self.require_positive(
                        steepness, f"The phase {phase} has no minimum at {self.where}."
                    )
                return constant + height, LocalForm(steepness, degree, shape)
        raise OutOfReach(f"The phase {phase} is flat at its minimum {self.where}.")

    def _rise(self, series: Series) -> tuple[sp.Expr, Series]:
        if series.shift != 0:
            return sp.S.Zero, series
        order = self.centre.order or 0
        for e, c in series.terms.items():
            if 0 < e < order and not c.vanishes():
                if not c.as_expr().atoms(AppliedUndef):
                    raise InputError(f"The phase has no minimum of order {order} at {self.where}.")
                self._require_zero(c.scaled(self.ray.direction**e).as_expr())
        later = ((e, c) for e, c in series.terms.items() if e > 0 and e >= order)
        rise = series.with_terms(later, series.precision)
        if rise.is_zero:
            raise NoSeries("it is constant")
        return series.terms.get(0, self.ring.zero).as_expr(), rise

    def _require_zero(self, value: sp.Expr) -> None:
        derivatives = [f for f in sp.Mul.make_args(value) if isinstance(f, sp.Subs | sp.Derivative)]
        zero = derivatives[0] if len(derivatives) == 1 else value.as_content_primitive()[1]
        self.conditions[f"{for_people(zero)} = 0"] = None
        if len(derivatives) == 1:
            self.ring.set_to_zero(zero)

    def require_positive(self, value: sp.Expr, otherwise: str) -> None:
        sign = self.ring.assumptions.sign(value)
        if sign is None:
            self.conditions[f"{for_people(value.as_content_primitive()[1])} > 0"] = None
        elif sign <= 0:
            raise InputError(otherwise)

    def amplitude(self, amplitude: sp.Expr, depth: int, offset: sp.Expr) -> Series:
        try:
            return self.series(amplitude, depth, offset).stripped()
        except NoSeries as cause:
            raise OutOfReach(
                f"The amplitude {amplitude} has no series in powers and logarithms at the "
                f"minimum {self.where}: {cause}."
            ) from None

    def require_integrable(self, amplitude: Series, *, whole: bool) -> None:
        """Unless it is the `whole` amplitude, it is one term of a series in h."""
        if amplitude.terms and not self.ray.turns:
            power = amplitude.shift + amplitude.lead + 1
            if not whole and self.ring.assumptions.sign(power) in (0, -1):
                raise OutOfReach(f"A term of the amplitude is not integrable at {self.where}.")
            self.require_positive(
                power, f"The integral diverges: the amplitude is not integrable at {self.where}."
            )

    def uniform_floor(self, amplitude: sp.Expr, parts: list[Series], finite: bool) -> sp.Expr:
        """The least power of u in any term of the amplitude's series in h.

        That series is of no use if its terms grow more singular, as those of 1/(t + h) do.
        """
        mixed = sp.Mul(*(f for f in sp.Mul.make_args(amplitude) if f.has(H)))
        powers = [part.shift + part.lead for part in parts if part.terms]
        plain = self.amplitude(amplitude / mixed, 4, sp.S.Zero)
        floor = sp.Min(plain.shift + plain.lead, *powers[:1])
        uniform = finite or all((power - floor).is_nonnegative for power in powers)
        for argument, _ in critical_arguments(mixed, self.t):
            if argument.has(H) and argument.has(self.t):
                (_, leading), *_ = in_powers_of_h(argument, self.ring.assumptions, 4)[0]
                uniform = uniform and self.amplitude(leading, 4, sp.S.Zero).lead == 0
        if not uniform:
            raise OutOfReach(
                f"The amplitude {amplitude} varies ever faster near the minimum {self.where} as "
                "the parameter goes to its limit, so the integral is not of Laplace type."
            )
        return floor

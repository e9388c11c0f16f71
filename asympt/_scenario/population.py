"""The two ways to give a population, and the partnerships that each sex wishes for."""

import math
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from asympt._formula.integral import Total, integral
from asympt._formula.symbols import R
from asympt._support.brief import Brief
from asympt._support.types import Sex

KEYS: dict[Sex, str] = {"F": "female", "M": "male"}


@dataclass(frozen=True)
class Densities:
    """People N_i(r) and the partner rates r_i(r) that they wish for, on [lo, hi]."""

    lo: float
    hi: float
    female: sp.Expr
    male: sp.Expr
    partners_female: sp.Expr = R
    partners_male: sp.Expr = R


@dataclass(frozen=True, repr=False)
class Classes(Brief):
    """Head counts by risk class, in rising order. A class's partner rate is its risk."""

    risk: tuple[float, ...]
    female: tuple[float, ...]
    male: tuple[float, ...]
    prevalence: tuple[float, ...] | None = None


def wished_rate(people: Densities | Classes, sex: Sex) -> sp.Expr:
    """r_i(r), before balancing."""
    if isinstance(people, Classes):
        return R
    return people.partners_female if sex == "F" else people.partners_male


@lru_cache(maxsize=128)
def wished_total(people: Densities | Classes, sex: Sex) -> Total:
    """The integral or sum of r_i N_i, before balancing."""
    if isinstance(people, Classes):
        counts = people.female if sex == "F" else people.male
        return Total(math.fsum(r * n for r, n in zip(people.risk, counts, strict=True)), 0.0)
    density = people.female if sex == "F" else people.male
    return integral(wished_rate(people, sex) * density, R, people.lo, people.hi)

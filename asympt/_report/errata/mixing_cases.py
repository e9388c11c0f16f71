"""What the corrections to the mixing papers share. Effects use the examples of `simulate`."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asympt._epidemics.dynamics import Thresholds
from asympt._epidemics.models import MODELS
from asympt._epidemics.source import example_text
from asympt._epidemics.spec import Spec
from asympt._report.errata.row import Erratum, Kind
from asympt._scenario.values import read_parameters

ONE_SCAN = "Read in one scan of the preprint, so it may be damage to that scan."


@dataclass(frozen=True)
class Paper:
    name: str
    scans: str

    def row(
        self,
        where: str,
        subject: str,
        printed: str,
        derived: str,
        effect: str,
        /,
        *,
        kind: Kind = "misprint",
        scans: str | None = None,
        changes_result: bool = False,
        **values: Any,
    ) -> Erratum:
        """`effect` is a format string in the computed `values`."""
        numbers = {name: float(value) for name, value in values.items()}
        if scans is None:
            # A single scan cannot tell a wrong symbol from its own fault, but can show an argument.
            scans = self.scans if kind == "misprint" or self.scans != ONE_SCAN else ""
        text = effect.format(**numbers)
        return Erratum(
            where, printed, derived, text, self.name, kind, subject, scans, numbers, changes_result
        )


def example_values(name: str) -> dict[str, Any]:
    return tomllib.loads(example_text(name))


def thresholds(tables: dict[str, Any]) -> Thresholds:
    """R₀ and the steady states of a model, without running it."""
    parameters = read_parameters(tables.get("parameters", {}), ())
    return MODELS[tables["model"]][1](Spec(tables, parameters, Path(), 1, 1e-3)).thresholds()


def example_thresholds(name: str) -> Thresholds:
    return thresholds(example_values(name))

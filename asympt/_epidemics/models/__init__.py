"""Each model reads a `Spec` and returns a `Model`."""

from collections.abc import Callable

from asympt._epidemics.dynamics import Model
from asympt._epidemics.models import gonorrhea, pairs, risk_age, si, sia
from asympt._epidemics.spec import Spec

_SEXES = ("male", "female", "both", "balance")

# Each model's own top-level keys, and its reader.
MODELS: dict[str, tuple[tuple[str, ...], Callable[[Spec], Model]]] = {
    "sia": ((*_SEXES, "max_infection_age", "scenario", "classes"), sia.read),
    "gonorrhea": (_SEXES, gonorrhea.read),
    "pairs": ((*_SEXES, "max_age", "pairs", "initial"), pairs.read_demography),
    "pairs-infection": ((*_SEXES, "max_age", "pairs", "initial"), pairs.read_infection),
    "si": ((*_SEXES, "max_age"), si.read),
    "risk-age": (("people", "max_age", "max_infection_age"), risk_age.read),
}

"""`printed-8a`: the paper's formulas, with the drift that its (8a) has."""

from asympt._methods.printed import DRIFT_8A, printed_method

METHOD = printed_method(
    "printed-8a",
    DRIFT_8A,
    "Equations (13a)–(13f) of Kirschner (1996), with C1 from (8a).",
    "takes one coefficient from its (8a) instead",
)

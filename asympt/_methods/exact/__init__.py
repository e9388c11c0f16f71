"""`exact`: λ from the numerical solution of the mixing problem."""

from asympt._methods.exact.values import exact_values
from asympt._theory.method import Method

METHOD = Method(
    "exact",
    "The mixing problem of Kirschner and Morgan (1998), solved to a tolerance.",
    holds="for any kernel and any population, tables included.",
    evaluate=exact_values,
)

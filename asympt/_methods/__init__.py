"""The methods for λ. Each is a module here, which defines the record `METHOD`.

To add one, write its module (a hyphen in the name becomes an underscore) and list it below.
Nothing is imported until it is asked for, so that `--help` can name the methods and stay quick.
"""

# Refined until they meet a tolerance.
REFERENCES = ("exact", "undepleted")
# Series in ε, with coefficients to derive.
EXPANSIONS = ("printed", "printed-8a", "smooth", "layer")
# Solved as they stand, with no series.
UNIFORM = ("front",)

APPROXIMATIONS = (*EXPANSIONS, *UNIFORM)
METHODS = (*REFERENCES, *APPROXIMATIONS)

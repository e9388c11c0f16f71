# %% [markdown]
# # Stirling's series: a first lesson in Laplace's method
#
# Putting $u = xt$ in Euler's integral gives
#
# $$\Gamma(x + 1) = x^{x+1} \int_0^\infty e^{-x(t - \log t)}\,dt.$$
#
# For large $x$ the integrand is a narrow peak. We expand it step by step, and then let
# `asympt.expand` do the same to any order. The other scripts apply the method to HIV incidence.

# %%
import builtins
from functools import partial

import mpmath
import sympy as sp

import asympt

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))
x, t, h = sp.symbols("x t h", positive=True)
z = sp.Symbol("z", real=True)

# %% [markdown]
# ## The peak
# It is where the phase $t - \log t$ is least.

# %%
phase = t - sp.log(t)
(peak,) = sp.solve(phase.diff(t), t)
show(sp.Eq(t, peak))
assert peak == 1
assert phase.diff(t, 2).subs(t, peak) == 1

# %% [markdown]
# ## Zoom in
# The peak's width is $h = x^{-1/2}$. With $t = 1 + hz$ the integrand is
# $e^{-x} e^{-z^2/2}$ times a correction, which has a power series in $h$.

# %%
excess = sp.series((phase.subs(t, 1 + h * z) - 1) / h**2 - z**2 / 2, h, 0, 5).removeO()
correction = sp.expand(sp.series(sp.exp(-excess), h, 0, 5).removeO())
show(sp.collect(correction, h))
assert correction.coeff(h, 1) == z**3 / 3

# %% [markdown]
# ## Integrate term by term
# Only the Gaussian's moments are needed. The odd ones vanish, and the odd powers of $h$ with them.

# %%
gaussian = sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)
series = sum(
    coefficient * sp.integrate(z**n * gaussian, (z, -sp.oo, sp.oo))
    for (n,), coefficient in sp.Poly(correction, z).terms()
)
series = sp.expand(series).subs(h, 1 / sp.sqrt(x))
show(series)
assert series == 1 + 1 / (12 * x) + 1 / (288 * x**2)

# %% [markdown]
# ## The engine
# It finds the peak for itself. The logarithm of its series must be Stirling's, whose coefficients
# are $B_{2k}/(2k(2k - 1))$ in Bernoulli's numbers.

# %%
expansion = asympt.expand("t**x*exp(-x*t)", 0, "oo", large="x", terms=8)
show(expansion)
leading = sp.sqrt(2 * sp.pi / x) * sp.exp(-x)
in_x = [term.subs(expansion.parameter, x) for term in expansion.terms]
ratios = [sp.simplify(term / leading) for term in in_x]
assert sum(ratios[:3]) == series

logarithm = sp.series(sp.log(sum(ratios).subs(x, 1 / h)), h, 0, 8).removeO()
bernoulli = sum(sp.bernoulli(2 * k) / (2 * k * (2 * k - 1)) * h ** (2 * k - 1) for k in range(1, 5))
assert sp.expand(logarithm - bernoulli) == 0

# %% [markdown]
# ## Measure the order
# After three terms the relative error should fall as $x^{-3}$: by 8 each time $x$ doubles.

# %%
errors = []
with mpmath.workdps(30):
    for value in (50, 100, 200):
        exact = mpmath.factorial(value) / mpmath.mpf(value) ** (value + 1)
        errors.append(abs(mpmath.mpf(sum(in_x[:3]).subs(x, value).evalf(30)) / exact - 1))
        print(f"x = {value}: relative error {float(errors[-1]):.3e}")
assert abs(mpmath.log(errors[1] / errors[2], 2) - 3) < 0.01

# %% [markdown]
# ## The partial sums
# They are good well before $x$ is large.

# %%
asympt.expand("t**x*exp(-x*t)", 0, "oo", terms=3).plot()

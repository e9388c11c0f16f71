# %% [markdown]
# # An error bound, by hand and computed
#
# With $t = 1 + v$, the exponential integral is
#
# $$E_1(x) = \int_1^\infty \frac{e^{-xt}}{t}\,dt = e^{-x} \int_0^\infty \frac{e^{-xv}}{1 + v}\,dv.$$
#
# We bound the error of three terms of its series, and set that beside `Expansion.bound`.

# %%
import builtins
from functools import partial

import mpmath
import sympy as sp

import asympt

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))
x, v = sp.symbols("x v", positive=True)
amplitude = 1 / (1 + v)

# %% [markdown]
# ## The terms
# Watson's lemma integrates the amplitude's Taylor polynomial term by term.

# %%
polynomial = sp.series(amplitude, v, 0, 3).removeO()
series = sp.exp(-x) * sp.integrate(polynomial * sp.exp(-x * v), (v, 0, sp.oo))
expansion = asympt.expand("exp(-x*t)/t", 1, "oo", terms=3)
show(expansion)
assert sp.expand(series - expansion.subs(x, x)) == 0

# %% [markdown]
# ## By hand
# What the polynomial leaves is $-v^3/(1 + v)$, which is at most $v^3$ in size for every $v > 0$.
# So the error is at most the first term left out.

# %%
rest = sp.factor(amplitude - polynomial)
assert rest == -(v**3) / (1 + v)
by_hand = sp.exp(-x) * sp.integrate(v**3 * sp.exp(-x * v), (v, 0, sp.oo))
show(sp.Eq(sp.Symbol("B"), by_hand))
assert by_hand == 6 * sp.exp(-x) / x**4

# %% [markdown]
# ## Computed
# The engine has no closed form for the rest. It keeps the first omitted term as it is, bounds what
# follows by a multiple of $v^4$ as far as it can, and bounds the integral beyond by an exponential.

# %%
computed = expansion.bound(10).subs(expansion.parameter, x)
show(sp.Eq(sp.Symbol("B"), computed.evalf(3)))
assert 1 <= sp.limit(computed / by_hand, x, sp.oo) < 1.01

# %% [markdown]
# ## Both against the true error
# The bound by hand is the sharper, as it uses the sign of the rest. Both tend to the error itself.

# %%
print("    x       error    by hand   computed")
with mpmath.workdps(40):
    for value in (10, 20, 100, 1000):
        error = abs(mpmath.e1(value) - series.subs(x, value).evalf(40))
        hand, engine = (float(b.subs(x, value).evalf(40) / error) for b in (by_hand, computed))
        print(f"{value:5}  {mpmath.nstr(error, 3):>10}  {hand:8.3f}x  {engine:8.3f}x")
        assert 1 <= hand <= engine < 3

# %% [markdown]
# # The women's incidence, along Appendix A
#
# Equation numbers are those of Kirschner, SIAM J. Appl. Math. 56 (1996). We write $w_i$ for its
# $\varphi_i$, the partnerships that sex $i$ offers, and $b$ for $r + a$.
#
# A woman of risk $r$ accepts a man of risk $s$ with $f = \exp(-(s - r)^2/(2\varepsilon^2 b^2))$. If
# a share $g(r, s)$ of such men is already taken, (22) gives
#
# $$\lambda_F = \frac{N}{D} = \frac{\int f p_1\,ds}{\int f p_2\,ds}, \qquad
# p_2 = (1 - g)\,w_M, \qquad p_1 = r_F K_M p_2. \tag{23}$$

# %%
import builtins
from functools import partial

import sympy as sp

from asympt import derive, gaussian_average

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))
r, s, t, eps = sp.symbols("r s t eps")
b = sp.Symbol("b", positive=True)
p_1, p_2, K, w_M, g = sp.symbols("p_1 p_2 K w_M g", cls=sp.Function)

# %% [markdown]
# ## Substitution
# With $s = r + \varepsilon b t$ the kernel is free of $\varepsilon$. The lower limit
# $t = -r/(\varepsilon b)$ may be moved to $-\infty$, at an exponentially small cost.

# %%
kernel = sp.exp(-((s - r) ** 2) / (2 * eps**2 * b**2)).subs(s, r + eps * b * t)
show(sp.Eq(sp.Symbol("f"), kernel))
assert kernel == sp.exp(-(t**2) / 2)

# %% [markdown]
# ## Moments
# The paper splits $N$ at $t = 0$. These are its integrals (i) to (iii), and the one that bounds
# the remainder (25). The odd moments of the two halves cancel.

# %%
upper = [sp.integrate(t**n * kernel, (t, 0, sp.oo)) for n in range(4)]
lower = [sp.integrate(t**n * kernel, (t, -sp.oo, 0)) for n in range(4)]
moments = [sp.simplify(one + other) for one, other in zip(upper, lower, strict=True)]
for n, moment in enumerate(moments):
    show(sp.Eq(sp.Integral(t**n * kernel, (t, -sp.oo, sp.oo)), moment, evaluate=False))
assert moments == [sp.sqrt(2 * sp.pi), 0, sp.sqrt(2 * sp.pi), 0]


def integral(p):
    """The integral of f p over s, by Taylor's series about s = r."""
    terms = (moments[n] * (eps * b) ** n * p(r).diff(r, n) / sp.factorial(n) for n in range(4))
    return eps * b * sum(terms)


show(sp.Eq(sp.Symbol("N"), sp.factor(integral(p_1))))

# %% [markdown]
# ## Ratio and truncation, (26)
# There is no term in $\varepsilon^3$, so what is dropped is $O(\varepsilon^4)$.

# %%
ratio = sp.series(sp.cancel(integral(p_1) / integral(p_2)), eps, 0, 4).removeO()
bracket = p_1(r).diff(r, 2) / p_2(r) - p_1(r) * p_2(r).diff(r, 2) / p_2(r) ** 2
show(sp.Eq(sp.Symbol("lambda_F"), sp.collect(sp.expand(ratio), eps)))
assert sp.simplify(ratio - p_1(r) / p_2(r) - eps**2 * b**2 / 2 * bracket) == 0

# %% [markdown]
# ## Put back $p_1$ and $p_2$, (27)
# Here the woman's own risk is held fixed, so $g'$ is $\partial g/\partial s$ at $s = r$. The
# result is $\lambda_F/r_F = K + \frac12 \varepsilon^2 b^2 (K'' + d\,K')$, with this drift $d$.

# %%
available = (1 - g(r)) * w_M(r)
rate = sp.expand(ratio.subs({p_1(r): K(r) * available, p_2(r): available}).doit())
drift = sp.simplify(rate.coeff(K(r).diff(r)) / (eps**2 * b**2 / 2))
show(sp.Eq(sp.Symbol("d"), drift))
assert sp.simplify(drift - 2 * available.diff(r) / available) == 0

# %% [markdown]
# ## The paper's assumption, (31)
# It takes $\partial g/\partial s = 0$. What is left is $+2 w_M'/w_M$, which is the method `smooth`.
# Equation (8a) prints $-2 w_M'/w_M$, and (13b) prints $-w_M'/w_M$.

# %%
drift = sp.simplify(drift.subs(g(r).diff(r), 0))
show(sp.Eq(sp.Symbol("d"), drift))
for method, multiple in (("smooth", 1), ("printed-8a", -1), ("printed", -sp.S.Half)):
    C = derive(method=method).C
    print(method)
    show(sp.Eq(sp.Symbol("C_1") / sp.Symbol("C_2"), sp.simplify(C[1] / C[2])))
    assert sp.simplify(C[1] / C[2] - multiple * drift) == 0

# %% [markdown]
# ## The same in one call, and one order further
# The next term is $\varepsilon^4 b^4 \sum_n c_n K^{(n)}$.

# %%
average = gaussian_average(K(s), s, r, eps * b, weight=w_M(s), order=4).expansion
by_steps = K(r) + eps**2 * b**2 / 2 * (K(r).diff(r, 2) + drift * K(r).diff(r))
following = sp.expand(average - by_steps)
for n in range(1, 5):
    coefficient = sp.factor(following.coeff(K(r).diff(r, n)) / (eps * b) ** 4)
    show(sp.Eq(sp.Symbol(f"c_{n}"), coefficient))
assert not sp.expand(following / eps**4).has(eps)

# %% [markdown]
# Assumption (31) does not hold: $g$ changes by order one across the kernel, so its slope is of
# size $1/\varepsilon$. [The depletion layer](08_depletion_layer.py) takes this up.

# %% [markdown]
# # The men's incidence, which the paper omits
#
# Equation numbers are those of Kirschner, SIAM J. Appl. Math. 56 (1996), and $b = r + a$. By the
# balance (7b), and with no depletion as in (31), a man of risk $r$ has
#
# $$\frac{\lambda_M}{r_M} = \int \frac{f(y, r)\,w_F(y)\,K_F(y)}{D(y)}\,dy, \qquad
# D(y) = \int f(y, s)\,w_M(s)\,ds.$$
#
# The integral is over the risk $y$ of the woman who chooses him. The kernel's width
# $\varepsilon(y + a)$ is hers, so it changes along the integral, and so does $D$.

# %%
import builtins
from functools import partial

import sympy as sp

import asympt

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))
r, s, y, t, a, eps = sp.symbols("r s y t a eps")
w_F, w_M, V_F, r_M, h = sp.symbols("w_F w_M V_F r_M h", cls=sp.Function)
beta = sp.Symbol("beta_M")
b = r + a

# %% [markdown]
# ## Her normalising integral
# This is $D$ of Appendix A, over $\sqrt{2\pi}\,\varepsilon(y + a)$.

# %%
D = asympt.gaussian_average(w_M(s), s, y, eps * (y + a)).expansion
show(sp.Eq(sp.Symbol("D"), D))
assert sp.expand(D - w_M(y) - eps**2 * (y + a) ** 2 * w_M(y).diff(y, 2) / 2) == 0

# %% [markdown]
# ## Substitution
# As after (28), put $t = (r - y)/(\varepsilon(y + a))$. Then for any $h$,
#
# $$\int \frac{f(y, r)\,h(y)}{\sqrt{2\pi}\,\varepsilon(y + a)}\,dy
# = \int \frac{e^{-t^2/2}}{\sqrt{2\pi}}\,\frac{h(y)}{1 + \varepsilon t}\,dt.$$

# %%
(her_risk,) = sp.solve(t - (r - y) / (eps * (y + a)), y)
jacobian = sp.simplify(-her_risk.diff(t) / (eps * (her_risk + a)))
show(sp.Eq(y, her_risk))
assert jacobian == 1 / (1 + eps * t)

# %% [markdown]
# ## Taylor's series, and the moments

# %%
taylor = sum(h(r).diff(r, n) * sp.factor(her_risk - r) ** n / sp.factorial(n) for n in range(3))
integrand = sp.expand(sp.series(taylor * jacobian, eps, 0, 3).removeO())
gaussian = sp.exp(-(t**2) / 2) / sp.sqrt(2 * sp.pi)
average = sum(
    integrand.coeff(t, n) * sp.integrate(t**n * gaussian, (t, -sp.oo, sp.oo)) for n in range(3)
)
show(sp.collect(sp.expand(average), [h(r).diff(r, 2), h(r).diff(r), h(r)], sp.factor))
assert sp.expand(average - h(r) - eps**2 / 2 * (b**2 * h(r)).diff(r, 2)) == 0

# %% [markdown]
# ## The result, in place of (8b)
# Take $h = w_F K_F/D$, with $K_F = \beta V_F$. With $q = w_F/w_M$ it is
#
# $$\frac{\lambda_M}{\beta r_M} = qV_F + \frac{\varepsilon^2}{2}\left[(b^2 q V_F)''
# - b^2 q V_F \frac{w_M''}{w_M}\right] + O(\varepsilon^4).$$

# %%
inverse = sp.series(1 / D.subs(y, r), eps, 0, 3).removeO()
whole = sp.expand(average.subs(h(r), w_F(r) * V_F(r) * inverse).doit())
rate = whole.coeff(eps, 0) + eps**2 * whole.coeff(eps, 2)

qV = w_F(r) / w_M(r) * V_F(r)
stated = qV + eps**2 / 2 * ((b**2 * qV).diff(r, 2) - b**2 * qV * w_M(r).diff(r, 2) / w_M(r))
assert sp.expand(rate - stated) == 0
assert sp.expand(asympt.derive(method="smooth").lambda_M - beta * r_M(r) * rate) == 0
print("At leading order:")
show(rate.subs(eps, 0))

# %% [markdown]
# ## A check: the balance (6)
# Each partnership is counted once by each sex. So $\int w_M \lambda_M/(\beta r_M)\,dr$ must equal
# $\int w_F V_F\,dr$: the term in $\varepsilon^2$, times $w_M$, must be a derivative.

# %%
H = b**2 * qV
flux = (w_M(r) * H.diff(r) - w_M(r).diff(r) * H) / 2
assert sp.expand(w_M(r) * rate.coeff(eps, 2) - flux.diff(r)) == 0
show(sp.Eq(sp.Symbol("flux"), flux))

# %% [markdown]
# ## Against (13d) to (13f)
# Here they are at $q = 1/2$, and they differ. `asympt errata` shows steps that lead to them.

# %%
printed, derived = (asympt.derive("surplus", method=method).C for method in ("printed", "smooth"))
for i in (3, 4, 5):
    for name, C in (("printed", printed), ("derived", derived)):
        show(sp.Eq(sp.Symbol(f"C_{i}__{name}"), C[i]))
assert printed[3] / derived[3].subs(eps, 0) == sp.Rational(1, 3)
assert printed[5] / derived[5] == 2

# %% [markdown]
# # Dispersal with a varying width, from the integral to the measured order
#
# Individuals jump from $y$ to $x$, over a distance $\varepsilon b(y)$ that is set where they start:
#
# $$\varepsilon^2 u_t = \int J\Big(\frac{x - y}{\varepsilon b(y)}\Big)
#   \frac{u(y)}{\varepsilon b(y)}\,dy - u, \qquad J(z) = \tfrac12 e^{-|z|}.$$
#
# This is the example `dispersal`, in which $b = 1 + \cos(x)/3$.

# %%
import builtins
from functools import partial

import mpmath
import sympy as sp

import asympt

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))
x, z, eps = sp.symbols("x z eps")
u, b = sp.Function("u")(x), 1 + sp.cos(x) / 3
model = asympt.model("dispersal")
print(model)

# %% [markdown]
# ## The local limit by hand
# Multiply the integral by a test function $\phi(x)$, and integrate over $x$. With
# $x = y + \varepsilon b(y) z$ that gives $\iint J(z)\,\phi(y + \varepsilon b z)\,u(y)\,dz\,dy$.
# Taylor's series turns each power of $z$ into a moment $\mu_n$, and integration by parts moves the
# derivatives off $\phi$. So the integral is $\sum_n \mu_n (-\varepsilon)^n (b^n u)^{(n)}/n!$.

# %%
moments = [sp.integrate((z**n + (-z) ** n) * sp.exp(-z) / 2, (z, 0, sp.oo)) for n in range(5)]
terms = [mu * (-eps) ** n * (b**n * u).diff(x, n) / sp.factorial(n) for n, mu in enumerate(moments)]
by_hand = {order: (sum(terms[: order + 3]) - u) / eps**2 for order in (0, 2)}
show(sp.Tuple(*(sp.Eq(sp.Symbol(f"mu_{n}"), mu) for n, mu in enumerate(moments))))
for order, side in by_hand.items():
    assert sp.expand(side - asympt.derive(model, order=order).equations["u"]) == 0
show(asympt.derive(model, order=0))

# %% [markdown]
# ## The drift that is easily dropped
# To freeze the width at $x$ gives $b^2 u''$ in place of $(b^2 u)''$. We compare each with the
# integral itself, by quadrature, for the initial values, and take the largest error at six points.

# %%
start = model.initial["u"]
width, density = (sp.lambdify(x, f, "mpmath") for f in (b, start))


def exact(e, at):
    def arriving(y):
        return mpmath.exp(-abs(at - y) / (e * width(y))) / (2 * e * width(y)) * density(y)

    return (mpmath.quad(arriving, [at + e * n for n in range(-96, 97, 16)]) - density(at)) / e**2


candidates = {"frozen": b**2 * u.diff(x, 2), "order 0": by_hand[0], "order 2": by_hand[2]}
slopes = {}
with mpmath.workdps(25):
    ladder = (mpmath.mpf(1) / 50, mpmath.mpf(1) / 100)
    rates = {(e, at): exact(e, at) for e in ladder for at in range(6)}
    for name, side in candidates.items():
        local = sp.lambdify((eps, x), side.subs(u, start).doit(), "mpmath")
        wide, narrow = (max(abs(local(e, at) - rates[e, at]) for at in range(6)) for e in ladder)
        slopes[name] = float(mpmath.log(wide / narrow, 2))
        print(
            f"{name}: error {float(narrow):.1e} at eps = 0.01, falling as eps^{slopes[name]:z.2f}"
        )
assert [round(slope) for slope in slopes.values()] == [0, 2, 4]

# %% [markdown]
# ## A better order, and a worse equation
# Order 2 adds $\varepsilon^2 b^4 u''''$, under which a ripple $e^{ikx}$ grows as $k^4$. The closure
# keeps the order, and its growth rates are bounded.

# %%
assert asympt.derive(model, order=0).well_posed and not asympt.derive(model, order=2).well_posed
result = asympt.verify(model, order=2)
show(result)
measured = {(row.method, row.quantity): round(row.measured_order, 1) for row in result.rows}
assert measured == {
    ("local", "right side"): 4,
    ("closure", "right side"): 4,
    ("closure", "solution"): 4,
}
result.plot()

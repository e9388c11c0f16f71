# %% [markdown]
# # The front
#
# The depletion layer needs $q = w_F/w_M < 1$, and the runs of Kirschner, SIAM J. Appl. Math. 56
# (1996), have $q = 1$. The men near a woman's own risk are then used up, and she takes the first
# free ones above. One ODE follows the backlog $B(r)$: the partnerships already taken above $r$,
# less those still to be taken just below it.
#
# A layer of depth $\kappa$ leaves the share $e^{-\kappa Q(z)}$ of the men at $s = r + \sigma z$
# free, where $\sigma = \varepsilon (r + a)$ and $Q$ is the normal upper tail.

# %%
import builtins
from functools import partial

import numpy as np
import sympy as sp
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from asympt import LayerIntegral, derive, rates

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))
z = sp.Symbol("z", real=True)
kappa = sp.Symbol("kappa", positive=True)
phi = sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)

# %% [markdown]
# ## The backlog's growth
# Let $B = \int^r (w_F - p\,w_M)$, where $p$ is the share of men who are taken in the end. The
# layer's equations, from [the script before](08_depletion_layer.py), hold for any $\kappa(r)$:
# $$\frac{w_F}{w_M} = \kappa \int \varphi\,\frac{w_M(s)}{w_M(r)}\,e^{-A} dz, \qquad
# A = \int_z^\infty \frac{\varphi(u)\,\kappa(y)}{1 + \varepsilon u}\,du, \qquad
# y - r = \sigma\,\frac{z - u}{1 + \varepsilon u}.$$
# For $p = 1 - e^{-A}$, put $z = 0$ in $y$ and take $u$ over the whole line. Expand both through
# $\varepsilon^2$, with $k_n = b^n \kappa^{(n)}$ and $w_n = b^n w_M^{(n)}/w_M$.

# %%
eps, u, k_1, k_2, w_1, w_2 = sp.symbols("eps u k_1 k_2 w_1 w_2")


def taylor(expression):
    return [expression.diff(eps, n).subs(eps, 0) / sp.factorial(n) for n in range(3)]


def depth_from(lower, place):
    """A for the man at `place`, from all the women who see him further away than `lower`."""
    step = eps * (place - u) / (1 + eps * u)
    pressure = (kappa + k_1 * step + k_2 * step**2 / 2) / (1 + eps * u)
    series = sp.Poly(sum(eps**n * term for n, term in enumerate(taylor(pressure))), u)
    antiderivatives = (sp.integrate(u**n * phi.subs(z, u), u) for n in range(3))
    tails = (sp.limit(F, u, sp.oo) - sp.limit(F, u, lower) for F in antiderivatives)
    return sum(series.nth(n) * tail for n, tail in enumerate(tails))


offers = 1 + eps * w_1 * z + eps**2 * w_2 * z**2 / 2
wanted = taylor(kappa * phi * offers * sp.exp(-depth_from(z, z)))
taken = taylor(1 - sp.exp(-depth_from(-sp.oo, 0)))
p = taken[0]
show(sp.Eq(sp.Symbol("p"), sum(eps**n * sp.simplify(term) for n, term in enumerate(taken))))
assert p == 1 - sp.exp(-kappa)


def growth(order, jet=None, at=1.5):
    """The part of B'/w_M that is of this order and is linear in one jet, or free of them all."""
    jets = dict.fromkeys((k_1, k_2, w_1, w_2), 0) | {kappa: at}
    local, final = ((x[order].diff(jet) if jet else x[order]).subs(jets) for x in (wanted, taken))
    return quad(sp.lambdify(z, local), -10, 10, epsabs=1e-12)[0] - float(final)


# %% [markdown]
# ## What a layer holds
# At order 0 the women take just what the men give. At order $\varepsilon$, try
# $B = \varepsilon b\,w_M M(\kappa)$, for which $B'/w_M = \varepsilon (M + M w_1 + M' k_1)$. One
# function has to serve for all three terms, and $M = \kappa^2 L_{10}(\kappa)$ does.

# %%
M = kappa**2 * LayerIntegral(1, 0, kappa)
assert abs(growth(0)) < 1e-10
for jet, expected in ((None, M), (w_1, M), (k_1, M.diff(kappa))):
    print(f"order 1, {jet or 'no jet'}: {growth(1, jet):.10f}")
    assert abs(growth(1, jet) - float(expected.subs(kappa, 1.5))) < 1e-9

# %% [markdown]
# ## The next order
# Add $\varepsilon^2 b\,w_M (G w_1 - H k_1 - J)$ to $B$. Its derivative has $G w_2$, $-H k_2$ and
# $-J$, and no other term has those jets. `derive` finds the same in closed form, and checks that
# all the other terms agree.

# %%
derived = derive(method="front")
show(derived)
found = {"M": growth(1), "G": growth(2, w_2), "H": -growth(2, k_2), "J": -growth(2)}
for name, value in found.items():
    assert abs(value - float(derived.equations[name].rhs.subs("kappa", 1.5))) < 1e-9

# %% [markdown]
# ## The ODE
# At leading order, then:
# $$B' = w_F - p\,w_M, \qquad B = \sigma w_M M(\kappa), \qquad \int_r^{u} w_M\,ds = B/p.$$
# The last equation gives the partners' mean risk $u$. Take the paper's $w_F = w_M = r^{-3}$ on
# $[1, 50]$, with $a = 1$. Past $\kappa = 40$, $p$ is 1 to rounding.

# %%
depths = np.geomspace(1e-6, 40, 4000)
backlogs, shares = sp.lambdify(kappa, [M, p])(depths)


def leading_order(eps):
    """The function u(r)."""

    def taken(r, B):
        return np.interp(B * r**3 / (eps * (r + 1)), backlogs, shares)

    def slope(r, B):
        return (1 - taken(r, B)) / r**3

    B = solve_ivp(slope, (1, 10), [0], "LSODA", dense_output=True, rtol=1e-8, atol=1e-12).sol
    return lambda r: (r**-2 - 2 * B(r)[0] / taken(r, B(r)[0])) ** -0.5


# %% [markdown]
# ## Against the exact mixing
# The paper puts the partners within $O(\varepsilon^2)$ of $r$. They lie $O(\varepsilon)$ above it,
# and the ODE finds them. The method `front` adds the boundary layer at $r = 1$ and the next
# order of $B(\kappa)$ ([the mathematics](../docs/mathematics.md) has both).

# %%
r = np.array([1.5, 2, 3])
errors = {}
for eps in (0.01, 0.005, 0.0025):
    exact, printed, front = (
        rates("kirschner1996", method=method, eps=eps, at=r).mean_partner_F
        for method in ("exact", "printed", "front")
    )
    guesses = printed, leading_order(eps)(r), front
    errors[eps] = np.array([np.abs(guess / exact - 1).max() for guess in guesses])
    print(f"eps = {eps}: printed {errors[eps][0]:.1e}, ODE {errors[eps][1]:.1e},", end=" ")
    print(f"front {errors[eps][2]:.1e}")
orders = np.log2(errors[0.005] / errors[0.0025])
print("orders:", orders.round(2))
assert orders[0] < 1 < 1.6 < orders[1:].min()
assert errors[0.0025][0] > 15 * errors[0.0025][1] > 150 * errors[0.0025][2]

# %% [markdown]
# ## Back-fill
# While the layer was shallow it left some men behind, just above $r = 1$. Women turn to them once
# they are as near as the front is. From then on there are two fronts, $u$ and $l \approx 1$, with
# $u - r = r - l$. The upper one moves at speed 2, so it supplies the share $2 w_M(u)/w_F(r)$.

# %%
upper = leading_order(0.01)
start = brentq(lambda r: upper(r) - r - (r - 1), 3, 5.6)
print(f"At eps = 0.01 the fronts are equally far at r = {start:.2f}.")
r = np.array([10, 20, 30])
exact = rates("kirschner1996", eps=0.01, at=r, rtol=1e-3).mean_partner_F
u = 2 * r - 1
above = np.where(u < 50, 2 * (r / u) ** 3, 0)
two_fronts = above * u + (1 - above)
print("mean partner risk, exact:", exact.round(2), " two fronts:", two_fronts.round(2))
assert 4 < start < 6
assert np.allclose(two_fronts, exact, rtol=0.01)

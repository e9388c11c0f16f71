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
import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import asympt

z = sp.Symbol("z", real=True)
kappa = sp.Symbol("kappa", positive=True)
phi = sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)
free = sp.exp(-kappa * sp.erfc(z / sp.sqrt(2)) / 2)

# %% [markdown]
# ## What a layer holds
# Once it has passed, it has taken the share $p = 1 - e^{-\kappa}$. Its backlog is
# $\sigma w_M M(\kappa)$, with $M = \int z\,\kappa\varphi e^{-\kappa Q} dz$. The next integrand
# differs from that one by a derivative, so $M = \kappa^2 L_{10}(\kappa)$.

# %%
p = free.subs(z, sp.oo) - free.subs(z, -sp.oo)
by_parts = kappa**2 * phi**2 * free
assert sp.simplify(z * free.diff(z) - by_parts + (kappa * phi * free).diff(z)) == 0
M = kappa**2 * asympt.LayerIntegral(1, 0, kappa)
print("p =", p, "  M =", M)
assert p == 1 - sp.exp(-kappa)

# %% [markdown]
# ## The ODE
# Women add $w_F$ to the backlog, and the men whom the layer passes remove $p\,w_M$:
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
# order of $B(\kappa)$ (docs/mathematics.md).

# %%
r = np.array([1.5, 2, 3])
errors = {}
for eps in (0.01, 0.005, 0.0025):
    exact, printed, front = (
        asympt.rates("kirschner1996", method=method, eps=eps, at=r).mean_partner_F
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
exact = asympt.rates("kirschner1996", eps=0.01, at=r, rtol=1e-3).mean_partner_F
u = 2 * r - 1
above = np.where(u < 50, 2 * (r / u) ** 3, 0)
two_fronts = above * u + (1 - above)
print("mean partner risk, exact:", exact.round(2), " two fronts:", two_fronts.round(2))
assert 4 < start < 6
assert np.allclose(two_fronts, exact, rtol=0.01)

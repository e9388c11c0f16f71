# %% [markdown]
# # The depletion layer
#
# Kirschner, SIAM J. Appl. Math. 56 (1996), assumes in (31) that the share $g$ of men already taken
# is flat across a woman's kernel. But women choose in order of rising risk, so the men just below
# her have been chosen from, and those above her have not.
#
# Let $U = w_M (1 - g) = w_M e^{-A}$ be the men still available, $q = w_F/w_M < 1$, $b = r + a$, and
# $s = r + \varepsilon b z$. Let $\varphi$ be the standard normal density and $Q$ its upper tail.

# %%
import builtins
from functools import partial

import numpy as np
import sympy as sp
from scipy.integrate import quad

from asympt import LayerIntegral, derive, rates

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))
r, eps = sp.symbols("r eps")
z, u = sp.symbols("z u", real=True)
q, b, kappa_0 = sp.symbols("q b kappa_0", positive=True)
phi = sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)
Q = sp.erfc(z / sp.sqrt(2)) / 2

# %% [markdown]
# ## The mixing problem in the layer's variables
# Equation (7) of Kirschner and Morgan, SIAM J. Appl. Math. 58 (1998), is
# $\partial U/\partial r = -\tau(r) f U$, with $\tau = w_F/\int f U\,ds$. So
# $A = \int^r \tau(y) f(y, s)\,dy$ over the women $y$ who have chosen. Call
# $\kappa = \sqrt{2\pi}\,\sigma\tau$ the layer's depth, and count those women by the distance $u$,
# in their own widths, at which they see the man.

# %%
y, a, s = sp.symbols("y a s", positive=True)
kappa = sp.Function("kappa")
width = eps * (y + a)
hazard = kappa(y) * phi.subs(z, (s - y) / width) / width
(woman,) = sp.solve((s - y) / width - u, y)
# As y rises to r, u falls from infinity to z.
hazard = hazard.subs(y, woman).replace(sp.exp, lambda x: sp.exp(sp.factor(x)))
integrand = sp.simplify(-hazard * woman.diff(u))
show(sp.Eq(sp.Symbol("A"), sp.Integral(integrand, (u, z, sp.oo))))
assert sp.simplify(integrand - phi.subs(z, u) * kappa(woman) / (1 + eps * u)) == 0
offset = sp.simplify((woman - r).subs(s, r + eps * b * z).subs(a, b - r))
show(sp.Eq(y - r, offset))
assert sp.simplify(offset - eps * b * (z - u) / (1 + eps * u)) == 0

# %% [markdown]
# The definition of $\tau$ now reads
# $$q = \kappa(r) \int \varphi(z)\,\frac{w_M(s)}{w_M(r)}\,e^{-A}\,dz,$$
# which fixes $\kappa$.
#
# ## Leading order
# Here $A = \kappa_0 Q$, and the integral that fixes $\kappa_0$ is elementary.

# %%
antiderivative = sp.exp(-kappa_0 * Q)
assert sp.simplify(antiderivative.diff(z) - kappa_0 * phi * sp.exp(-kappa_0 * Q)) == 0
taken_in_all = antiderivative.subs(z, sp.oo) - antiderivative.subs(z, -sp.oo)
depth = -sp.log(1 - q)
show(sp.Tuple(sp.Eq(q, taken_in_all), sp.Eq(kappa_0, depth)))
assert taken_in_all.subs(kappa_0, depth) == q

# %% [markdown]
# ## In place of $g(r, r) = q/2$ and (31)
# The paper's $g(r, r)$ is right for small $q$. The slope is not zero but of size $1/\varepsilon$.

# %%
g = 1 - sp.exp(-depth * Q)
slope = sp.simplify(g.diff(z).subs(z, 0) / (eps * b))
share = sp.Function("g")
show(sp.Eq(share(r, r), g.subs(z, 0)))
show(sp.Eq(share(r, s).diff(s), slope))
assert sp.series(g.subs(z, 0), q, 0, 2).removeO() == q / 2
assert (eps * slope).subs({q: 0.5, b: 1}) < -0.19

# %% [markdown]
# ## Her partners lie above her
# Their density in $z$ is $\kappa_0 \varphi e^{-\kappa_0 Q}/q$, with mean $m_1 > 0$. So
# $\lambda_F/r_F = K + \varepsilon b\,m_1 K' + \dots$ has a first-order term, which (8a) lacks.
# By parts, $m_1 = \kappa_0^2 L_{10}/q$, where
# $L_{kl} = \int \varphi^{k+1} Q^l e^{-\kappa_0 Q} dz$ is `asympt.LayerIntegral`.
#
# We go on in the scenario `surplus`, where $q = 1/2$, $a = 1$ and $w_M \propto r^{-3}$.

# %%
half = {q: sp.S.Half, kappa_0: sp.log(2)}


def mean(function):
    density = (kappa_0 * phi * sp.exp(-kappa_0 * Q) / q).subs(half)
    return quad(sp.lambdify(z, function.subs(half) * density), -12, 12, epsabs=1e-13, epsrel=0)[0]


m_1 = mean(z)
show(sp.Eq(sp.Symbol("m_1"), m_1))
by_parts = kappa_0**2 * LayerIntegral(1, 0, kappa_0) / q
assert abs(m_1 - float(by_parts.subs(half))) < 1e-12

layer = derive("surplus", method="layer", order=1)
assert abs(float((layer.C[1] / layer.C[0]).subs({r: 20, eps: 1})) / 21 - m_1) < 1e-12

# %% [markdown]
# ## First order
# Put $\kappa = \kappa_0 + \varepsilon\kappa_1$, and expand $\kappa(y)$ and $w_M(s)$ about $r$, with
# $\dot\kappa = b\,\kappa_0'$ and $\ell = b\,w_M'/w_M$. The integral over $u$ is elementary.

# %%
kappa_1, kappa_dot, ell = sp.symbols("kappa_1 kappadot ell")
pressure = (kappa_0 + eps * kappa_1 + kappa_dot * offset / b) / (1 + eps * u)
A_1 = sp.integrate(sp.expand(pressure.diff(eps).subs(eps, 0) * phi.subs(z, u)), (u, z, sp.oo))
expected = kappa_1 * Q + kappa_dot * (z * Q - phi) - kappa_0 * phi
show(sp.Eq(sp.Symbol("A_1"), expected))
assert sp.simplify((A_1 - expected).rewrite(sp.erf)) == 0

# %% [markdown]
# The equation for $\kappa$ has no term in $\varepsilon$ on its left, so that on its right has mean
# zero under the partners' density. It is linear in $\kappa_1$, as it is in $\kappa_n$ later on.
# We solve it at $r = 20$.

# %%
right_side = (1 + eps * kappa_1 / kappa_0) * (1 + eps * ell * z) * sp.exp(-eps * expected)
term = right_side.diff(eps).subs(eps, 0).subs({kappa_dot: 0, ell: -3 * sp.Rational(21, 20)})
slope, constant = mean(term.diff(kappa_1)), mean(term.subs(kappa_1, 0))
first = -constant / slope
show(sp.Eq(kappa_1, first))
# The slope is (1 - q)/q, which is why the expansion fails as q nears 1.
assert abs(slope - 1) < 1e-12
# A man is left over with the chance exp(-kappa), so the share matched is q + eps (1 - q) kappa_1.
assert abs(float(layer.matched_M.diff(eps).subs(r, 20)) - first / 2) < 1e-12

# %% [markdown]
# ## Any order
# `derive` carries this on, for undefined functions or for a scenario.

# %%
show(derive("surplus", method="layer", order=2))

# %% [markdown]
# ## Against the exact mixing
# Order $N$ should leave an error $O(\varepsilon^{N+1})$. The paper claims order 3 for its formula.

# %%
steps = (0.0025, 0.00125)
exact = [rates("surplus", eps=step, at=20, rtol=1e-11) for step in steps]


def measured_orders(method, order):
    errors = []
    for step, truth in zip(steps, exact, strict=True):
        found = rates("surplus", method=method, order=order, eps=step, at=20)
        errors.append(
            [found.lambda_F[0] - truth.lambda_F[0], found.lambda_M[0] - truth.lambda_M[0]]
        )
    orders = np.log2(np.divide(*errors))
    print(f"{method} at order {order}: women {orders[0]:.2f}, men {orders[1]:.2f}")
    return orders


assert np.allclose(measured_orders("printed", 2), [1, 0], atol=0.2)
for order in range(3):
    assert np.allclose(measured_orders("layer", order), order + 1, atol=0.2)

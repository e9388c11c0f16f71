# %% [markdown]
# # The exact mixing, by monotone iteration
#
# Equation numbers are those of Kirschner and Morgan, SIAM J. Appl. Math. 58 (1998). Let $U(r, s)$
# be the partnerships that men of risk $s$ still offer once the women below $r$ have chosen. It is
# the fixed point (7) of
#
# $$T(U)(r, s) = w_M(s) \exp\left(-\int_0^r \frac{f(y, s)\,w_F(y)}{\int U(y, t) f(y, t)\,dt}\,dy
# \right). \tag{8}$$

# %%
import builtins
from functools import partial

import numpy as np
import sympy as sp

import asympt

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))
# %% [markdown]
# ## A case in closed form
# If $f$ is constant and both totals are 1, then $U = w_M(s)\,u(x)$, where $x = \int_0^r w_F$, and
# $T(u) = \exp(-\int_0^x dy/u)$. The fixed point is $u = 1 - x$, which is proportionate mixing.

# %%
x, y = sp.symbols("x y", positive=True)


def T(u):
    antiderivative = sp.integrate(1 / u.subs(x, y), y)
    return sp.simplify(sp.exp(antiderivative.subs(y, 0) - antiderivative.subs(y, x)))


first = T(sp.S.One)
second = T(first)
show(sp.Eq(sp.Symbol("u_1"), first))
show(sp.Eq(sp.Symbol("u_2"), second))
assert T(1 - x) == 1 - x
assert all(1 - at < second.subs(x, at) < first.subs(x, at) < 1 for at in (0.1, 0.5, 0.9))

# %% [markdown]
# ## Their example, §4
# It has the Gaussian $f$ and $w_i \propto (r + b_i)^{-3}$, with constants left open. The scenario
# `kirschner-morgan1998` takes $b_F = 1$ and $b_M = 3/2$ on $0 \le r \le 50$, with equal totals.

# %%
risks = [1, 2, 4]
run = asympt.monotone_iteration("kirschner-morgan1998", at=risks, keep=8)
show(run)

r = sp.Symbol("r")
example = asympt.scenario("kirschner-morgan1998")
totals = [sp.integrate(example.offers(sex), (r, 0, 50)) for sex in "FM"]
assert totals[0] == totals[1]

# %% [markdown]
# ## Lemma 2: the iterates fall, from $U^0 = w_M$

# %%
iterates = np.array(run.iterates)
assert np.allclose(iterates[0], sp.lambdify(r, example.offers("M"))(run.grid))
assert (np.diff(iterates, axis=0) <= 1e-14 * iterates[0]).all()  # to rounding
assert (iterates >= 0).all()
print("largest fall in each of the first sweeps:", run.changes[:5].round(3))
run.plot()

# %% [markdown]
# ## (9) and Proposition 1: what is left
# Each iterate leaves at least as many partnerships as the women above $r$ want, and the limit
# leaves just as many.

# %%
row = np.searchsorted(run.grid, 2)
wanted = float(sp.integrate(example.offers("F"), (r, run.grid[row], 50)))
left = np.trapezoid(iterates[:, row], run.grid)
print(f"at r = {run.grid[row]:.3f}, wanted {wanted:.4f}; left", left.round(4))
assert (left[:-1] > wanted).all()
assert abs(left[-1] / wanted - 1) < 0.02

# %% [markdown]
# ## Theorem 1: the solution is unique
# So a different solver must find the same rates. `asympt.rates` marches once through $r$.

# %%
exact = asympt.rates("kirschner-morgan1998", at=risks)
distance = max(abs(np.r_[run.lambda_F / exact.lambda_F, run.lambda_M / exact.lambda_M] - 1))
print(f"relative distance {distance:.1e}, estimated error {run.error_estimate:.1e}")
assert distance < run.error_estimate < 0.01

# %% [markdown]
# ## Like does not pair with like
# Women outnumber men at low risk, so they must reach upwards. Their partners lie near
# $s = 3r/2$, where the running totals meet, however small $\varepsilon$ is.

# %%
print("mean partner's risk over her own:", (exact.mean_partner_F / risks).round(3))
assert np.allclose(exact.mean_partner_F / risks, 1.5, rtol=0.06)

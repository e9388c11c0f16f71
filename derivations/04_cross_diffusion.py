# %% [markdown]
# # C0 to C5, and why (14) is ill-posed
#
# Equation numbers are those of Kirschner, SIAM J. Appl. Math. 56 (1996). With no births or deaths,
# the fraction infected obeys
#
# $$\partial_t V_i = \lambda_i (1 - V_i). \tag{9}$$

# %%
import builtins
import warnings
from functools import partial

import sympy as sp

import asympt

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))
r, eps = sp.symbols("r eps")
V_F, V_M = sp.Function("V_F")(r), sp.Function("V_M")(r)

# %% [markdown]
# ## The coefficients, (13a) to (13f)
# They multiply $V$, $V'$ and $V''$ of the other sex in $\lambda_F$ and $\lambda_M$.

# %%
paper = asympt.derive(method="printed")
C = [
    sp.expand(rate).coeff(V.diff(r, n))
    for rate, V in ((paper.lambda_F, V_M), (paper.lambda_M, V_F))
    for n in range(3)
]
for i, coefficient in enumerate(C):
    show(sp.Eq(sp.Symbol(f"C_{i}"), sp.factor(coefficient)))
    assert sp.simplify(coefficient - paper.C[i]) == 0

# %% [markdown]
# ## The system (14)
#
# $$\partial_t V_F = (1 - V_F)(C_0 V_M + C_1 V_M' + C_2 V_M'')$$
#
# $$\partial_t V_M = (1 - V_M)(C_3 V_F + C_4 V_F' + C_5 V_F'')$$
#
# Add a small ripple $e^{ikr}$ to a state $(U, V)$. If it is short, the coefficients are constant
# across it, and its two amplitudes grow by a 2 × 2 matrix. Here are its part in $k^2$ and that
# part's eigenvalues, with $S_F = 1 - U$ and $S_M = 1 - V$.

# %%
c = sp.symbols("C0:6", positive=True)
k, healthy_F, healthy_M = sp.symbols("k S_F S_M", positive=True)
ripple = sp.exp(sp.I * k * r)


def response(coefficients):
    return sp.expand(sum(x * ripple.diff(r, n) for n, x in enumerate(coefficients)) / ripple)


matrix = sp.Matrix([[0, healthy_F * response(c[:3])], [healthy_M * response(c[3:]), 0]])
principal = matrix.applyfunc(lambda entry: sp.expand(entry).coeff(k, 2) * k**2)
growth = sp.sqrt(healthy_F * healthy_M * c[2] * c[5]) * k**2
show(principal)
show(sp.Tuple(*principal.eigenvals()))
assert set(principal.eigenvals()) == {growth, -growth}

# %% [markdown]
# One eigenvalue is positive and grows as $k^2$, as in the backward heat equation. No bound on the
# growth holds for all ripples, so (14) is ill-posed. Only $C_2 C_5 > 0$ was used, so correcting the
# coefficients does not help.

# %%
for method in ("printed", "smooth", "layer"):
    C = asympt.derive("surplus", method=method).C
    rate = sp.sqrt(C[2] * C[5]).subs({r: 20, eps: sp.Rational(1, 25)}).evalf()
    print(f"{method}: at r = 20 in an uninfected population, ripples grow at {rate:.3g} k^2")
    assert rate > 0

# %% [markdown]
# ## On a grid
# The shortest ripple has $k \propto 1/h$, so halving the spacing quadruples the fastest growth.

# %%
with warnings.catch_warnings(action="ignore", category=asympt.AccuracyWarning):
    runs = [
        asympt.solve("kirschner1996", model="cross-diffusion", dr=h, times=50) for h in (0.2, 0.1)
    ]
for run in runs:
    print(f"{run.nodes} nodes: growth {run.growth_rate:.3g}, blow-up at t = {run.blow_up_time:.3g}")
assert abs(runs[1].growth_rate / runs[0].growth_rate - 4) < 0.2
assert runs[1].blow_up_time < runs[0].blow_up_time

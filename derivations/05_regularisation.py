# %% [markdown]
# # The regularisation, and K0 to K5
#
# Equation numbers are those of Kirschner, SIAM J. Appl. Math. 56 (1996), §4.1.2. As Benjamin, Bona
# and Mahony did for the Korteweg–de Vries equation, it uses the leading-order equation to rewrite
# the troublesome term. We treat the women's equation, with $U = V_F$ and $V = V_M$.

# %%
import builtins
from functools import partial

import sympy as sp

import asympt

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))
r, t, eps = sp.symbols("r t eps")
U, V = sp.Function("U")(t, r), sp.Function("V")(t, r)
C0, C1, C2 = (sp.Function(f"C{i}")(r) for i in range(3))
rate = C0 * V + C1 * V.diff(r) + C2 * V.diff(r, 2)

# %% [markdown]
# ## From (16) to (17)
# At leading order $U_t = (1 - U) C_0 V$. Differentiate twice in $r$, and solve for the $V_{rr}$
# of $(C_0 V)_{rr}$. Write $W = U_{trr} + (C_0 U V)_{rr}$.

# %%
W = sp.Symbol("W")
meaning = U.diff(t, r, r) + (C0 * U * V).diff(r, 2)
leading = U.diff(t) - (1 - U) * C0 * V
assert sp.expand(leading.diff(r, 2) - meaning + (C0 * V).diff(r, 2)) == 0
(curvature,) = sp.solve(W - (C0 * V).diff(r, 2), V.diff(r, 2))
show(sp.Eq(V.diff(r, 2), curvature))

# %% [markdown]
# ## From (15) to (20)
#
# $$U_t = (1 - U)\,[K_0 V + K_1 V_r + K_2 U_{trr} + K_2 (C_0 U V)_{rr}]$$
#
# The $K_0$ printed after (20) lacks the factor $C_2$.

# %%
regularised = sp.expand(rate.subs(V.diff(r, 2), curvature))
K = [regularised.coeff(unknown) for unknown in (V, V.diff(r), W)]
for i, coefficient in enumerate(K):
    show(sp.Eq(sp.Symbol(f"K_{i}"), coefficient))
assert [C0 - C2 * C0.diff(r, 2) / C0, C1 - 2 * C2 * C0.diff(r) / C0, C2 / C0] == K

# %% [markdown]
# ## The error, (19)
# Put a solution of (14) into (20). Since $C_1$ and $C_2$ are both of order $\varepsilon^2$, what is
# left is of order $\varepsilon^4$, which is better than the $\varepsilon^3$ stated.

# %%
left = (regularised.subs(W, meaning) - rate).subs(U.diff(t, r, r), ((1 - U) * rate).diff(r, 2))
left = sp.expand(left.subs({C1: eps**2 * C1, C2: eps**2 * C2}).doit())
powers = {term.as_coeff_exponent(eps)[1] for term in left.args}
print("powers of eps left:", powers)
assert powers == {4}

# %% [markdown]
# ## It is well posed
# A ripple $e^{ikr}$ in $V$ now drives one in $U$ at a rate that stays bounded as $k$ grows, since
# $K_2 U_{trr}$ divides it by $1 + (1 - U) K_2 k^2$.

# %%
k, K0, K1, K2, c0, u = sp.symbols("k K0 K1 K2 C0 U", positive=True)
response = sp.Symbol("response")
balance = response - (1 - u) * (K0 + sp.I * k * K1 - k**2 * K2 * (response + c0 * u))
(response,) = sp.solve(balance, response)
limit = sp.cancel(sp.limit(response, k, sp.oo))
print("As k grows, the response tends to:")
show(limit)
assert limit == -c0 * u

# %% [markdown]
# ## K0 to K5 for the paper's runs
# The men's equation has C3 to C5 in place of C0 to C2. The paper remarks that $K_1 > 0$ and
# $K_4 < 0$. That holds for its coefficients, and both signs turn over for the re-derived ones.

# %%
signs = {}
for method in ("printed", "smooth"):
    derivation = asympt.derive("kirschner1996", method=method)
    for first in (0, 3):
        coefficients = dict(zip((C0, C1, C2), derivation.C[first : first + 3], strict=True))
        for i, formula in enumerate(K, first):
            assert sp.cancel(formula.subs(coefficients).doit() - derivation.K[i]) == 0
    signs[method] = [sp.sign(derivation.K[i].subs({r: 10, eps: 0.1})) for i in (1, 4)]
    for i in (1, 4):
        show(sp.Eq(sp.Symbol(f"K_{i}__{method}"), derivation.K[i]))
assert signs == {"printed": [1, -1], "smooth": [-1, 1]}

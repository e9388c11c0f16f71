# %% [markdown]
# # Every mixing matrix, from a preference
#
# Busenberg and Castillo-Chavez (1990) describe all the ways in which one sex can mix, and
# Castillo-Chavez and Busenberg (1990) do so for two. We prove their representations on small
# symbolic matrices, see what the second needs beyond its statement, and compare with
# `asympt.mixing`. Numbers are those of the preprints.

# %%
import builtins
from functools import partial

import numpy as np
import sympy as sp

from asympt.mixing import check, one_sex, two_sex

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))


def vanishes(matrix):
    return all(sp.cancel(entry) == 0 for entry in matrix)


def shares(name, count):
    """Shares of the total activity, as a column that sums to 1."""
    free = sp.symbols(f"{name}1:{count}", positive=True)
    return sp.Matrix([*free, 1 - sum(free)])


def ones(count):
    return sp.ones(count, 1)


# %% [markdown]
# ## One sex
# Class $i$ has the share $\bar\rho_i$ of all activity. The axioms ask that $\rho \ge 0$ (i), that
# its rows sum to 1 (ii), and that $\bar\rho_i \rho_{ij}$ be symmetric (iii).
#
# **Theorem 4.1.** If $\rho_{ij} = u_i v_j$, then (ii) makes $u$ constant, so that we may take
# $u = 1$, and (iii) leaves only proportionate mixing.

# %%
bar = shares("x", 3)
D = sp.diag(*bar)
v = sp.Matrix(sp.symbols("v1:4"))
product = ones(3) * v.T
(only,) = sp.solve([*(D * product - product.T * D), sum(v) - 1], list(v), dict=True)
show(sp.Eq(v, v.subs(only)))
assert vanishes(v.subs(only) - bar)

# %% [markdown]
# **Theorem 4.3.** Write any matrix as $\rho_{ij} = \bar\rho_j \psi_{ij}$ (13). The defect in (iii)
# is $\bar\rho_i \bar\rho_j (\psi_{ij} - \psi_{ji})$, so (iii) holds exactly when $\psi$ is
# symmetric, and (ii) says that $\sum_j \bar\rho_j \psi_{ij} = 1$. This proves both directions.

# %%
psi = sp.Matrix(3, 3, lambda i, j: sp.Symbol(f"psi{i + 1}{j + 1}"))
rho = psi * D
assert vanishes((D * rho - rho.T * D) - D * (psi - psi.T) * D)
assert vanishes(rho * ones(3) - psi * bar)

# %% [markdown]
# **Theorem 4.4.** For a symmetric $\varphi$, put $R = 1 - \varphi\bar\rho$ (14),
# $V = \bar\rho \cdot R$, and $\psi = R R^T/V + \varphi$ (15). Axiom (i) is plain if
# $\varphi \ge 0$ and $R \ge 0$; the other two hold identically.


# %%
def ratio(phi, rows, columns):
    """ψ, with R for the rows and S for the columns; they coincide for one sex."""
    R, S = ones(phi.rows) - phi * columns, ones(phi.cols) - phi.T * rows
    return R * S.T / sp.expand(rows.dot(R)) + phi


phi = sp.Matrix(3, 3, lambda i, j: sp.Symbol(f"phi{min(i, j) + 1}{max(i, j) + 1}"))
rho = ratio(phi, bar, bar) * D
assert vanishes(rho * ones(3) - ones(3))
assert vanishes(D * rho - rho.T * D)

# %% [markdown]
# The theorem lets $\varphi$ be any real function, but its sign matters. A negative one gives this
# $\rho$.

# %%
half = sp.Matrix([1, 1]) / 2
negative = ratio(sp.Matrix([[0, -3], [-3, 0]]), half, half) * sp.diag(*half)
show(negative)
assert negative[0, 1] == -sp.Rational(1, 4)

# %% [markdown]
# **The converse.** Take the general solution: $\psi$ symmetric, with its diagonal fixed by (ii).
# For any $u$, the preference $\varphi = \psi - u u^T$ gives $\psi$ back, so it is not unique.
# The choice $u_i^2 = \min\psi$ keeps $\varphi \ge 0$.

# %%
general = phi.subs(sp.solve(phi * bar - ones(3), list(phi.diagonal()), dict=True)[0])
u = sp.Matrix(sp.symbols("u1:4", positive=True))
preference = general - u * u.T
R = (ones(3) - preference * bar).applyfunc(sp.factor)
assert vanishes(R - u * u.dot(bar))
assert vanishes(R * R.T / sp.factor(bar.dot(R)) + preference - general)

# %% [markdown]
# Preferred mixing (4) is the case of a diagonal $\varphi$.

# %%
alpha = sp.Symbol("alpha")
preferred = ratio(alpha * D.inv(), bar, bar) * D
assert vanishes(preferred - (alpha * sp.eye(3) + (1 - alpha) * ones(3) * bar.T))

# %% [markdown]
# ## Two sexes
# Two classes of men have the shares $\bar q$, and three of women $\bar p$. Equations (18) and (19)
# take a preference matrix from each sex. Their rows always sum to 1 (A2).

# %%
q_bar, p_bar = shares("q", 2), shares("p", 3)
Q, P = sp.diag(*q_bar), sp.diag(*p_bar)
men = sp.Matrix(2, 3, lambda i, j: sp.Symbol(f"m{i + 1}{j + 1}"))
women = sp.Matrix(3, 2, lambda j, i: sp.Symbol(f"f{j + 1}{i + 1}"))
R_m, R_f = ones(2) - men * p_bar, ones(3) - women * q_bar
V_m, V_f = sp.symbols("V_m V_f")
averages = {V_m: q_bar.dot(R_m), V_f: p_bar.dot(R_f)}
p = (R_m * R_f.T / V_f + men) * P
q = (R_f * R_m.T / V_m + women) * Q
assert vanishes((p * ones(3) - ones(2)).subs(averages))
assert vanishes((q * ones(2) - ones(3)).subs(averages))

# %% [markdown]
# The defect in A3 is a multiple of the defect in (22). Theorem 2 does not list (22) among its
# hypotheses, and independent preferences break it. This is the defect if only men have any.

# %%
defect = Q * p - q.T * P
condition_22 = men - women.T - R_m * R_f.T * (1 / V_m - 1 / V_f)
assert vanishes(defect - Q * condition_22 * P)

example = dict(zip(men, sp.Matrix([[9, 3, 1], [2, 5, 15]]) / 10, strict=True))
example |= dict(zip([q_bar[0], *p_bar[:2]], sp.Matrix([6, 5, 3]) / 10, strict=True))
indifferent = defect.subs(averages).subs(dict.fromkeys(women, 0)).subs(example)
show(indifferent.evalf(3))
assert not vanishes(indifferent)

# %% [markdown]
# **What (22) allows.** Averaging it over the men gives $R^f = \theta S$, where
# $S = 1 - \varphi^{mT}\bar q$ and $\theta = V_f/V_m$. So the women's matrix is
# $\varphi^{mT} + (1 - \theta) S R^{mT}/V_m$, and $\theta$ drops out of the mixing: one sex's
# preferences determine it.

# %%
S = ones(3) - men.T * q_bar
averaged = (condition_22.T * q_bar).subs(V_m, averages[V_m])
assert vanishes(averaged - (R_f * averages[V_m] / V_f - S))

theta, V = sp.Symbol("theta"), sp.expand(averages[V_m])
assert sp.expand(p_bar.dot(S)) == V
fitting = men.T + (1 - theta) * S * R_m.T / V
assert vanishes(ones(3) - fitting * q_bar - theta * S)
psi = ratio(men, q_bar, p_bar)
assert vanishes(R_m * (theta * S).T / (theta * V) + men - psi)
assert vanishes((theta * S) * R_m.T / V + fitting - psi.T)

# %% [markdown]
# **The converse.** For the general $\psi$, whose weighted rows and columns average 1, any
# $\varphi = \psi - u v^T$ gives $\psi$ back.

# %%
marginals = [*(men * p_bar - ones(2)), *(men.T * q_bar - ones(3))]
general = men.subs(sp.solve(marginals, [*men[0, :], men[1, 0]], dict=True)[0])
u = u[:2, :]
preference = general - u * v.T
R = (ones(2) - preference * p_bar).applyfunc(sp.factor)
S = (ones(3) - preference.T * q_bar).applyfunc(sp.factor)
assert vanishes(R * S.T / sp.factor(q_bar.dot(R)) + preference - general)

# %% [markdown]
# **The semi-separable pair** (23) has $p_{ij} = \bar p_j R^m_i/V_m$. Its rows sum to 1 only if
# $R^m$ is constant, and it is then Ross's solution.

# %%
R = sp.Matrix(sp.symbols("R1:3", positive=True))
semi_separable = R * p_bar.T / q_bar.dot(R)
(constant,) = sp.solve(semi_separable * ones(3) - ones(2), R[0], dict=True)
show(sp.Eq(R[0], constant[R[0]]))
assert vanishes(semi_separable.subs(constant) - ones(2) * p_bar.T)

# %% [markdown]
# ## The library agrees

# %%
male, female = [600, 400], [500, 300, 200]
mixing = two_sex.from_preference(male, female, np.array(men.subs(example), dtype=float))
show(sp.Matrix(mixing[0]).evalf(6))
assert np.allclose(mixing[0], np.array((psi * P).subs(example), dtype=float), rtol=1e-13)
assert check((male, female), mixing)

numbers = sp.Matrix([[8, 2, 0], [2, 10, 4], [0, 4, 20]]) / 10
values = dict(zip([*phi, *bar[:2]], [*numbers, *p_bar.subs(example)[:2]], strict=True))
computed = one_sex.from_preference(female, np.array(numbers, dtype=float))
assert np.allclose(computed, np.array(rho.subs(values), dtype=float), rtol=1e-13)

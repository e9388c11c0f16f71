# %% [markdown]
# # The steady state, and Fig. 1
#
# Equation numbers are those of Kirschner, SIAM J. Appl. Math. 56 (1996), §4.1.1. Where $V_F \ne 1$,
# a steady state of (14) has
#
# $$C_0 V + C_1 V' + C_2 V'' = 0.$$
#
# With $a = 0$ and $w_M = r^{-3}$ this is a Cauchy–Euler equation. Its solutions are
# $r^s \cos(\omega \log r)$ and $r^s \sin(\omega \log r)$, as long as $\omega^2 > 0$.

# %%
import builtins
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

from asympt import derive

# A notebook typesets what is shown.
show = getattr(builtins, "display", partial(sp.pprint, wrap_line=False))
r, eps, s, omega = sp.symbols("r eps s omega")
power_law = {
    "population": {"range": [1, 50], "female": "r**-4", "male": "r**-4"},
    "acceptance": {"eps": 0.1, "a": 0},
}


def exponent_and_frequency(c0, c1, c2):
    """Of V = r^s, where s = exponent ± i frequency. The frequency is returned squared."""
    residual = c0 * r**s + c1 * sp.diff(r**s, r) + c2 * sp.diff(r**s, r, 2)
    square, linear, constant = sp.Poly(
        sp.expand(sp.powsimp(sp.expand(residual / r**s))), s
    ).all_coeffs()
    exponent = sp.cancel(-linear / (2 * square))
    return exponent, sp.expand(sp.cancel(constant / square) - exponent**2)


# %% [markdown]
# ## The paper's own equation
# It solves $\varepsilon^2 r^2 V'' - 3 \varepsilon^2 r V' + 2V = 0$, and prints the amplitude $r^3$.
# The frequency and the threshold $\varepsilon = \sqrt{1/2}$ are as printed; the amplitude is $r^2$.

# %%
own = exponent_and_frequency(2, -3 * eps**2 * r, eps**2 * r**2)
show(sp.Tuple(sp.Eq(s, own[0]), sp.Eq(omega**2, own[1])))
assert own == (2, 2 / eps**2 - 4)
assert max(sp.solve(own[1], eps)) == sp.sqrt(sp.S.Half)

# %% [markdown]
# ## From the coefficients
# That equation takes $-w_M'/w_M = -3/r$, where it is $+3/r$. So (13b) gives another exponent, and
# the re-derived $C_1$ a third. Here are both sexes' equations, for both methods.

# %%
found = {}
for method in ("printed", "smooth"):
    derivation = derive(power_law, method=method)
    for sex, C in (("F", derivation.C[:3]), ("M", derivation.C[3:])):
        exponent, square = found[method, sex] = exponent_and_frequency(*C)
        state = derivation.steady_state[sex]
        print(f"{method}, equation for V_{sex}:")
        show(sp.Tuple(sp.Eq(s, exponent), sp.Eq(omega**2, square), eps < state.critical_eps))
        assert (state.exponent, sp.expand(state.frequency**2)) == (exponent, square)
        assert square.subs(eps, state.critical_eps) == 0
        assert sp.expand(sum(c * state.solution.diff(r, n) for n, c in enumerate(C))) == 0
assert found["printed", "F"] == (-1, 2 / eps**2 - 1)
assert found["smooth", "F"] == (sp.Rational(7, 2), 2 / eps**2 - sp.Rational(49, 4))

# %% [markdown]
# ## Fig. 1
# As in the paper, $c_1 = c_2$ and $V(50) = 1$. It does not give $\varepsilon$, and we take 0.1.
# Every curve goes negative, so none is a fraction infected: a wavelength is a few kernel widths,
# too short for an expansion in derivatives to hold.

# %%
curves = {
    "as printed": (3, own[1]),
    "the paper's own equation": own,
    "from (13b)": found["printed", "F"],
    "re-derived": found["smooth", "F"],
}
risk = np.linspace(1, 50, 4000)
figure, panels = plt.subplots(2, 2, figsize=(9, 6), sharex=True, layout="constrained")
for panel, (name, (exponent, square)) in zip(panels.flat, curves.items(), strict=True):
    phase = float(sp.sqrt(square.subs(eps, 0.1))) * np.log(risk)
    V = risk ** float(exponent) * (np.cos(phase) + np.sin(phase))
    V /= V[-1]
    assert V.min() < 0
    panel.plot(risk, V, color="#0072B2")
    panel.set(title=f"{name}: amplitude $r^{{{exponent}}}$", ylabel="$V_M$")
for panel in panels[1]:
    panel.set_xlabel("risk $r$ (partners a year)")
for suffix in ("png", "pdf"):
    figure.savefig(f"steady_state.{suffix}")
print("wrote steady_state.png and steady_state.pdf")

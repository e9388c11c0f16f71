"""What `derive --method layer` shows is read as a person would, with E[·] by quadrature."""

import re
from math import factorial, prod

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import cumulative_simpson
from sympy.utilities.iterables import multiset_partitions

import asympt
from asympt._methods.layer.moments import Cumulant
from asympt._methods.layer.terms import layer_terms
from asympt._methods.lookup import compile_method
from asympt._typeset.notation import as_text

r, eps, z, b = sp.symbols("r eps z b")
GRID = np.linspace(-16, 16, 4001)
RISK = 7.0


class Reader:
    """Evaluates the definitions in turn, at seven risks for the derivatives of each κₙ."""

    def __init__(self, scenario, kernel):
        self.risks = RISK + 0.02 * np.arange(-3, 4)
        density = kernel(GRID) / np.trapezoid(kernel(GRID), GRID)

        def tail(n):
            return cumulative_simpson((GRID**n * density)[::-1], x=GRID, initial=0)[::-1]

        self.known = {"z": GRID, "varphi": density, "Q": tail(0), "b": self.risks[:, None] + 1}
        self.known |= {f"P_{n}": tail(n) for n in range(1, 5)}
        offers = scenario.offers("M")
        self.given = {"w_M": offers, "q": scenario.offers("F") / offers}

    def __call__(self, formula):
        if isinstance(formula, Cumulant):
            return self.cumulant([self(x) for x in formula.args])
        if formula.is_Derivative or isinstance(formula, sp.core.function.AppliedUndef):
            count = formula.derivative_count if formula.is_Derivative else 0
            name = (formula.expr if count else formula).name
            if name in self.given:
                values = sp.lambdify(r, self.given[name].diff(r, count))(self.risks)
            else:
                curve = np.polynomial.Polynomial.fit(self.risks, np.resize(self.known[name], 7), 6)
                values = curve.deriv(int(count))(self.risks)
            return np.broadcast_to(values, self.risks.shape)[:, None]
        if formula.is_Symbol or formula.is_number:
            return self.known[formula.name] if formula.is_Symbol else float(formula)
        parts = [self(x) for x in formula.args]
        rules = {sp.Add: sum, sp.Mul: prod, sp.Pow: lambda x: x[0] ** x[1]}
        return rules[formula.func](parts) if formula.func != sp.log else np.log(parts[0])

    def mean(self, values):
        depth, known = self.known["kappa_0"], self.known
        density = depth * known["varphi"] * np.exp(-depth * known["Q"]) / (1 - np.exp(-depth))
        return np.trapezoid(density * values, GRID)[:, None]

    def cumulant(self, functions):
        return sum(
            (-1) ** (len(blocks) - 1)
            * factorial(len(blocks) - 1)
            * prod(self.mean(prod(functions[i] for i in block)) for block in blocks)
            for blocks in multiset_partitions(len(functions))
        )


@pytest.mark.parametrize(
    ("formula", "kernel", "order"),
    [
        ("exp(-z**2/2)", lambda z: np.exp(-(z**2) / 2), 1),
        ("exp(-z**2/2)", lambda z: np.exp(-(z**2) / 2), 2),
        ("exp(-z**2/2)", lambda z: np.exp(-(z**2) / 2), 4),
        ("exp(-z**2/2 + tanh(z))", lambda z: np.exp(-(z**2) / 2 + np.tanh(z)), 3),
    ],
)
def test_the_named_moments_give_the_derived_rates(make_scenario, formula, kernel, order):
    scenario = make_scenario(female="r**-4*(1 + r/20)/3", male="r**-4", kernel=formula)
    named, read = layer_terms(scenario, order).named("F"), Reader(scenario, kernel)
    read.known["eps"] = 0.05
    for group in named.groups:
        for name, value in (equation.args for equation in group.equations.values()):
            read.known[name.name] = read(value)

    def series(row):
        total = read(sp.Add(*(eps**n * term for n, term in enumerate(row))))
        return np.broadcast_to(total, (7, 1))[3, 0]

    men = [
        [
            sp.Add(*(x * named.matched[n - j] for j, x in enumerate(row[: n + 1])))
            for n in range(order + 1)
        ]
        for row in named.chosen
    ]
    shown = [series(row) * RISK / 1000 for row in (*named.choosers[:3], *men[:3])]
    expected = np.reshape(compile_method(scenario, "layer", order).C(RISK, 0.05), (2, 3))
    assert shown == pytest.approx(expected[:, : order + 1].ravel(), rel=1e-6)


def test_the_values_shown_at_constant_q_are_those_of_the_definitions():
    surplus = asympt.scenario("surplus")
    read, checked = Reader(surplus, lambda z: np.exp(-(z**2) / 2)), []
    read.known |= {"eps": 0.05, "r": read.risks[:, None]}
    for section in asympt.derive(surplus, method="layer", order=3)._sections[2:5]:
        for formula in section.formulas:
            value = read(formula.powers[0][1])
            if formula.name is not None:
                name = formula.name.name
                read.known[name] = value
            else:
                checked.append(name)
                assert np.allclose(value, read.known[name], rtol=1e-5), name
    assert {"m_3", "c_F12", "c_M12", "c_M21", "kappa_3", "g_3"} <= set(checked)


def test_the_text_has_moments_and_no_special_functions(cli):
    text = cli("derive", "--method", "layer").out
    assert "λ_F = β_F r_F {V_M + ε b m₁ V_M′ + ε² [b c_F V_M′ + b² m₂/2 · V_M″]}" in text
    assert not re.search("ν|L₀", text)
    assert re.search(
        r"m₁ += E\[z\]\n += 0.19417", cli("derive", "surplus", "--method", "layer").out
    )


@pytest.mark.parametrize("method", ["printed", "smooth", "layer", "front"])
def test_each_symbol_is_defined_before_a_formula_uses_it(method):
    derivation = asympt.derive(method=method)
    assert "Kirschner" in derivation._sections[0].text()
    known = {"i", "F", "M"}
    for section in derivation._sections:
        words = " ".join([*section.intro, *section.glossary])
        known |= set(re.findall(r"[^\W_₀-₉²]", re.sub(r"[A-Za-z]{3,}", "", words)))
        for formula in section.formulas:
            parts = [
                formula.scale,
                *(x for row in formula.powers.values() for x in sum(row.items(), ())),
            ]
            used = sp.Tuple(*parts).atoms(sp.Symbol, sp.core.function.AppliedUndef)
            assert {as_text(sp.Symbol(x.name))[0] for x in used} <= known, section.heading
            known |= {as_text(formula.name)[0]} if formula.name is not None else set()

"""Every rule keeps the axioms, for random activities that include empty classes."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from asympt.mixing import check, one_sex, two_sex

SIZES = st.integers(1, 5)
ACTIVITY = st.just(0.0) | st.floats(1e-3, 1e3)


def table(shape, lowest=0.0, highest=1.0):
    return arrays(float, shape, elements=st.just(lowest) | st.floats(max(lowest, 1e-3), highest))


def close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-9)


def assert_axioms(M, W, p, q):
    """Written out, so that the rules are not judged by the package's own checker alone."""
    assert min(p.min(), q.min()) >= 0
    close(p.sum(axis=1), M > 0)
    close(q.sum(axis=1), W > 0)
    close(M[:, None] * p, q.T * W)
    empty = np.outer(M, W) == 0
    assert not p[empty].any()
    assert not q.T[empty].any()


@st.composite
def one_sex_rules(draw):
    """Activities, and a rule as a function of them."""
    n = draw(SIZES)
    f, matrix, alpha = (
        draw(arrays(float, n, elements=ACTIVITY)),
        draw(table((n, n))),
        draw(table(n)),
    )
    phi = (matrix + matrix.T) / 2
    falling = -np.sort(-matrix, axis=1) + 0.01

    def strongest_neighbourhood(f):
        return one_sex.neighbourhood(f, phi, min(one_sex.neighbourhood_limit(f, phi), 1e9))

    def combined(f):
        parts = [one_sex.preferred(f, alpha), one_sex.from_preference(f, phi)]
        return one_sex.combine(f, parts, [alpha[0], 1 - alpha[0]])

    rules = [
        one_sex.proportionate,
        lambda f: one_sex.preferred(f, alpha),
        lambda f: one_sex.from_preference(f, phi),
        lambda f: one_sex.scaled_kernel(f, phi + 0.05),
        lambda f: one_sex.hyman_stanley(f, falling),
        strongest_neighbourhood,
        combined,
    ]
    return f, rules


@given(one_sex_rules())
def test_one_sex_rules_keep_the_invariants(case):
    f, rules = case
    for rule in rules:
        rho = rule(f)
        assert_axioms(f, f, rho, rho)
        assert check(f, rho)
        close(f @ rho, f)
        close(rule(1e7 * f), rho)
        values = np.linalg.eigvals(rho)
        assert abs(values.imag).max() < 1e-7
        assert abs(values).max() <= 1 + 1e-9


@given(one_sex_rules())
def test_every_one_sex_mixing_has_both_representations(case):
    f, rules = case
    for rule in rules:
        rho = rule(f)
        close(one_sex.from_ratio(f, one_sex.to_ratio(f, rho)), rho)
        close(one_sex.from_preference(f, one_sex.to_preference(f, rho)), rho)


@given(arrays(float, 4, elements=ACTIVITY), table(4), st.floats(0.01, 1))
def test_special_cases(f, alpha, constant):
    chance = one_sex.proportionate(f)
    close(one_sex.from_preference(f, np.full((4, 4), constant)), chance)
    close(one_sex.hyman_stanley(f, np.full((4, 4), constant)), chance)
    diagonal = np.diag(np.divide(alpha * f.sum(), f, where=f > 0, out=np.zeros(4)))
    close(one_sex.from_preference(f, diagonal), one_sex.preferred(f, alpha))


@given(arrays(float, (3, 2), elements=ACTIVITY), table((3, 3)))
def test_risk_by_age_cases_are_theorem_4_4_with_a_blind_preference(f, matrix):
    phi, flat = (matrix + matrix.T) / 2, f.ravel()
    rho = one_sex.proportionate_in_age(f, one_sex.from_preference(f.sum(axis=1), phi))
    close(rho, one_sex.from_preference(flat, np.kron(phi, np.ones((2, 2)))))
    rho = one_sex.proportionate_in_risk(f, one_sex.from_preference(f.sum(axis=0), phi[:2, :2]))
    close(rho, one_sex.from_preference(flat, np.kron(np.ones((3, 3)), phi[:2, :2])))


@st.composite
def two_sexes(draw):
    shape = draw(SIZES), draw(SIZES)
    wishes = [draw(arrays(float, n, elements=ACTIVITY)) for n in shape]
    return *two_sex.balance(*wishes), draw(table(shape)), wishes


@given(two_sexes())
def test_two_sex_rules_keep_the_axioms_and_have_both_representations(case):
    M, W, phi, _ = case
    mixings = [
        two_sex.ross(M, W),
        two_sex.from_preference(M, W, phi),
        two_sex.asymmetric(M, W, phi),
        two_sex.asymmetric(M, W, -3000 * phi, chooser="male", log=True),
    ]
    mixings.append(two_sex.combine(M, W, mixings, [0.1, 0.2, 0.3, 0.4]))
    for p, q in mixings:
        assert_axioms(M, W, p, q)
        assert check((M, W), (p, q))
        by_ratio = two_sex.from_ratio(M, W, two_sex.to_ratio(M, W, p))
        by_preference = two_sex.from_preference(M, W, two_sex.to_preference(M, W, p))
        for again in (by_ratio, by_preference):
            close(again[0], p)
            close(again[1], q)


@given(two_sexes(), st.floats(0.01, 1))
def test_one_sex_s_preferences_determine_the_mixing(case, theta):
    M, W, phi, _ = case
    p, q = two_sex.from_preference(M, W, phi)
    women = two_sex.female_preference(M, W, phi, theta)
    close(two_sex.from_preference(M, W, phi, phi_female=women)[1], q)
    close(two_sex.from_preference(W, M, phi.T)[1], p)
    close(two_sex.from_preference(M, W, phi[:, :1] + 0 * phi)[0], two_sex.ross(M, W)[0])


@given(two_sexes())
def test_balancing_leaves_balanced_rates_alone_and_at_most_doubles(case):
    M, W, _, wishes = case
    close(M.sum(), W.sum())
    for balanced, again, wished in zip((M, W), two_sex.balance(M, W), wishes, strict=True):
        close(again, balanced)
        assert (balanced <= 2 * wished).all()


@given(arrays(float, 4, elements=ACTIVITY), table((4, 4)))
def test_equal_sexes_mix_as_one(f, matrix):
    phi = (matrix + matrix.T) / 2
    close(two_sex.from_preference(f, f, phi)[0], one_sex.from_preference(f, phi))


def test_a_class_below_the_rounding_of_the_total_still_finds_partners():
    activity = np.array([1, 1e-20])
    assert_axioms(activity, activity, *two_sex.asymmetric(activity, activity, np.eye(2) + 0.1))


def test_the_logarithm_of_no_acceptance_means_the_same_as_zero():
    men, women, f = [1, 2], [2, 1], np.array([[1, 0.5], [0, 1]])
    with np.errstate(divide="ignore"):
        log_f = np.log(f)
    by_log, plain = (
        two_sex.asymmetric(men, women, log_f, log=True),
        two_sex.asymmetric(men, women, f),
    )
    assert np.allclose(by_log, plain)

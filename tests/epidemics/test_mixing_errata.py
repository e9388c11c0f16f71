import pytest

from asympt._report.errata import full_model, one_sex, two_sex


def test_effects_match_values_found_otherwise(expected):
    rows = [*full_model.rows(), *one_sex.rows(), *two_sex.rows()]
    values = {(row.where, row.subject): row.values for row in rows}
    checks = [
        ("Theorem 4.4", "the range of φ", "share", -0.25),
        ("§2.1", "the rule of Hyman and Stanley", "share", -0.5),
        ("(1)", "recruitment", "factor", 50),
        (
            "(6)",
            "balance over time",
            "endemic",
            expected["sia"]["endemic_nominal_ratio_KM_over_KF"],
        ),
        ("(41) to (44)", "the endemic equation and R0", "R0", expected["age"]["R0"]),
        ("after (44)", "recruitment and R0", "factor", 1),
        ("(23), (24)", "the semi-separable solutions", "first", 0.44 / 0.444),
        ("after (39)", "the limit of fast separation", "slow", expected["pairs"]["growth_rate"]),
        ("(49)", "the death rate of susceptible women", "derived", expected["si"]["R0"]),
    ]
    for where, subject, name, value in checks:
        assert values[where, subject][name] == pytest.approx(value, rel=1e-9)

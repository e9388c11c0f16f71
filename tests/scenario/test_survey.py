import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import asympt
from asympt import InputError
from asympt._scenario.population import Classes
from asympt._scenario.tables.survey import MAX_CLASSES, read_survey

CLEAN = "risk,female,male\n1,2315,2125\n2.5,300,319.25\n10,0,4\n"
EXPECTED = Classes((1, 2.5, 10), (2315, 300, 0), (2125, 319.25, 4))
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("survey") / "mine.csv"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_survey(path).people

    return read


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "   "),
        CLEAN.replace("\n", ",\n") + ",,,\n",
        CLEAN.replace("\n", "\n\n  \n"),
        "# " + CLEAN + "# 11,1,1\n",
        "Partners by risk, female, male\nExported: 2020\n\n" + CLEAN + "Source: a survey, 2020\n",
        "risk female male\n" + CLEAN,
        "sep=;\n" + EUROPEAN,
        CLEAN.replace("risk,female,male", '"Risk (per year)",WOMEN,Males\nrate,n,n'),
        CLEAN + "Total,2615,2448.25\n",
        CLEAN.replace("10,0", "risk,female,male\n1e1,0.0"),
        CLEAN.replace("2315", '"2,315"'),
        EUROPEAN.replace("2315", "2.315").replace("2125", "2\u00a0125"),
        'x,male,risk,female\n"a,\nc",4,10,0\n,2125,1,2315\nd,319.25,2.5,300\nTotal,2448,13,2615',
        "| risk | female | male |\n|---|---|---|\n| 1 | 2315 | 2125 |\n|2.5|300|319.25|\n|10|0|4|",
    ],
)
def test_layouts(saved, text):
    assert saved(text) == EXPECTED


@settings(max_examples=150)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,"]),
    title=st.sampled_from(["", "Enquête 2020; female, male"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    columns=st.permutations(range(4)),
    order=st.permutations(range(4)),
)
def test_every_habit_at_once(saved, encoding, end, marks, title, case, columns, order):
    header, *rows = [[*line.split(","), "Zürich"] for line in CLEAN.split()]
    rows = [[*rows, [""] * 4][i] for i in order]
    lines = [
        marks[0].join(row[i].replace(".", marks[1]) for i in columns) for row in [header, *rows]
    ]
    assert saved(case(end.join([title, *lines])), encoding) == EXPECTED


def test_three_decimals_follow_the_delimiter_or_the_other_cells(saved):
    assert saved("risk,female,male\n1.125,1,1").risk == (1.125,)
    assert saved("risk;female;male\n1,125;1;1").risk == (1.125,)
    assert saved("risk\tfemale\tmale\n1.125\t0.5\t1").risk == (1.125,)
    assert saved("risk\tfemale\tmale\n1.125\t0,5\t1").risk == (1125,)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('risk,female,male\n"2,315",1,3', 2, "may be 2315 or 2.315"),
        ("risk,female,male\n1,1.420,1.310\n2.5,265,290", 2, "may be 1420 or 1.420"),
        ("risk;female;male\n2;265;290\n1;1,420;1,310", 3, "may be 1420 or 1.420"),
        ("risk;female;male\n\n1;2.315;3", 3, "ambiguous"),
        ("risk\tfemale\tmale\n1\t2,315\t3", 2, "ambiguous"),
        ("risk;female;male\n1,5;2;3\n2.5;2;3", 2, "throughout"),
        (CLEAN.replace("2.5", "2,5"), 3, "4 cells and the header has 3"),
        (CLEAN.replace("300", ""), 3, "female is empty"),
        (CLEAN.replace(",4", ""), 4, "male is empty"),
        (CLEAN.replace("300", "nan"), 3, "not a number"),
        (CLEAN.replace("2.5", "#N/A"), 3, "not a number"),
        (CLEAN.replace("300", "-3"), 3, "female is -3, which is negative"),
        (CLEAN.replace("300", "1e999"), 3, "too large"),
        (CLEAN.replace("10,", "10+,"), 4, "an open class"),
        (CLEAN.replace("10,", "1,"), 4, "also given at line 2"),
        (CLEAN.replace("2.5,300,", "x;2.5;300;"), 3, "not a number"),
        (CLEAN.replace("2125", '2125,"note'), 2, "not closed"),
        (CLEAN + "Total,3000,2448.25", 5, "add up to 2615"),
        (CLEAN.replace(",male", ",mal"), 1, "no column male"),
        (CLEAN.replace(",male", ",male,Male"), 1, "more than one column"),
        (CLEAN.partition("\n")[2], 1, "no header"),
    ],
)
def test_a_message_names_the_file_the_line_and_the_cause(saved, text, line, cause):
    with pytest.raises(InputError, match=rf"mine\.csv.* line {line}\b") as caught:
        saved(text)
    assert cause in str(caught.value)


def test_the_number_of_classes_is_limited(saved):
    rows = ["risk,female,male", *(f"{n},1,1" for n in range(MAX_CLASSES + 1))]
    assert len(saved("\n".join(rows[:-1])).risk) == MAX_CLASSES
    with pytest.raises(InputError, match="limit"):
        saved("\n".join(rows))


@settings(max_examples=200)
@given(st.integers(0, len(CLEAN)), st.text('019,;.-e"\t\n #x\0', max_size=6))
def test_a_damaged_table_gives_classes_or_a_message(saved, at, damage):
    with contextlib.suppress(InputError):
        classes = saved(CLEAN[:at] + damage + CLEAN[at:])
        assert list(classes.risk) == sorted(set(classes.risk))
        assert min(classes.female + classes.male) >= 0


def test_harmonic_balance_on_classes(load):
    table = {"risk": [3, 1], "female": [0, 10], "male": [5, 15]}
    scenario = load(population={"table": table, "balance": "harmonic"})
    assert scenario.class_offers("F") == pytest.approx([15, 0], rel=1e-15)
    assert scenario.class_offers("M") == pytest.approx([7.5, 7.5], rel=1e-15)
    assert "multiplied by 1.5 and men's by 0.5" in scenario.balancing


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"risk": [1, 2], "female": [1], "male": [1, 2]}, "differ in length"),
        ({"risk": [1], "female": [1]}, "no column male"),
        ({"risk": [1], "female": [0], "male": [1]}, "women's total of partnerships is zero"),
    ],
)
def test_faults_of_an_inline_table(load, table, cause):
    with pytest.raises(InputError, match=cause):
        load(population={"table": table})


def test_the_example_has_a_gap_and_a_class_with_no_women(examples):
    people = asympt.scenario(examples / "survey.toml").population
    assert 9 not in people.risk
    assert (people.female[-1], people.male[-1]) == (0, 2)

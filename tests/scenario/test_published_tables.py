"""Tables as surveys, R, pandas and spreadsheets give them. Each holds the people of `CLASSES`."""

import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.special import expit

import asympt
from asympt import AccuracyWarning, InputError

CLASSES = {
    "risk": [1, 2, 3.5, 12],
    "female": [1400, 400, 150, 50],
    "male": [1000, 300, 200, 100],
}
LABELS = ["1", "2", "3-4", "10–14"]
ROWS = list(zip(LABELS, CLASSES["female"], CLASSES["male"], strict=True))
FRAME = pd.DataFrame(CLASSES)
LONG = FRAME.melt("risk", var_name="sex", value_name="count")
WITH_NONE = "risk,female,male\n0,410,380\n1,1420,1310\n2,265,290\n3.5,137,197\n7,46,94\n15,8,31\n"


def lines(header, form, *after):
    """In `form`, r is the class, f and m the counts, p and q their percentages, i the row."""
    rows = (
        form.format(r=r, f=f, m=m, p=f / 20, q=m / 16, i=i + 1) for i, (r, f, m) in enumerate(ROWS)
    )
    return "\n".join([header, *rows, *after])


PLAIN = lines("partners,F,M", "{r},{f},{m}")


def scenario_of(table, infection=None, **keys):
    population = {"table": table, "balance": "harmonic", **keys}
    tables = {"population": population, "acceptance": {"eps": 0.5, "a": 1}}
    return asympt.scenario(tables | {"infection": infection or {}})


def table_of(scenario):
    return scenario.to_dict()["population"]["table"]


@pytest.fixture
def read(tmp_path):
    def saved(text, **keys):
        (tmp_path / "mine.csv").write_text(text, encoding="utf-8")
        return scenario_of(tmp_path / "mine.csv", **keys)

    return saved


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        lines("Number of partners in past year,Women (n),Men (n)", '{r},"{f:,}","{m:,}"'),
        lines("partners,female_n,female_pct,male_n,male_pct", "{r},{f},{p},{m},{q}"),
        lines("partners\tF\t%\tM\t%", "{r}\t{f:,}\t{p}\t{m:,}\t{q}"),
        lines("partners,Women,%,Men,%,Total", "{r},{f},{p},{m},{q},9"),
        lines("Table 2\nPartners,Women,,Men,\n,%,n,%,n", "{r},{p},{f},{q},{m}"),
        lines(",Women,,Men,\nPartners,n,%,n,%", "{r},{f},{p},{m},{q}", "Total,2000,100,1600,100"),
        lines("partners,Women n (%),Men n (%)", "{r},{f} ({p}),{m} ({q}%)"),
        lines("partners,women,men", "{r},{p}%,{q}%", "Total,100%,100%", "N,2000,1600"),
        lines("partners,women,men", "{r},{p} (1-2),{q} (1-2)", "Base,2000,1600", "Mean,1.6,2.2"),
        lines('partners,"Women, % (n=2,000)","Men, % (n=1,600)"', "{r},{p},{q}"),
        lines("partners,F,M", "{r},{f},{m}", "Refused,30,<5", "Don't know,20,0", "Total,2050,1600"),
        lines("sex,partners,count", "F,{r},{f}\nMale,{r},{m}\nAll,{r},9", "F,Total,2000"),
        lines("id;Gender;partners;weight", "{i};woman;{r};{f}\n{i};man;{r};{m}", "9;man;NA;7"),
        lines('"partners" "F" "M"', '"{i}" "{r}" {f} {m}'),
        lines("partners\tF\tM", "{i}\t{r}\t{f}\t{m}"),
        lines('"sex" "partners" "n"', '"{i}" "F" "{r}" {f}\n"1{i}" "M" "{r}" {m}'),
        lines('"","partners","F","M"', '"{i}","{r}",{f},{m}'),
        PLAIN.replace("3-4", "3 to 4 partners").replace("\n1,", "\nOne,"),
    ],
)
def test_forms_of_one_table(read, text):
    assert table_of(read(text)) == {key: pytest.approx(x) for key, x in CLASSES.items()}


def test_what_was_assumed_is_noted_in_each_result(read):
    scenario = read(PLAIN + "\nRefused,30,12")
    results = scenario, asympt.rates(scenario), asympt.fit(scenario)
    for text in (" ".join(str(x).replace("#", "").split()) for x in results):
        assert "midpoints: 3-4 at 3.5, 10–14 at 12." in text
        assert "30 women and 12 men" in text


def test_percentages_alone_are_of_a_hundred_people(read):
    scenario = read(lines("partners,% women,% men", "{r},{p},{q}"))
    assert table_of(scenario)["female"] == [70, 20, 7.5, 2.5]
    assert "equally many" in scenario.notes[0]


@pytest.mark.parametrize("label", ["10+", "10 or more", "≥10", ">9", "more than 9"])
def test_an_open_class_needs_its_mean(read, label):
    text = PLAIN.replace("10–14", label)
    assert table_of(read(text, open_class_mean=12)) == CLASSES
    with pytest.raises(InputError, match=r"mine\.csv, line 5: .* open class.*open_class_mean ="):
        read(text)
    with pytest.raises(InputError, match="starts at 10"):
        read(text, open_class_mean=9)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (PLAIN.replace(",50,", ",<5,"), 5, "'<5', a suppressed count"),
        (PLAIN.replace(",50,100", ",*,*"), 5, "a suppressed count"),
        (PLAIN.replace(",50,", ",-,"), 5, "none or unknown"),
        (PLAIN.replace("3-4", "04-Mar"), 4, "a date"),
        (PLAIN + "\n2-14,600,600", 6, "overlaps"),
        (PLAIN.replace(",50,", ",5%,"), 2, "a count or a percentage"),
        ("partners,F %,M %\n1,60,40\n2,55,45\n3,30,70", 1, "shares of each row"),
        ("partners,F,M\n1,1400,1000,2400\n2,400,300,700", 1, "a row number, or else partners"),
        ("sex,partners,n\n1,1,20\n2,1,30", 2, "women or men"),
        ("sex,partners,cases\nF,1,20\nM,1,30", 1, "one respondent, or a class"),
        ("sex,partners,n,weight\nF,1,20,2\nM,1,30,2", 1, "'n' people or for 'weight'"),
        ("sex,partners,n\nF,1,20\nM,1,30\nF,1,4", 4, "also given at line 2"),
    ],
)
def test_a_doubt_names_the_line_and_the_readings(read, text, line, cause):
    with pytest.raises(InputError, match=rf"mine\.csv, line {line}\b") as caught:
        read(text)
    assert cause in str(caught.value)


def test_respondents_are_summed_as_pandas_sums_them(read):
    random = np.random.default_rng(1)
    people = pd.DataFrame(
        {
            "sex": random.choice(["F", "M", "other"], 300),
            "partners": random.choice([0, 1, 2, 5, np.nan], 300),
            "weight": random.uniform(0.5, 3, 300).round(3),
        }
    )
    sums = people.pivot_table("weight", "partners", "sex", aggfunc="sum")
    heads = pd.crosstab(people.partners, people.sex)
    for scenario, expected in [
        (read(people.to_csv()), sums),
        (scenario_of(people), sums),
        (scenario_of(people.drop(columns="weight")), heads),
        (scenario_of(people.groupby(["sex", "partners"]).size()), heads),
    ]:
        assert table_of(scenario)["female"] == pytest.approx(expected["F"].tolist())
        assert table_of(scenario)["male"] == pytest.approx(expected["M"].tolist())
    with pytest.warns(AccuracyWarning, match="line 4: partners is 99"):
        read("sex,partners\nF,1\nM,2\nM,99")


@pytest.mark.parametrize(
    "table",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.set_index("risk"),
        FRAME.assign(risk=pd.IntervalIndex.from_tuples([(0, 1), (1, 2), (2, 4), (9, 14)])),
        *(FRAME.to_dict(form) for form in ("dict", "list", "series", "records", "index", "split")),
        {"risk": FRAME.risk, "female": FRAME.female[::-1], "male": FRAME.male},
        LONG,
        LONG.pivot(index="risk", columns="sex"),
    ],
)
def test_forms_of_a_frame(table):
    assert table_of(scenario_of(table)) == CLASSES


def test_a_frame_is_not_guessed_at():
    with pytest.raises(InputError, match="no column risk"):
        scenario_of(FRAME.set_index("risk").to_dict())
    with pytest.raises(InputError, match="by label or by position"):
        scenario_of({"risk": CLASSES["risk"], "female": FRAME.female[::-1], "male": FRAME.male})
    with pytest.raises(InputError, match="row 3: male is empty"):
        scenario_of(FRAME.assign(male=[1, 2, 3, None]))
    with pytest.warns(AccuracyWarning, match="It may be 1400"):
        scenario_of(FRAME.assign(female=[1.4, 400, 150, 50], male=[1.0, 300, 200, 100]))


def test_a_workbook(tmp_path, monkeypatch):
    book, path = openpyxl.Workbook(), tmp_path / "mine.xlsx"
    book.active.append(["Read me"])
    shares = book.create_sheet("Shares")
    for row in [["Table 1"], [], ["Partners", "Women", "Men"], ["N", 2000, 1600]]:
        shares.append(row)
    for label, women, men in ROWS:
        shares.append([label, women / 2000, men / 1600])
        for cell in shares[shares.max_row][1:]:
            cell.number_format = "0.0%"
    book.save(path)
    assert table_of(scenario_of(path)) == CLASSES
    counts = book.create_sheet("Counts")
    for row in [["risk", "F", "M"], [1.125, 3, 4]]:
        counts.append(row)
    book.save(path)
    with pytest.raises(InputError, match="sheet 'Shares', and another on 'Counts'"):
        scenario_of(path)
    assert table_of(scenario_of(path, sheet="Counts"))["risk"] == [1.125]
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        scenario_of(path)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="pip install openpyxl"):
        scenario_of(path)


def test_prevalence_is_the_initial_state(read):
    text = "partners,F,M,prevalence F (%),prevalence M (%)\n1,30,10,2,6\n2,0,5,,50\n7,1,1,0,0"
    scenario = read(text)
    start = asympt.solve(scenario, model="exact", times=[0, 1]).V_F[0]
    assert start == pytest.approx([0.03, 0.5, 0], abs=1e-15)
    assert asympt.scenario(scenario.to_dict()) == scenario
    assert read(text, infection={"initial": 0.25}).initial * 4 == 1


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("risk,female,male,prevalence\n1,59,50,n/a\n2,29,33,0.1", "line 2.*not used"),
        ("risk,female,male,prevalence\n1,59,50,0.5\n2,29,33,30", "line 3.*30%.*not used"),
        ("risk,female (%),male (%)\n1,59,50\n2,29,33", "line 1.*88 for women.*head counts"),
    ],
)
def test_a_doubtful_column_warns_and_the_table_still_opens(read, text, doubt):
    with pytest.warns(asympt.AccuracyWarning, match=doubt):
        people = read(text).population
    assert (people.female, people.prevalence) == ((59, 29), None)


def test_a_fit_smooths_the_prevalence():
    shares = expit(-4 + 1.5 * np.log1p(FRAME.risk))
    initial = asympt.fit(FRAME.assign(prevalence=shares)).scenario.initial
    assert [float(initial.subs("r", r)) for r in FRAME.risk] == pytest.approx(shares.tolist())


def test_people_with_no_partners_do_not_spoil_a_fit(read):
    with_them = asympt.fit(read(WITH_NONE))
    without = asympt.fit(read(WITH_NONE.replace("0,410,380\n", "")))
    assert with_them.female.parameters == without.female.parameters
    assert with_them.female.misplaced < 0.015
    assert "410 women and 380 men with no partners" in with_them.notes[0]


def test_a_fit_keeps_to_the_ends_of_the_classes(tmp_path, cli):
    edges = np.array([0.5, 1.5, 2.5, 4.5, 9.5, 20.5])
    counts = -1e6 * np.diff(np.exp(-0.3 * edges))
    frame = pd.DataFrame({"partners": ["1", "2", "3-4", "5-9", "10+"], "F": counts, "M": counts})
    frame.to_csv(tmp_path / "mine.csv")
    options = "--family", "exponential", "--open-class-mean", 15, "--json"
    result = cli("fit", tmp_path / "mine.csv", *options).json
    assert result["edges"] == edges.tolist()
    assert result["female"]["parameters"]["rate"] == pytest.approx(0.3)

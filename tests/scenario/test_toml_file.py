import pytest

import asympt
from asympt import InputError

CLEAN = """\
# Zürich – été
[population]
range = [0.5, 50]
female = "r**-4"
male = "2*r**-4"

[acceptance]
eps = 0.25
a = -0.25
"""


@pytest.fixture
def saved(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
        return asympt.scenario(tmp_path / "mine.toml")

    return load


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(saved, encoding, end):
    assert saved(CLEAN.replace("\n", end), encoding) == saved(CLEAN)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("# Zürich", "My scenario, version 2\n\nZürich"),
        ("[population]", "[POPULATION]"),
        ("eps", "Eps"),
        ("eps", "ε"),
        (" = ", "\t=\t"),
        (" = ", "\u00a0= "),
        ("0.25", "0,25"),
        ("0.25", "0,25 # a quarter"),
        ("0.25", ".25"),
        ("0.25", "0.25;"),
        ("-", "−"),
        ("[0.5, 50]", "[0,5; 50]"),
        ('"r**-4"', "“r**-4”"),
        ('"r**-4"', '"r**-4";'),
        ("[population]", "```toml\nformat = 1\n[population]"),
    ],
)
def test_ways_of_typing(saved, old, new):
    assert saved(CLEAN.replace(old, new)) == saved(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("eps = 0.25", "eps = 1,250", 8, "ambiguous: write 1250 or 1.250"),
        ('"r**-4"', "r**-4", 4, 'needs quotation marks: female = "r**-4"'),
        ('"r**-4"', '"r**-4', 4, "not closed"),
        ("eps = 0.25", "eps: 0.25", 8, "key = value"),
        ("a = -0.25", "eps = 1", 9, "given twice"),
        ("50]", "50", 4, "closing bracket"),
        ("female", "femal", 4, "Did you mean 'female'?"),
        ("[acceptance]", "[aceptance]", 7, "Did you mean 'acceptance'?"),
        ("2*r**-4", "2*r**", 5, "Cannot read male"),
        ("2*r**-4", "-r", 5, "not negative"),
    ],
)
def test_a_message_names_the_file_the_line_and_the_cause(saved, old, new, line, cause):
    with pytest.raises(InputError, match=rf"mine\.toml, line {line}: ") as caught:
        saved(CLEAN.replace(old, new))
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("PK\x03\x04", "workbook"),
        ("a = [1,", "ends before"),
        ("a = 1\nb = '\0'", "line 2 holds a zero byte"),
        pytest.param("a = " + "[" * 5000, "too deep", id="deep"),
        pytest.param("a = " + "9" * 5000, "too long", id="long"),
    ],
)
def test_broken_files(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        saved(text)


def test_a_tables_path_starts_from_the_file_and_may_have_backslashes(saved, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "survey.csv").write_text("risk,female,male\n1,2,3\n")
    text = '[population]\ntable = "data\\survey.csv"\n[acceptance]\neps = 1\na = 1'
    assert saved(text).population.male == (3,)
    with pytest.raises(InputError, match=r"Cannot read .*other\.csv: No such file"):
        saved(text.replace("survey", "other"))

"""Run each page's examples in order, in an empty folder that holds a copy of examples/.

That is every python block, and every `asympt ...` line of an sh block. A toml or csv block whose
first line is `# NAME` is saved under that name. A text block that comes straight after an example
shows what it prints, with `...` for lines left out. A picture's title names the file that it is.
"""

import re
import shlex
import shutil
from decimal import Decimal
from pathlib import Path

import pytest
import sympy as sp

import asympt

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
NUMBER = re.compile(r"(\d+\.\d+(?:e[-+]?\d+)?)")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    """Each block's language and text, and the output that is shown for it."""
    pattern = r"^```(\w+)\n((?:(?!```).*\n)*)```\n(?:\n```text\n((?:(?!```).*\n)*)```$)?"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.M)


def pictures(page):
    return re.findall(r'!\[.*?\]\((\S+?)(?: "(.+?)")?\)', page.read_text(encoding="utf-8"))


def run_line(line, cli):
    words = shlex.split(line, comments=True)[1:]
    arguments, target = (words[:-2], words[-1]) if ">" in words else (words, None)
    run = cli(*arguments)
    assert run.code == 0, f"{line}\n{run.err}"
    if target:
        Path(target).write_text(run.out, encoding="utf-8")
    return run.out


def same_line(shown, printed):
    """The same words, and the same decimals to within 1 in the last place shown."""
    mine, theirs = (NUMBER.split(" ".join(line.split())) for line in (shown, printed))
    return mine[::2] == theirs[::2] and all(
        abs(float(a) - float(b)) <= 1.5 * 10.0 ** Decimal(a).as_tuple().exponent
        for a, b in zip(mine[1::2], theirs[1::2], strict=True)
    )


def is_shown_in(shown, printed):
    """Whether each run of lines between ellipses is printed, unbroken and in order."""
    lines = printed.splitlines()
    for part in re.split(r"^\.\.\.\n", shown, flags=re.M):
        run = part.splitlines()
        places = range(len(lines) - len(run) + 1)
        start = next((k for k in places if all(map(same_line, run, lines[k:]))), None)
        if start is None:
            return False
        lines = lines[start + len(run) :]
    return True


@pytest.mark.parametrize(
    ("shown", "agrees"),
    [
        ("a 1.51\n...\nc\n", True),
        ("a 1.53\n", False),
        ("a 1.50\nc\n", False),
        ("c\n...\nb\n", False),
    ],
)
def test_a_wrong_output_would_be_noticed(shown, agrees):
    assert is_shown_in(shown, "a 1.50\nb\nc\n") == agrees


@pytest.mark.filterwarnings("ignore:.*is not reliable")
@pytest.mark.parametrize(
    "page",
    [PAGES[0], *(pytest.param(page, marks=pytest.mark.slow) for page in PAGES[2:])],
    ids=name_of,
)
def test_examples_run_as_shown(page, tmp_path, monkeypatch, cli, capsys, request):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace, wrong = {"__name__": "__main__"}, []
    for language, text, shown in blocks(page):
        printed = shown
        if language == "python":
            exec(compile(text, page.name, "exec"), namespace)
            printed = capsys.readouterr().out
        elif language == "sh":
            lines = text.replace("\\\n", " ").splitlines()
            outputs = [run_line(line, cli) for line in lines if line.startswith("asympt ")]
            printed = "".join(outputs) if len(outputs) == len(lines) else shown
        elif name := re.match(r"# (\S+\.(?:toml|csv))\n", text):
            Path(name[1]).write_text(text[name.end() :], encoding="utf-8")
        if not is_shown_in(shown, printed):
            wrong.append(f"{text}prints\n{printed}")
    for target, written in pictures(page):
        assert not written or Path(written).is_file()
        if written and request.config.getoption("--update-pictures"):
            shutil.copy(written, page.parent / target)
    assert not wrong, "\n".join(wrong)


def covered():
    text = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.+) \| `(.+?)`(.*) \| (.+) \|$", text, re.M)
    assert len(rows) == text.count("\n| ") - 1 > 30
    return [pytest.param(*row[1:], id=row[0]) for row in rows]


@pytest.mark.slow
@pytest.mark.parametrize(("integrand", "rest", "method"), covered())
def test_the_table_says_what_expand_does(integrand, rest, method):
    limits = re.search(r"on \((.+), (.+?)\)(?:,|$)", rest.replace("∞", "oo"))
    arguments = (integrand, *(limits.groups() if limits else ()))
    options = {"terms": 2, "assume": ["x integer"] * ("whole x" in rest)}
    if method == "**refused**":
        assert sp.sympify(integrand).free_symbols  # So it is not refused for a typo.
        with pytest.raises(asympt.InputError):
            asympt.expand(*arguments, **options)
    else:
        assert asympt.expand(*arguments, **options).method == method


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\(([^)#:\s]+)[)# ]", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_each_picture_is_drawn_by_one_page():
    drawn = [Path(target).name for page in PAGES for target, written in pictures(page) if written]
    assert sorted(drawn) == sorted(path.name for path in (ROOT / "docs" / "pictures").iterdir())


def test_the_indexes_list_everything():
    readme, gallery, api = (
        (ROOT / name).read_text(encoding="utf-8")
        for name in ("README.md", "docs/gallery.md", "docs/api.md")
    )
    assert [page for page in map(name_of, PAGES[1:]) if f"({page})" not in readme] == []
    assert [x for x in (ROOT / "derivations").glob("*.py") if f"/{x.name})" not in gallery] == []
    assert [name for name in asympt.__all__ if f"`{name}" not in api] == []

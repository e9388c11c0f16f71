"""Run each page's examples in order, in an empty folder that holds a copy of examples/.

That is every python block, and every `asympt ...` line of an sh block. A toml or csv block whose
first line is `# NAME` is saved under that name.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


def run_line(line, cli):
    words = shlex.split(line, comments=True)[1:]
    arguments, target = (words[:-2], words[-1]) if ">" in words else (words, None)
    run = cli(*arguments)
    assert run.code == 0, f"{line}\n{run.err}"
    if target:
        Path(target).write_text(run.out, encoding="utf-8")


@pytest.mark.filterwarnings("ignore:.*is not reliable")
@pytest.mark.parametrize(
    "page",
    [PAGES[0], *(pytest.param(page, marks=pytest.mark.slow) for page in PAGES[1:])],
    ids=lambda page: page.name,
)
def test_examples_run(page, tmp_path, monkeypatch, cli):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if line.startswith("asympt "):
                    run_line(line, cli)
        elif name := re.match(r"# (\S+\.(?:toml|csv))\n", text):
            Path(name[1]).write_text(text[name.end() :], encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\(([^)#:\s]+)[)#]", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []

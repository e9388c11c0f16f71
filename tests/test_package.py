import ast
import shutil
import subprocess
import sys
import textwrap
import tomllib
from collections import Counter
from pathlib import Path

import pytest

import asympt

# A package may import from the rows below its own.
LAYERS = [
    {"_cli"},
    {"_report"},
    {"_verify"},
    {"_solvers", "_epidemics", "_codegen"},
    {"_rates", "_derivation"},
    {"_methods"},
    {"_theory", "_nonlocal"},
    {"_scenario"},
    {"_integrals", "mixing"},
    {"_typeset"},
    {"_formula"},
    {"_support"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


USES_OF_NEW_METHOD = """
import asympt
own = {"method": "own-risk"}
assert asympt.rates("surplus", at=5, **own).matched_M == 0.5
assert "own risk" in str(asympt.derive(**own))
assert asympt.codegen("surplus", lang="python", check=True, **own).check.status == "passed"
assert asympt.solve("surplus", model="closure", times=1, at=5, **own).method == "own-risk"
assert "own-risk" in asympt.regimes("surplus", at=5).errors
rows = asympt.verify("surplus", eps=[0.02, 0.01, 0.005], at=5, solutions=False).rows
assert [round(row.measured_order) for row in rows if row.method == "own-risk"] == [1, 1]
"""


def loaded_by(program):
    report = "import sys, atexit; atexit.register(lambda: print(*sys.modules))\n"
    run = subprocess.run([sys.executable, "-c", report + program], capture_output=True, check=True)
    return set(run.stdout.decode(errors="replace").splitlines()[-1].split())


def test_imports_run_one_way():
    root = Path(asympt.__file__).parent
    upward = []
    for path in root.glob("*/**/*.py"):
        package = path.relative_to(root).parts[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("asympt."):
                other = node.module.split(".")[1]
                if other != package and DEPTH[other] <= DEPTH[package]:
                    upward.append((path.name, node.module))
    assert upward == []


def test_a_class_name_has_one_meaning():
    root = Path(asympt.__file__).parent
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in root.rglob("*.py"))
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []


@pytest.mark.slow
def test_a_new_method_is_one_file_and_one_line(tmp_path):
    package = shutil.copytree(Path(asympt.__file__).parent, tmp_path / "asympt")
    guide = (Path(__file__).parents[1] / "CONTRIBUTING.md").read_text(encoding="utf-8")
    example = textwrap.dedent(guide.split("```python\n")[1].split("```")[0])
    (package / "_methods" / "own_risk.py").write_text(example, encoding="utf-8")
    registry = package / "_methods" / "__init__.py"
    text = registry.read_text(encoding="utf-8")
    registry.write_text(text.replace("EXPANSIONS = (", 'EXPANSIONS = ("own-risk", '), "utf-8")
    subprocess.run([sys.executable, "-c", USES_OF_NEW_METHOD], cwd=tmp_path, check=True)


def test_help_imports_nothing_heavy():
    loaded = loaded_by("from asympt._cli.app import main; main(['--help'])")
    assert "typer" in loaded
    assert not loaded & {"sympy", "matplotlib", "numpy", "numba", "mpmath"}


def test_mixing_imports_no_sympy():
    assert "sympy" not in loaded_by("import asympt.mixing, asympt.mixing._exact.solver")


def test_ci_installs_each_lower_bound():
    root = Path(__file__).parents[1]
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["tables"]
    lines = (root / ".ci" / "oldest.txt").read_text().splitlines()
    pinned = {line.removesuffix(".0") for line in lines} | set(lines)
    assert {each.replace(">=", "==") for each in needed} <= pinned

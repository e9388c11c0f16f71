import ast
import subprocess
import sys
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
    {"_theory"},
    {"_scenario"},
    {"_integrals", "mixing"},
    {"_typeset"},
    {"_formula"},
    {"_support"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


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


def test_help_imports_nothing_heavy():
    loaded = loaded_by("from asympt._cli.app import main; main(['--help'])")
    assert "typer" in loaded
    assert not loaded & {"sympy", "matplotlib", "numpy", "numba", "mpmath"}


def test_mixing_imports_no_sympy():
    assert "sympy" not in loaded_by("import asympt.mixing, asympt.mixing._exact.solver")


@pytest.mark.parametrize("name", asympt.__all__)
def test_public_names_are_documented(name):
    assert getattr(asympt, name).__doc__

"""What a program can rely on, as sets of short strings. Only the public interface is used.

To pin a release, run this file with that release installed and name a new folder beside it.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import shlex
import sys
import tempfile
import warnings
from pathlib import Path

import typer

import asympt
from asympt._cli import app

QUICK = "--eps 0.04,0.02 --at 4"
INTEGRAL = "'exp(-x*t)/(1 + a*t)' --from 0 --to oo --terms 2 --assume 'a > 0'"
# Each runs with --json in a folder that holds the saved files.
COMMANDS = [
    f"verify surplus {QUICK} --out out",
    "derive",
    "derive surplus --method layer",
    "derive --method layer --order 1",
    "rates surplus --at 4",
    "rates survey.toml",
    "regimes surplus --at 4 --out out",
    "solve surplus --times 100 --at 4 --out out",
    f"expand {INTEGRAL} --check --values a=2",
    "codegen surplus --lang python --check --out out/rates.py",
    "codegen --method layer --order 1 --out out/rates.c",
    "codegen --integrand 'exp(-x*t)/(1 + t)' --from 0 --to oo --lang rust",
    "errata",
    "simulate gonorrhea --out out",
    "simulate si --times 1 --rtol 0.05 --out out",
    "scenario surplus",
    "scenario survey.toml",
    "fit survey.csv --out out/fitted.toml --plot",
    "reproduce --out out",
]
# Results that have no public name, but whose attributes are documented.
RESULTS = [
    "asympt.verify('surplus', eps=[0.04, 0.02], at=4, solutions=False).rows[0]",
    "asympt.derive('surplus').steady_state['F']",
    "asympt.expand('exp(-x*t)', 0, 1).check()",
    "asympt.codegen(asympt.expand('exp(-x*t)', 0, 1), lang='python', check=True).check",
    "asympt.regimes('surplus', at=4).ranges[0]",
    "asympt.scenario('surplus').population",
    "asympt.scenario('survey.toml').population",
]
EXAMPLES = ("sia", "gonorrhea", "pairs", "pairs-infection", "si", "risk-age")
SCENARIOS = ("kirschner1996", "surplus", "kirschner-morgan1998")
OPERATORS = [f"__{r}{op}__" for op in ("add", "sub", "mul", "truediv", "pow") for r in ("", "r")]


def arguments(name, function):
    """A line for each argument. One that is required has a line to say so."""
    for place, (key, given) in enumerate(inspect.signature(function).parameters.items()):
        if not key.startswith("_"):
            position = "by name" if given.kind is given.KEYWORD_ONLY else f"at {place}"
            plain = isinstance(given.default, str | int | float | tuple | None)
            yield f"{name}({key}) {position}"
            if given.default is given.empty:
                yield f"{name}({key}) is required"
            elif plain:
                yield f"{name}({key}) = {given.default!r}"


def members(name, kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [base for base in kind.__mro__ if base.__module__.startswith("asympt")]
    for key in {*fields, *(key for base in own for key in vars(base))}:
        if key == "default_assumptions":
            continue
        if not key.startswith("_") or key in (*OPERATORS, "__neg__"):
            yield f"{name}.{key}"
            if key not in fields and inspect.isfunction(method := getattr(kind, key)):
                yield from arguments(f"{name}.{key}", method)


def names(name, module):
    public = getattr(module, "__all__", None) or [
        key
        for key, value in vars(module).items()
        if key[0] != "_" and getattr(value, "__module__", None) == module.__name__
    ]
    for key in public:
        value, full = getattr(module, key), f"{name}.{key}"
        yield full
        if inspect.ismodule(value):
            yield from names(full, value)
        elif inspect.isclass(value):
            yield from members(full, value)
            builtin = (base.__name__ for base in value.__mro__ if base.__module__ == "builtins")
            yield from (f"{full} is a {base}" for base in builtin)
        else:
            yield from arguments(full, value)


def flags():
    program = typer.main.get_command(app._build())
    for name, command in {"": program, **program.commands}.items():
        for place, option in enumerate(command.params):
            spellings = [*option.opts, *option.secondary_opts]
            for word in spellings if spellings[0][0] == "-" else [f"argument {place}"]:
                yield f"asympt {name} {word}"
                if option.required:
                    yield f"asympt {name} {word} is required"
                elif option.default is not None:
                    yield f"asympt {name} {word} = {option.default!r}"


def run(line):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.suppress(SystemExit):
        app.main(shlex.split(line))
    return out.getvalue()


def keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)


def outputs(line):
    """The JSON keys, generated functions, files and CSV columns that a command gives."""
    result = json.loads(run(f"{line} --json"))
    yield from keys("json", result)
    yield from (f"function {name}" for name in result.get("functions", ()))
    for path in Path("out").glob("*"):
        yield f"file {path.name}"
        if path.suffix == ".csv":
            header = path.read_text(encoding="utf-8").splitlines()[0].split(",")
            yield from (f"{path.name} column {place}: {name}" for place, name in enumerate(header))
        if path.suffix == ".h":
            lines = path.read_text(encoding="utf-8").splitlines()
            yield from (line for line in lines if line.startswith(("void ", "double ")))


def describe(part, saved):
    """One part of the surface: "python", "flags", or an entry of RESULTS or COMMANDS."""
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        warnings.catch_warnings(action="ignore", category=asympt.AccuracyWarning),
    ):
        for path in saved.glob("survey.*"):
            Path(path.name).write_bytes(path.read_bytes())
        if part in RESULTS:
            return set(members("result", type(eval(part))))
        whole = {"python": lambda: names("asympt", asympt), "flags": flags}
        return set(whole[part]() if part in whole else outputs(part))


def contents(path):
    """What a saved file means: the whole of it as read, and numbers that depend on all of it."""
    with warnings.catch_warnings(action="ignore", category=asympt.AccuracyWarning):
        if path.stem in EXAMPLES:
            result = asympt.simulate(path, times=[1], rtol=0.05)
            totals = {name: float(counts[-1].sum()) for name, counts in result.counts.items()}
            return {"read": result.model, "numbers": [result.R0 or 0, *totals.values()]}
        scenario = asympt.scenario(path)
        rates = asympt.rates(scenario, at=2)
        return {"read": scenario.to_dict(), "numbers": [rates.lambda_F[0], rates.lambda_M[0]]}


def record(folder):
    folder.mkdir()
    for path in (Path(__file__).parents[2] / "examples").glob("survey.*"):
        (folder / path.name).write_bytes(path.read_bytes())
    os.chdir(folder)
    written = {f"{name}.toml": f"simulate --example {name}" for name in EXAMPLES}
    written |= {f"{name}.toml": f"scenario {name}" for name in SCENARIOS}
    for name, line in (written | {"table.toml": "scenario survey.toml"}).items():
        Path(name).write_text(run(line), encoding="utf-8")
    run("fit survey.csv --out fitted.toml")
    parts = ["python", "flags", *RESULTS, *COMMANDS]
    pins = {
        "surface": {part: sorted(describe(part, folder)) for part in parts},
        "files": {path.name: contents(path) for path in sorted(folder.glob("*.toml"))},
    }
    Path("pins.json").write_text(json.dumps(pins, indent=0) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]).absolute())

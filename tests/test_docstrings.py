"""What `help()` and the API reference show: every argument and field, and examples that run."""

import dataclasses
import doctest
import inspect
import re
from functools import cached_property

import pytest

import asympt

SLOW = {"asympt.reproduce"}


def public(prefix, module):
    for key in module.__all__:
        name, value = f"{prefix}.{key}", getattr(module, key)
        yield name, value
        if inspect.ismodule(value):
            yield from public(name, value)
        elif inspect.isclass(value):
            own = (base for base in value.__mro__ if base.__module__.startswith("asympt"))
            for member, found in (pair for base in own for pair in vars(base).items()):
                is_shown = member[0] != "_" or member == "__call__"
                if is_shown and (callable(found) or isinstance(found, property | cached_property)):
                    yield f"{name}.{member}", getattr(value, member)


PUBLIC = dict(public("asympt", asympt))
FUNCTIONS = [name for name, x in PUBLIC.items() if inspect.isfunction(x)]
WITH_EXAMPLES = [name for name, x in PUBLIC.items() if ">>>" in (x.__doc__ or "")]


def listed(value, section):
    found = re.search(rf"^{section}:\n((?: .*\n?)+)", inspect.getdoc(value), re.M)
    return re.findall(r"^    \**(\w+):", found[1], re.M) if found else []


def test_everything_public_is_documented_without_files_that_the_wheel_lacks():
    assert [name for name, x in PUBLIC.items() if not x.__doc__] == []
    outside = re.compile(r"\b(docs|derivations|examples|tests|benchmarks)/|README|the manual")
    assert [name for name, x in PUBLIC.items() if outside.search(x.__doc__)] == []


def test_no_property_starts_as_if_it_named_its_type():
    """Sphinx takes whatever comes before a colon for the type."""
    found = (name for name, x in PUBLIC.items() if isinstance(x, property | cached_property))
    assert [name for name in found if ":" in PUBLIC[name].__doc__.splitlines()[0]] == []


def test_each_argument_is_described():
    def arguments(name):
        return [key for key in inspect.signature(PUBLIC[name]).parameters if key != "self"]

    assert {name: listed(PUBLIC[name], "Args") for name in FUNCTIONS} == {
        name: arguments(name) for name in FUNCTIONS
    }


def test_each_field_is_described():
    missing = [
        f"{name}.{field.name}"
        for name, kind in PUBLIC.items()
        if dataclasses.is_dataclass(kind)
        for field in dataclasses.fields(kind)
        if field.name[0] != "_"
        and field.name not in listed(kind, "Attributes")
        and f"`{field.name}" not in kind.__doc__
    ]
    assert missing == []


def test_each_function_has_an_example():
    functions = [name for name in FUNCTIONS if "." not in PUBLIC[name].__qualname__]
    assert len(functions) > 30
    assert [name for name in functions if name not in WITH_EXAMPLES] == []


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in WITH_EXAMPLES],
)
def test_the_example_runs_as_shown(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"asympt": asympt}
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, names, name, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0

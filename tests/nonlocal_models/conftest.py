import json
from pathlib import Path

import pytest

import asympt

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())
GAUSSIAN = "exp(-z**2/2)/sqrt(2*pi)"


def tables(equations, J=GAUSSIAN, initial="1 + cos(x)/2", space=(0, "2*pi", "periodic"), **values):
    """MEAN stands for the average of u under the kernel J."""
    equations = equations if isinstance(equations, dict) else {"u": equations}
    mean = "integrate(J((y - x)/eps)/eps*u(y), y)"
    return {
        "space": {"range": list(space[:2]), "boundary": space[2]},
        "parameters": {"eps": 0.2} | values,
        "kernels": {"J": J, "L": "exp(-Abs(z))/2"},
        "equations": {name: side.replace("MEAN", mean) for name, side in equations.items()},
        "initial": initial if isinstance(initial, dict) else dict.fromkeys(equations, initial),
    }


@pytest.fixture
def make_tables():
    return tables


@pytest.fixture
def make_model():
    return lambda *arguments, **options: asympt.model(tables(*arguments, **options))


@pytest.fixture(scope="session", params=REFERENCE, ids=lambda case: case["name"])
def reference(request):
    case = request.param
    return case, asympt.model(tables(case["equations"], case["kernel"], case["initial"]))

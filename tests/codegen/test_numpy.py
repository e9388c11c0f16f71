"""How the Python module treats arrays."""

import re

import numpy as np
import pytest

import asympt


@pytest.fixture(
    scope="module", params=[("kirschner1996", "printed"), ("surplus", "layer")], ids=str
)
def module(request):
    scenario, method = request.param
    source = asympt.codegen(scenario, method=method, lang="python").source
    imported = re.findall(r"^\s*(?:import|from) (\w+)", source, re.MULTILINE)
    assert imported == ["functools", "inspect", "math", "numpy"]
    namespace = {}
    exec(source, namespace)
    return namespace


def test_numbers_give_numbers(module):
    C, K = module["coefficients"](2, eps=0.1)
    assert len(C) == len(K) == 6
    assert all(isinstance(value, float) for value in (*C, *K, module["steady_exponent_F"](0.1)))


@pytest.mark.parametrize("size", [0, 5, 20_001])
def test_arguments_broadcast_at_any_size(module, size):
    r, eps = np.linspace(1, 50, size)[:, None], [0.01, 0.1]
    results = np.array(module["coefficients"](r, eps))
    assert results.shape == (2, 6, size, 2)
    for i in range(size)[:: size // 4 + 1]:
        np.testing.assert_array_equal(
            results[..., -1 - i, 1], module["coefficients"](r[-1 - i, 0], 0.1)
        )


def test_no_result_shares_memory_with_another_or_with_an_argument(module):
    r = np.linspace(1, 50, 9)
    C, K = module["coefficients"](r, 0.1)
    arrays = [r, *C, *K]
    assert not any(np.shares_memory(a, b) for i, a in enumerate(arrays) for b in arrays[:i])


def test_integers_do_not_overflow(module):
    got = module["coefficients"](np.array([100_000], dtype=np.int32), 0.1)
    np.testing.assert_array_equal(got, module["coefficients"]([1e5], 0.1))

"""Machines that are not the developer's: no home folder, a legacy code page, threads, pipes."""

import io
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest

import asympt


def test_numba_needs_no_cache():
    """With no locator, Numba is as it is where neither the package nor a home can be written to."""
    program = (
        "from numba.core.caching import CacheImpl; CacheImpl._locator_classes = []\n"
        "import asympt.mixing._exact.solver\n"
        "from asympt.mixing._exact.drain import taken_share; print(taken_share(50.0))"
    )
    assert float(subprocess.check_output([sys.executable, "-c", program])) == 1


def test_threads_leave_the_precision_alone():
    def expanded(n):
        return asympt.expand(f"exp(-x*(exp(t) - {n}*t))", "-oo", "oo", terms=3).expansion

    before = mpmath.mp.prec, sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as pool:
            results = list(pool.map(expanded, range(2, 14)))
    finally:
        sys.setswitchinterval(before[1])
    assert mpmath.mp.prec == before[0]
    assert results == list(map(expanded, range(2, 14)))


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
@pytest.mark.parametrize(
    ("result", "expected"),
    [
        (lambda: asympt.derive(method="layer"), "lambda_F"),
        (lambda: asympt.rates("surplus", at=5, method="smooth"), " = 0.04"),
        (lambda: asympt.solve("surplus", at=5, times=1), " = 0.04"),
        (lambda: asympt.expand("exp(-x*t)/(1 + λ*t)", 0, 1, assume="λ > 0"), "lambda"),
        (lambda: asympt.simulate("gonorrhea"), "R0"),
    ],
)
@pytest.mark.filterwarnings("ignore::asympt.AccuracyWarning")
def test_results_print_in_a_legacy_code_page(encoding, result, expected, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    print(result())
    text = stream.buffer.getvalue().decode(encoding)
    assert expected in text and "\\u" not in text


def test_help_and_messages_spell_out_greek_letters():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    command = [sys.executable, "-m", "asympt", "rates", "--help"]
    assert b"lambda_F and lambda_M" in subprocess.check_output(command, env=environment)


@pytest.mark.parametrize(("failure", "code"), [(ZeroDivisionError, 3), (KeyboardInterrupt, 130)])
def test_only_a_failed_check_exits_1(cli, monkeypatch, failure, code):
    def broken(*_):
        raise failure

    monkeypatch.setattr(asympt, "scenario", broken, raising=False)
    assert cli("scenario", "surplus").code == code


@pytest.mark.skipif(os.name != "posix", reason="a closed pipe is reported otherwise on Windows")
def test_a_closed_pipe_is_no_failed_check():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "asympt", "scenario", "surplus"]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")

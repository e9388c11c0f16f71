import inspect
import pickle

import numpy as np
import pytest

import asympt
from asympt import InputError
from asympt._support.wording import command_line

CALLS = {
    "derive": ["surplus"],
    "errata": [],
    "fit": ["survey.csv"],
    "monotone_iteration": ["surplus"],
    "rates": ["surplus"],
    "regimes": ["surplus"],
    "reproduce": ["report"],
    "simulate": ["gonorrhea"],
    "solve": ["surplus"],
    "verify": ["surplus"],
    "verify_formula": ["1/x", "1/(1 + x)"],
}


@pytest.mark.parametrize(
    ("written", "in_python"),
    [
        ("Give both limits (--from and --to).", "Give both limits (lower= and upper=)."),
        ("If g'(0) is, try --assume 'a > 0'.", "If g'(0) is, try assume='a > 0'."),
        ("As with --minimum 0 or --minimum t0.", "As with minimum=0 or minimum='t0'."),
        ("Raise the limit (--time-limit).", "Raise the limit (time_limit=)."),
        ("It is what --check measures.", "It is what check=True measures."),
        ("Cannot read 'x --alpha' or x--beta.", "Cannot read 'x --alpha' or x--beta."),
    ],
)
def test_a_message_names_a_flag_only_on_the_command_line(written, in_python):
    assert str(pickle.loads(pickle.dumps(InputError(written)))) == in_python
    with command_line():
        assert str(InputError(written)) == written


def test_a_note_names_the_argument_or_the_flag(cli):
    with pytest.warns(asympt.AccuracyWarning) as caught:
        solution = asympt.solve("surplus", times=1, at=5)
    assert caught[0].filename == __file__
    assert "check=True" in str(solution) and "--" not in str(solution).rpartition("---")[2][3:]
    assert "--check" in cli("solve", "surplus", "--times", 1, "--at", 5).out


@pytest.mark.parametrize("name", CALLS)
def test_every_option_refuses_the_wrong_type(name):
    function = getattr(asympt, name)
    for option, given in inspect.signature(function).parameters.items():
        if given.kind is given.KEYWORD_ONLY:
            with pytest.raises(InputError, match=f"^{option} must be"):
                function(*CALLS[name], **{option: object()})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"check": "no"}, "check must be True or False, not 'no'"),
        ({"order": "2"}, "order must be a whole number"),
        ({"eps": np.array([0.1])}, "eps must be a number"),
        ({"at": {3: 2.0, 4: 5.0}}, "at must be a list of numbers, not a dict"),
    ],
)
def test_a_near_miss_is_not_guessed_at(options, message):
    with pytest.raises(InputError, match=message):
        asympt.rates("surplus", **options)


def test_numpy_values_are_of_the_right_type():
    options = {"order": np.int64(2), "eps": np.float32(0.03125), "check": np.False_}
    assert asympt.rates("surplus", method="layer", at=np.array(5), **options).eps == 0.03125

import pytest

from asympt import InputError
from asympt._support.files import staged_directory, write_text


@pytest.mark.parametrize("failure", [KeyboardInterrupt, RuntimeError])
def test_a_failed_run_leaves_earlier_output_whole(tmp_path, failure):
    write_text(tmp_path / "data.csv", "earlier")
    with pytest.raises(failure), staged_directory(tmp_path) as scratch:
        (scratch / "data.csv").write_text("half")
        raise failure
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("data.csv", "earlier")
    ]


def test_missing_folders_are_made(tmp_path):
    write_text(tmp_path / "a" / "b" / "λ.txt", "ε\n")
    assert (tmp_path / "a" / "b" / "λ.txt").read_bytes() == "ε\n".encode()


def test_a_file_in_the_way_is_named(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="taken is a file"):
        write_text(tmp_path / "taken" / "data.csv", "")

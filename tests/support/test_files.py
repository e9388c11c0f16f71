import os
import tempfile
from pathlib import Path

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


posix = pytest.mark.skipif(os.name != "posix", reason="links, modes and pipes are POSIX's")


@posix
@pytest.mark.parametrize("elsewhere", [None, "/dev/shm"])
def test_a_link_is_followed_and_the_mode_is_kept(tmp_path, elsewhere):
    if elsewhere and not os.access(elsewhere, os.W_OK):
        pytest.skip("there is no second disk to write to")
    with tempfile.TemporaryDirectory(dir=elsewhere) as folder:
        real, link = Path(folder, "real.csv"), tmp_path / "link.csv"
        real.write_text("earlier")
        real.chmod(0o750)
        link.symlink_to(real)
        write_text(link, "new")
        assert link.is_symlink() and list(real.parent.iterdir()) == [real]
        assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o750)


@posix
def test_a_link_to_a_missing_file_makes_it(tmp_path):
    (tmp_path / "link").symlink_to("real")
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "real").read_text() == "new"


@posix
def test_a_pipe_is_written_into_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_text(pipe, "new")
        assert pipe.is_fifo() and reader.read() == "new"

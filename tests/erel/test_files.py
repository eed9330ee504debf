import errno
import os
from pathlib import Path

import pytest

import erel
from erel.files import check_writable, probe, replacing, write_text


def test_a_folder_is_probed_with_one_try_that_leaves_nothing(tmp_path, monkeypatch):
    probe(tmp_path)
    assert list(tmp_path.iterdir()) == []

    tries = []

    def refuse(*arguments):
        tries.append(arguments)
        raise PermissionError

    # The tests may run as a user whom no folder refuses.
    with monkeypatch.context() as patch:
        patch.setattr("os.open", refuse)
        with pytest.raises(PermissionError):
            probe(tmp_path)
    assert len(tries) == 1


def test_what_a_killed_writer_left_goes_with_the_next_write_of_that_file(tmp_path):
    with replacing(tmp_path / "log.csv") as left, replacing(tmp_path / "other.csv") as running:
        left.touch()
        running.touch()
    left.touch()
    running.touch()
    left.with_name(f"{left.name}-parts").mkdir()
    write_text(tmp_path / "log.csv", "new")
    assert {path.name for path in tmp_path.iterdir()} == {"log.csv", "other.csv", running.name}


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    with pytest.raises(erel.ErelError, match="device or pipe"):
        write_text(tmp_path / "pipe.csv", "")
    assert (tmp_path / "pipe.csv").is_fifo()


def test_an_output_can_be_checked_before_the_work(tmp_path, monkeypatch):
    (tmp_path / "old.csv").write_text("old")
    check_writable(tmp_path / "old.csv")
    check_writable(tmp_path / "new" / "folder" / "new.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    for path in (tmp_path, tmp_path / "old.csv" / "new.csv"):
        with pytest.raises(erel.ErelError, match="cannot be written"):
            check_writable(path)

    def as_on_windows(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(erel.ErelError, match="close it if another program has it open"):
        check_writable(tmp_path / "old.csv")

import errno
import hashlib
import json
import os
import shutil
import signal
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import discovery
import erel
from discovery.output.overwriting import INCOMPLETE
from tests.reference import EXAMPLE, words

LOG = words(amnx=50, bmny=40, amx=5, by=3, _=2)


@pytest.fixture(scope="module")
def large():
    mine = erel.SDFA(0, [(0, "b", 1, 1), (1, "y", 2, 1)])
    return discovery.discover(LOG, 40, trials=10, holdout=0.2, keep="m", compare={"mine": mine})


@pytest.fixture(scope="module")
def small():
    return discovery.discover(LOG, 12, trials=5, split=False)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_saved_frontier_loads_whole_and_saves_again(tmp_path, large, small):
    for frontier in (large, small):
        frontier.save(tmp_path / "first")
        loaded = discovery.Frontier.load(tmp_path / "first")
        assert loaded == frontier
        loaded.save(tmp_path / "second")
        assert discovery.Frontier.load(tmp_path / "second") == frontier


def test_a_second_run_leaves_no_stale_models_and_keeps_the_users_files(tmp_path, large, small):
    large.save(tmp_path / "used")
    mine = {"notes.txt": b"mine", "models/mine.json": b"mine too"}
    for name, data in mine.items():
        (tmp_path / "used" / name).write_bytes(data)
    small.save(tmp_path / "used")
    small.save(tmp_path / "fresh")
    assert contents(tmp_path / "used") == contents(tmp_path / "fresh") | mine
    assert not (tmp_path / "used" / "plain").exists()


@pytest.mark.parametrize("name", ["model.json", "run.json", "models/size-0003.json", "models"])
def test_a_file_that_no_run_wrote_is_not_replaced(tmp_path, small, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("{}")
    with pytest.raises(erel.ErelError, match="in the way"):
        small.save(tmp_path)
    assert contents(tmp_path) == {name: b"{}"}


def test_a_model_that_the_user_has_changed_is_not_replaced(tmp_path, large, small):
    large.save(tmp_path)
    erel.write_model(large[0].model, tmp_path / "model.json")
    before = contents(tmp_path)
    with pytest.raises(erel.ErelError, match=r"model\.json .* has changed"):
        small.save(tmp_path)
    assert contents(tmp_path) == before


def test_an_edited_list_of_files_cannot_remove_others(tmp_path, small):
    small.save(tmp_path / "out")
    (tmp_path / "precious").write_text("mine")
    run = json.loads((tmp_path / "out" / "run.json").read_text())
    digest = hashlib.sha256(b"mine").hexdigest()[:16]
    run["files"] |= {"../precious": digest, str(tmp_path / "precious"): digest}
    (tmp_path / "out" / "run.json").write_text(json.dumps(run))
    small.save(tmp_path / "out")
    assert (tmp_path / "precious").read_text() == "mine"


def save_with(frontier, folder, monkeypatch, method, trouble):
    """Save, and call `trouble(number, paths)` before each use of this method of a path."""
    real, calls = getattr(Path, method), count()

    def troubled(path, argument):
        trouble(next(calls), (path, argument))
        return real(path, argument)

    with monkeypatch.context() as patch:
        patch.setattr(Path, method, troubled)
        frontier.save(folder)


@pytest.fixture
def quick_report(monkeypatch):
    def report(result, **_):
        return {"report.html": str(result.picked.size)}

    monkeypatch.setattr("discovery.output.report.report_files", report)


@pytest.mark.usefixtures("quick_report")
@pytest.mark.parametrize("method", ["write_bytes", "replace"])
def test_a_failure_at_any_step_of_saving_leaves_the_earlier_run(
    tmp_path, large, small, monkeypatch, method
):
    large.save(tmp_path)
    before = contents(tmp_path)
    for step in count():

        def fail(number, _, step=step):
            if number == step:
                raise OSError(errno.ENOSPC, "No space left on device")

        try:
            save_with(small, tmp_path, monkeypatch, method, fail)
            break
        except erel.ErelError as error:
            assert "No space left" in str(error)
            assert contents(tmp_path) == before
    assert step > 5


@pytest.mark.usefixtures("quick_report")
def test_a_run_that_is_killed_while_saving_mixes_no_files_says_so_and_is_mended(
    tmp_path, large, small, monkeypatch
):
    small.save(tmp_path / "fresh")
    large.save(tmp_path / "out")
    old, new, moments = contents(tmp_path / "out"), contents(tmp_path / "fresh"), []

    def copy(number, _):
        if number % 4 == 0:
            moments.append(shutil.copytree(tmp_path / "out", tmp_path / str(number)))

    save_with(small, tmp_path / "out", monkeypatch, "replace", copy)
    assert len(moments) > 5
    for folder in moments:
        left = {name: data for name, data in contents(folder).items() if name[0] != "."}
        if left != old:
            assert b"Run `discover` again" in left.pop(INCOMPLETE)
            with pytest.raises(erel.ErelError, match="ended while writing"):
                discovery.Frontier.load(folder)
            del left["run.json"]
            assert left.items() <= old.items() or left.items() <= new.items()
        small.save(folder)
        assert contents(folder) == new


@pytest.mark.usefixtures("quick_report")
def test_a_ctrl_c_while_saving_waits_until_the_folder_is_whole(tmp_path, large, small, monkeypatch):
    small.save(tmp_path / "fresh")
    large.save(tmp_path / "out")

    def press(number, _):
        if number == 4:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        save_with(small, tmp_path / "out", monkeypatch, "replace", press)
    assert contents(tmp_path / "out") == contents(tmp_path / "fresh")


def test_a_ctrl_c_while_drawing_leaves_the_models_and_says_what_is_missing(
    tmp_path, large, small, monkeypatch
):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    large.save(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("discovery.output.report.report_files", interrupted)
        small.save(tmp_path)
    assert discovery.Frontier.load(tmp_path) == small
    assert not (tmp_path / "report.html").exists()
    assert "the report and the pictures are missing" in (tmp_path / INCOMPLETE).read_text()
    small.save(tmp_path)
    assert not (tmp_path / INCOMPLETE).exists()


@pytest.mark.usefixtures("quick_report")
@pytest.mark.parametrize("name", ["frontier.csv", "run.json", "report.html"])
def test_with_a_file_open_in_excel_the_old_run_stays_and_the_new_one_goes_beside_it(
    tmp_path, large, cli, monkeypatch, name
):
    large.save(tmp_path / "out")
    before, replace = contents(tmp_path / "out"), Path.replace

    def as_on_windows(source, target):
        if tmp_path / "out" / name in (source, target):
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    options = "--budget", 20, "--trials", 0, "--out", tmp_path / "out"
    code, out, err = cli("discover", "--log", EXAMPLE, *options)
    assert code == 0
    assert f"{name} cannot be replaced" in err
    assert f"Written to {tmp_path / 'out-2'}" in out
    assert contents(tmp_path / "out") == before
    assert discovery.Frontier.load(tmp_path / "out-2").settings["budget"] == 20


@pytest.mark.usefixtures("quick_report")
def test_no_file_is_made_in_a_private_folder(tmp_path, small, monkeypatch):
    """On Windows a folder made with mode 700 gets a private ACL, and its files take that along."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode: (modes.append(mode), mkdir(path, mode)))
    small.save(tmp_path / "out")
    assert set(modes) == {0o777}


def test_numpy_settings_and_named_model_files_can_be_saved(tmp_path, small):
    small.save(tmp_path)
    keywords = {"holdout": np.float32(0.25), "split": np.False_, "seed": np.int8(1), "trials": 0}
    frontier = discovery.discover(LOG, compare={"old": tmp_path / "model.json"}, **keywords)
    frontier.save(tmp_path)
    assert discovery.Frontier.load(tmp_path).comparisons[0].size == small.picked.size


def test_a_newer_folder_is_neither_read_nor_overwritten(tmp_path, small):
    (tmp_path / "run.json").write_text('{"format": "erel-run", "version": 99}')
    for action in (discovery.Frontier.load, small.save):
        with pytest.raises(erel.ErelError, match=r"format 99.*upgrade erel"):
            action(tmp_path)


def test_a_damaged_folder_is_an_error_of_ours(tmp_path, small):
    small.save(tmp_path)
    shutil.rmtree(tmp_path / "models")
    with pytest.raises(erel.ErelError, match="size-00"):
        discovery.Frontier.load(tmp_path)
    (tmp_path / "frontier.csv").write_text("size;bits\n3;1\n")
    with pytest.raises(erel.ErelError, match="damaged"):
        discovery.Frontier.load(tmp_path)


def test_a_frontier_is_a_sequence_a_frame_and_a_table(large):
    frame = large.to_frame()
    assert frame["bits"].tolist() == [point.bits for point in large]
    assert frame["model"].iloc[-1] == large[-1].model == large.best().model
    assert large.best(size=large[1].size - 1) is large[0]
    with pytest.raises(erel.ErelError, match=f"the smallest has {large[0].size}"):
        large.best(size=3)
    (marked,) = [line.split() for line in str(large).splitlines() if line.startswith("→")]
    assert marked[1:3] == [str(large.picked.size), f"{large.picked.bits:.3f}"]

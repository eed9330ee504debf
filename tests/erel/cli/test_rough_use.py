"""Closed pipes, full disks, signals, awkward labels, and what Windows does differently."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import click
import pytest
from rich.cells import cell_len

import discovery
import erel
from erel.cli import tables
from erel.cli.log_options import LogSource
from erel.cli.terminal import console
from erel.wording import Table, one_line
from tests.reference import EXAMPLE, ROOT

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and limits on files")


def process(package, *arguments, **streams):
    command = [sys.executable, "-c", f"from {package}.cli import main; main()", *arguments]
    return subprocess.Popen(map(str, command), cwd=ROOT, text=True, **streams)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.json"
    erel.write_model(discovery.discover(EXAMPLE, 60, trials=0).picked.model, path)
    return path


def test_a_pipe_that_nobody_reads_does_not_lose_the_run(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    options = "--log", EXAMPLE, "--budget", 20, "--trials", 0, "--out", tmp_path
    with process("discovery", *options, stdout=writing, stderr=writing) as run:
        os.close(writing)
    assert run.returncode == 0
    assert (tmp_path / "report.html").exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_standard_output_on_a_full_disk_is_a_one_line_error(model):
    for arguments in (["--help"], ["score", "--log", EXAMPLE, "--model", model]):
        with Path("/dev/full").open("w") as full:
            run = process("erel", *arguments, stdout=full, stderr=subprocess.PIPE)
        (line,) = run.communicate()[1].splitlines()
        assert line.startswith("error: standard output cannot be written: No space left")
        assert run.returncode == 2


@contextmanager
def room_for(size):
    """Writing fails beyond this size, as on a full disk."""
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@posix
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(
    ("command", "ending"),
    [
        *(("cases", ending) for ending in ("csv", "csv.gz", "parquet", "xlsx")),
        *(("simulate", ending) for ending in ("csv", "xes.gz", "parquet")),
        *(("draw", ending) for ending in ("svg", "png")),
        ("retune", "pnml"),
    ],
)
def test_a_full_disk_is_an_error_that_leaves_the_old_file(cli, tmp_path, model, command, ending):
    (out := tmp_path / f"out.{ending}").write_text("old")
    more = {"simulate": ("--cases", 1000), "draw": ()}.get(command, ("--log", EXAMPLE))
    with room_for(500):
        code, _, err = cli("erel", command, "--model", model, *more, "--out", out)
    name = "a temporary file" if command == "draw" else f"{out}: cannot be written"
    assert (code, err.splitlines()[-1]) == (2, f"error: {name}: File too large")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@posix
@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_sigterm_leaves_no_part_file(tmp_path, model, ending):
    options = "--model", model, "--cases", 10**8, "--out", tmp_path / f"log.{ending}"
    with process("erel", "simulate", *options, stderr=subprocess.PIPE) as run:
        try:
            while run.poll() is None and not any(p.stat().st_size for p in tmp_path.iterdir()):
                time.sleep(0.01)
        finally:
            run.terminate()
        assert "Traceback" not in run.communicate()[1]
    assert run.returncode == -signal.SIGTERM
    assert not list(tmp_path.iterdir())


def test_running_out_of_memory_is_a_one_line_error(cli, monkeypatch):
    monkeypatch.setattr(LogSource, "read", lambda *_, **__: bytearray(2**62))
    code, _, err = cli("erel", "info", "--log", EXAMPLE)
    assert code == 2
    assert err.startswith("error: out of memory;")
    assert err.count("\n") == 1


def test_on_windows_a_star_is_a_file_pattern_only_where_files_are_named(cli, monkeypatch, model):
    class Windows:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    monkeypatch.setattr(click.core, "os", Windows())
    monkeypatch.chdir(model.parent)
    Path("Close notes.txt").touch()
    Path("copy.json").write_bytes(model.read_bytes())
    options = "score", "--log", EXAMPLE, "--json", "--without"
    starred = cli("erel", *options, "Close*", "--model", "*.json")
    assert starred.out.count("\n") == 2
    assert (
        starred.out
        == cli("erel", *options, "Close order", "--model", "copy.json", "model.json").out
    )


AWKWARD = ["x" * 5000, "two\r\nlines\tand\u2028more", "\u202eturned\x1b[31m", "שלום", "受注" * 30]


@pytest.mark.parametrize("width", [30, 80])
def test_no_label_breaks_a_table(capsys, monkeypatch, width):
    (screen := console()).width = width
    monkeypatch.setattr(tables, "console", lambda: screen)
    rows = [(label, "1,234,567", "12.5%") for label in AWKWARD]
    tables.print_table(Table(("activity", "cases", "a\nb" * 200), rows))
    text = capsys.readouterr().out
    lines = text.rstrip("\n").split("\n")
    assert len(lines) < 25
    assert len({cell_len(line) for line in lines}) == 1
    assert sum(line.split()[-2:] == ["1,234,567", "12.5%"] for line in lines) == len(AWKWARD)
    assert not set(text) & set("\r\t\x1b\u2028\u202e")
    assert "שלום\u200e" in text


def test_long_labels_that_differ_in_their_ends_stay_apart():
    first, second = (one_line("Approve " * 50 + end, 30) for end in ("request", "invoice"))
    assert (first, second) == ("Approve Approve App…ve request", "Approve Approve App…ve invoice")

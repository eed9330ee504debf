import signal
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from erel.cli.terminal import run

SHARED = Path(__file__).resolve().parents[2] / "shared"

# A shell's background job ignores Ctrl-C, and the tests that press it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    """The folder of public logs and other tools' example files, beside the checkout."""
    if not (SHARED / "logs").is_dir():
        pytest.skip("needs the public logs and examples in ../shared")
    return SHARED


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run `erel` or `discover` in this process: `cli("erel", "info", "--log", path)`."""

    def call(program, *arguments):
        if program == "erel":
            from erel.cli import command
        else:
            from discovery.cli import command
        monkeypatch.setattr(sys, "argv", [program, *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            run(command)
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return call

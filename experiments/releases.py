"""Running a released commit beside the working tree, to time one against the other."""

import compileall
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import NamedTuple

from experiments.measuring import Measurement, measure

RELEASE = "ade1893"
_ROOT = Path(__file__).resolve().parents[1]
_PACKAGES = ("erel", "discovery")
_COMMANDS = {"erel": "erel.cli", "discover": "discovery.cli"}


class Tree(NamedTuple):
    """One version of the source. Both run with this environment's libraries."""

    name: str
    folder: Path

    def python(self, code: str, *arguments: object, **env: str) -> Measurement:
        """Measure some code, run in a process of its own."""
        command = [sys.executable, "-P", "-c", code, *arguments]
        return measure(command, env={"PYTHONPATH": str(self.folder), **env})

    def run(self, program: str, *arguments: object, **env: str) -> Measurement:
        """Measure `erel` or `discover`."""
        return self.python(f"from {_COMMANDS[program]} import main; main()", *arguments, **env)


WORKING = Tree("now", _ROOT)


@contextmanager
def released(commit: str = RELEASE) -> Iterator[Tree]:
    """The commit's source, out of git. Its first `discover` compiles the kernels."""
    with tempfile.TemporaryDirectory() as folder:
        archive = ["git", "-C", str(_ROOT), "archive", commit, *_PACKAGES]
        packed = subprocess.run(archive, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=packed, check=True)
        # Both sides get their bytecode, as an installation does.
        for package in product((Path(folder), _ROOT), _PACKAGES):
            compileall.compile_dir(Path(*package), quiet=1)
        yield Tree(commit, Path(folder))

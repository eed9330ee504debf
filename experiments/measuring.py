"""What the experiments share: measuring a whole process, and writing a table of results."""

import csv
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

RESULTS = Path(__file__).resolve().parents[1] / "results"
_SAMPLE_SECONDS = 0.1


class Measurement(NamedTuple):
    """One run of a command, start-up included. `peak_mb` is resident memory in 10⁶ bytes,
    that of its child processes included.
    """

    seconds: float
    cpu_seconds: float
    peak_mb: float
    output: str


def measure(command: Sequence[object], *, env: Mapping[str, str] | None = None) -> Measurement:
    """Run a command to its end, with `env` added to the environment. Needs Linux or macOS.

    On Linux the peak is never below that of the calling process, so keep the caller small.
    Raises `RuntimeError`, with the command's standard error, if it fails.
    """
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        start = time.perf_counter()
        process = subprocess.Popen(words, stdout=out, stderr=err, env={**os.environ, **(env or {})})
        with ThreadPoolExecutor(1) as watcher:
            together = watcher.submit(_peak_with_children, process.pid, ended := threading.Event())
            try:
                _, status, usage = os.wait4(process.pid, 0)
                seconds = time.perf_counter() - start
            finally:
                ended.set()
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if process.returncode:
            raise RuntimeError(f"{words} exited with {process.returncode}:\n{err.read()}")
        alone = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        peak_bytes = max(alone, together.result())
        return Measurement(seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6, out.read())


def _peak_with_children(pid: int, ended: threading.Event) -> int:
    """The most bytes that a process and its children held at once, where Linux tells."""
    peak = 0
    while not ended.wait(_SAMPLE_SECONDS):
        with suppress(OSError):
            children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
            # Proportional sizes count a page that they share only once.
            sizes = (Path(f"/proc/{p}/smaps_rollup").read_text() for p in (pid, *children))
            if children:
                kibibytes = (re.findall(r"^Pss: *(\d+)", size, re.M) for size in sizes)
                peak = max(peak, 1024 * sum(map(int, chain(*kibibytes))))
    return peak


def write_results(name: str, rows: Sequence[Mapping[str, object]]) -> Path:
    """Write rows to `results/NAME.csv` and return its path. A column that a row lacks is empty."""
    path = RESULTS / f"{name}.csv"
    path.parent.mkdir(exist_ok=True)
    columns = list(dict.fromkeys(column for row in rows for column in row))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return path

"""Fitting a search into the memory that is free."""

import ctypes
import math
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from discovery.search.pool import LAG
from discovery.search.worker import Worker
from discovery.settings import Settings
from erel import ErelError, EventLog
from erel.wording import counted

# The share of the free memory that the workers may take. The archives and threads need some too.
_WORKERS_SHARE = 0.8
# A tolerant map lists every activity, and a run holds a map and its file for each size and stage.
_BYTES_A_LISTED_ACTIVITY = 30
_PROC, _CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")


def affordable_jobs(
    jobs: int, new_worker: Callable[[], Worker[Any]], log: EventLog, settings: Settings
) -> int:
    """So many of the jobs as memory allows, with a warning if that is fewer.

    Raises `ErelError` if there is not enough for one worker, or for the models that it would find.
    """
    free = free_memory()
    try:
        # A new worker's arrays are zeros, which take no memory until they are written.
        needed = new_worker().nbytes / _WORKERS_SHARE
    except MemoryError:
        needed = math.inf
    listing = sum(len(name) + _BYTES_A_LISTED_ACTIVITY for name in log.activities)
    models = settings.tolerant * (1 + settings.split) * settings.budget * listing
    if (least := max(needed, models)) >= free:
        amount = f"about {_gigabytes(least)} of" if least < math.inf else "more"
        there = f", and {_gigabytes(free)} is free" if free < math.inf else ""
        raise ErelError(
            f"a budget of {settings.budget} with {len(log.activities):,} activities needs {amount} "
            f"memory{there}; lower --budget, or use --top-activities"
        )
    if min(jobs, LAG) * needed <= free:
        return jobs
    fewer = int(free / needed)
    warnings.warn(
        f"Each thread needs about {_gigabytes(needed)} of memory and {_gigabytes(free)} is free, "
        f"so the search uses {counted(fewer, 'thread')}. The result is the same.",
        stacklevel=4,
    )
    return fewer


def free_memory() -> float:
    """The bytes that this process may still take; infinite where the system does not tell."""
    limits = [math.inf]
    for source in (_machine, _container, _own_limits):
        with suppress(OSError, ValueError, LookupError):
            limits += source()
    return max(min(limits), 0)


def _machine() -> Iterator[float]:
    if sys.platform == "win32":
        # MEMORYSTATUSEX begins with its length. Its fifth word is what can still be committed.
        status = (ctypes.c_uint64 * 8)(64)
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            yield status[4]
    elif sys.platform == "linux":
        info = _figures(_PROC / "meminfo")
        yield 1024 * (info["MemAvailable"] + info["SwapFree"])
    else:
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _container() -> Iterator[float]:
    """The room in each control group that holds this process. Their file caches can make way."""
    for line in (_PROC / "self/cgroup").read_text().splitlines():
        _, controller, place = line.split(":", 2)
        if controller in ("", "memory"):
            limit, used = ("limit_in_bytes", "total_rss") if controller else ("max", "anon")
            for group in (Path(place), *Path(place).parents):
                folder = _CGROUPS / controller / group.relative_to("/")
                with suppress(OSError, ValueError):
                    most = int((folder / f"memory.{limit}").read_text())
                    yield most - _figures(folder / "memory.stat")[used]


def _own_limits() -> Iterator[float]:
    """What `ulimit -v` and `ulimit -d` leave."""
    limits, status = _figures(_PROC / "self/limits"), _figures(_PROC / "self/status")
    for limit, used in (("Max address space", "VmSize"), ("Max data size", "VmData")):
        if limit in limits:
            yield limits[limit] - 1024 * status[used]


def _figures(path: Path) -> dict[str, int]:
    """The first number of each line of a Linux status file, by the words before it."""
    lines = re.findall(r"^(\w+(?: [a-z]+)*):?[ \t]+(\d+)", path.read_text(), re.MULTILINE)
    return {name: int(number) for name, number in lines}


def _gigabytes(size: float) -> str:
    return f"{size / 1e9:.2g} GB" if size < 1e10 else f"{size / 1e9:,.0f} GB"

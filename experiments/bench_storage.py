"""What a database costs the search, and what a second worker gains. Writes results/storage.csv.

Each worker is a process that has read BPIC 2012 and loaded its libraries. `seconds` run from then
until the last worker's search has ended, with all its reading and writing of the study. Connecting
and creating the tables comes before, once; `opening_seconds` has it with its imports, and
`ratio_with_opening` counts it in. The sides take turns; seconds are medians, and a ratio is the
median of those within each round.
"""

import multiprocessing
import tempfile
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from operator import truediv
from statistics import median
from threading import Barrier
from typing import NamedTuple

import erel
from discovery.progress import Stop
from discovery.search.run import Search
from discovery.search.spaces import ready
from discovery.search.studies import study  # noqa: F401 (every side needs Optuna)
from discovery.search.studies.storage import opened_storage
from discovery.settings import Settings
from experiments.measuring import write_results
from experiments.postgres import running, server_programs
from experiments.public_logs import log_files

# A long run evens out a slow spell by itself.
ROUNDS, SHARED_ROUNDS = 7, 3
# Every worker runs the sweeps itself, so a long study gains more from sharing than a default one.
SHARED_TRIALS = (200, 1000)


class Timing(NamedTuple):
    """The seconds of a search, and of opening its storage."""

    search: float
    opening: float


def work(
    log: erel.EventLog, settings: Settings, jobs: int, url: str | None, start: Barrier
) -> Timing:
    """One worker's search, begun together with the others'."""
    ready(settings, lambda: None)
    opening = time.perf_counter()
    with opened_storage(url) as storage:
        opening = time.perf_counter() - opening
        start.wait(timeout=300)
        began = time.perf_counter()
        search = Search(log, settings, jobs=jobs, stop=Stop(), report=lambda _: None)
        search.run(storage=storage)
        if search.storage_error:
            raise RuntimeError(search.storage_error)
        return Timing(time.perf_counter() - began, opening)


def timed(
    log: erel.EventLog, settings: Settings, url: str | None, *, workers: int, jobs: int
) -> Timing:
    """The timing of the worker that ends last."""
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(workers, context) as pool:
        start = manager.Barrier(workers)
        futures = [pool.submit(work, log, settings, jobs, url, start) for _ in range(workers)]
        return max(future.result() for future in futures)


def in_turn(sides: Mapping[str, Callable[[], Timing]], rounds: int) -> list[dict[str, object]]:
    """A row for each side, with its time as a ratio to that of the first."""
    by_side = list(zip(*([run() for run in sides.values()] for _ in range(rounds)), strict=True))
    first, whole = [timing.search for timing in by_side[0]], list(map(sum, by_side[0]))
    return [
        {
            "side": side,
            "rounds": rounds,
            "seconds": round(median(t.search for t in timings), 2),
            "ratio": round(median(map(truediv, (t.search for t in timings), first)), 2),
            "opening_seconds": round(median(t.opening for t in timings), 2),
            "ratio_with_opening": round(median(map(truediv, map(sum, timings), whole)), 2),
        }
        for side, timings in zip(sides, by_side, strict=True)
    ]


def with_sqlite(log: erel.EventLog, rounds: int = ROUNDS) -> list[dict[str, object]]:
    """A default search on two threads, without storage and with a new SQLite file."""
    with tempfile.TemporaryDirectory() as folder:
        urls = (f"sqlite:///{folder}/{number}.db" for number in count())
        sides = {
            "no storage": lambda: timed(log, Settings(), None, workers=1, jobs=2),
            "SQLite": lambda: timed(log, Settings(), next(urls), workers=1, jobs=2),
        }
        return in_turn(sides, rounds)


def with_postgresql(
    log: erel.EventLog, trials: int, rounds: int = SHARED_ROUNDS
) -> list[dict[str, object]]:
    """A new study on a local server, run by one worker of one thread and by two."""
    programs = server_programs()
    if programs is None:
        raise RuntimeError("PostgreSQL's server programs are not installed")

    def run(workers: int) -> Timing:
        with running(programs) as server:
            return timed(log, Settings(trials=trials), server.url, workers=workers, jobs=1)

    name = f"PostgreSQL, {trials} trials"
    return in_turn(
        {f"{name}, 1 worker": lambda: run(1), f"{name}, 2 workers": lambda: run(2)}, rounds
    )


def main() -> None:
    """Run both benchmarks."""
    log = erel.read_log(log_files(__doc__)["bpic2012"])
    shared = [row for trials in SHARED_TRIALS for row in with_postgresql(log, trials)]
    print(write_results("storage", with_sqlite(log) + shared).read_text())


if __name__ == "__main__":
    main()

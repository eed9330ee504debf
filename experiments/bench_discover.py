"""The whole `discover` command against the last release, and `--tolerant` against the default.

Writes results/discover_speed.csv. Every run is a process of its own, and the two sides take
turns. Seconds are medians, and a ratio is the median of those within each round.
"""

import shutil
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from itertools import count
from operator import truediv
from pathlib import Path
from statistics import median

from experiments.measuring import Measurement, write_results
from experiments.public_logs import log_files
from experiments.releases import WORKING, Tree, released

# Long runs even out a slow spell by themselves.
ROUNDS, LONG_ROUNDS = 5, 2
TEN_TIMES = """
import sys, erel
log = erel.read_log(sys.argv[1], timestamps=True)
erel.simulate_to_file(erel.read_model(sys.argv[2]), sys.argv[3], 10 * log.traces, timing_from=log)
"""
Run = Callable[[], Measurement]


def in_turn(case: str, sides: Mapping[str, Run], rounds: int) -> list[dict[str, object]]:
    """A row for each side, with its time as a ratio to that of the side before it."""
    runs: dict[str, list[Measurement]] = {side: [] for side in sides}
    for _ in range(rounds):
        for side, run in sides.items():
            runs[side].append(run())
    rows: list[dict[str, object]] = []
    before: list[float] = []
    for side, measured in runs.items():
        seconds = [each.seconds for each in measured]
        ratios = list(map(truediv, seconds, before))
        rows.append(
            {"case": case, "side": side, "rounds": rounds, "seconds": round(median(seconds), 2)}
            | {"peak_mb": round(max(each.peak_mb for each in measured))}
            | ({"ratio": round(median(ratios), 2)} if ratios else {})
        )
        before = seconds
        print(rows[-1], flush=True)
    return rows


def main() -> None:
    """Measure every log with a warm cache, one with an empty cache, and a large simulated one."""
    files, rows = log_files(__doc__), []
    with released() as release, tempfile.TemporaryDirectory() as scratch:
        caches = (f"{scratch}/cache-{number}" for number in count())

        def discover(tree: Tree, log: Path, *more: str, cold: bool = False) -> Measurement:
            cache = next(caches) if cold else f"{scratch}/cache"
            shutil.rmtree(Path(scratch, tree.name), ignore_errors=True)
            arguments = "--log", log, "--out", Path(scratch, tree.name), *more
            return tree.run("discover", *arguments, NUMBA_CACHE_DIR=cache)

        def both(log: Path, *, cold: bool = False) -> dict[str, Run]:
            return {t.name: partial(discover, t, log, cold=cold) for t in (release, WORKING)}

        def tolerant(log: Path) -> dict[str, Run]:
            return {"now, --tolerant": partial(discover, WORKING, log, "--tolerant")}

        for compile_kernels in (both(files["helpdesk"]) | tolerant(files["helpdesk"])).values():
            compile_kernels()
        for name, log in files.items():
            rows += in_turn(name, both(log) | tolerant(log), ROUNDS)
        rows += in_turn("helpdesk, empty cache", both(files["helpdesk"], cold=True), LONG_ROUNDS)

        large = Path(scratch, "large.xes.gz")
        discover(WORKING, files["bpic2012"])
        WORKING.python(
            TEN_TIMES, files["bpic2012"], Path(scratch, WORKING.name, "model.json"), large
        )
        rows += in_turn("ten times bpic2012", both(large), LONG_ROUNDS)
    write_results("discover_speed", rows)


if __name__ == "__main__":
    main()

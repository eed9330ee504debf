"""The whole `discover` command beside pm4py, and `--tolerant` beside the default.

Writes results/discover_speed.csv. pm4py does far less: it reads the log and counts one
directly-follows graph. Every run is a process of its own, and the sides take turns. Seconds are
medians, and a ratio is the median of those within each round.
"""

import shutil
import sys
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from statistics import median

from experiments.measuring import Measurement, measure, write_results
from experiments.public_logs import log_files

# Long runs even out a slow spell by themselves.
ROUNDS, LONG_ROUNDS = 3, 1
_DISCOVER = "from discovery.cli import main; main()"
_PM4PY = """
import sys, pandas, pm4py
path = sys.argv[1]
if path.endswith(".csv"):
    log = pandas.read_csv(path, dtype=str)
    log["time:timestamp"] = pandas.to_datetime(log["time:timestamp"], format="ISO8601", utc=True)
else:
    log = pm4py.read_xes(path, variant="iterparse")
pm4py.discover_dfg(log)
"""
_TEN_TIMES = """
import sys, erel
log = erel.read_log(sys.argv[1], timestamps=True)
erel.simulate_to_file(erel.read_model(sys.argv[2]), sys.argv[3], 10 * log.traces, timing_from=log)
"""
Run = Callable[[], Measurement]


def in_turn(case: str, sides: Mapping[str, Run], rounds: int) -> list[dict[str, object]]:
    """A row for each side, with its time as a ratio to that of the first."""
    runs = [{side: run() for side, run in sides.items()} for _ in range(rounds)]
    first = next(iter(sides))
    rows: list[dict[str, object]] = [
        {
            "case": case,
            "side": side,
            "rounds": rounds,
            "seconds": round(median(run[side].seconds for run in runs), 2),
            "peak_mb": round(max(run[side].peak_mb for run in runs)),
            "ratio": round(median(run[side].seconds / run[first].seconds for run in runs), 2),
        }
        for side in sides
    ]
    print(*rows, sep="\n", flush=True)
    return rows


def main() -> None:
    """Measure every log with a warm cache, one with an empty cache, and a large simulated one."""
    files, rows = log_files(__doc__), []
    with tempfile.TemporaryDirectory() as scratch:
        out, large = Path(scratch, "out"), Path(scratch, "large.xes.gz")

        def discover(log: Path, *more: str) -> Measurement:
            shutil.rmtree(out, ignore_errors=True)
            command = [sys.executable, "-c", _DISCOVER, "--log", log, "--out", out, *more]
            return measure(command, env={"NUMBA_CACHE_DIR": f"{scratch}/cache"})

        def ours(log: Path) -> dict[str, Run]:
            default = partial(discover, log)
            return {"discover": default, "discover --tolerant": partial(default, "--tolerant")}

        cold = in_turn("helpdesk, empty cache", ours(files["helpdesk"]), 1)
        for name, log in files.items():
            peer = {"pm4py": partial(measure, [sys.executable, "-c", _PM4PY, log])}
            # pm4py does not read a list of variants.
            rows += in_turn(name, ours(log) | ({} if log.suffix == ".slang" else peer), ROUNDS)
        discover(files["bpic2012"])
        measure([sys.executable, "-c", _TEN_TIMES, files["bpic2012"], out / "model.json", large])
        ten = in_turn("ten times bpic2012", {"discover": partial(discover, large)}, LONG_ROUNDS)
    write_results("discover_speed", rows + cold + ten)


if __name__ == "__main__":
    main()

"""The whole `discover` command against the time that pm4py needs merely to read BPIC 2012.

Writes results/discover_speed.csv. Every run is a process of its own; times are medians, and
a ratio is the median of those within each round.
"""

import sys
import tempfile
from collections.abc import Mapping, Sequence
from operator import truediv
from pathlib import Path
from statistics import median

from experiments.measuring import Measurement, measure, write_results
from experiments.public_logs import log_files

# The search phase is short, and so at the mercy of a slow spell.
ROUNDS, SEARCH_ROUNDS = 3, 9
DISCOVER = (sys.executable, "-c", "from discovery.cli import main; main()")
PM4PY = "import sys, pm4py; pm4py.read_xes(sys.argv[1], variant='iterparse')"
# Prints the seconds from the first sweep to the last trial. Given a folder, it uses SQLite.
SEARCH_PHASE = """
import sys, time, discovery
storage = f"sqlite:///{sys.argv[3]}/{time.time_ns()}.db" if sys.argv[3:] else None
began = {}
note = lambda progress: began.setdefault(progress.stage, time.perf_counter())
discovery.discover(sys.argv[1], jobs=int(sys.argv[2]), storage=storage, progress=note)
print(began["scoring"] - began["plain"])
"""
COMPILATION = """
import time
from discovery.search.strict.space import compile_kernels
start = time.perf_counter()
compile_kernels(lambda: None)
print(time.perf_counter() - start)
"""


def run_all(
    commands: Mapping[str, Sequence[object]], scratch: Path
) -> dict[str, list[Measurement]]:
    """Run the commands in turn, several times, so that a slow spell hits them all."""
    runs: dict[str, list[Measurement]] = {name: [] for name in commands}
    for repeat in range(SEARCH_ROUNDS):
        for name, command in commands.items():
            if repeat >= ROUNDS and SEARCH_PHASE not in command:
                continue
            cold = {"NUMBA_CACHE_DIR": str(scratch / f"cache{repeat}")}
            runs[name].append(measure(command, env=cold if name == "compilation" else None))
    return runs


def main() -> None:
    """Measure, and write each time with its ratio to the one that it is held against."""
    files, peer = log_files(__doc__), "pm4py reads bpic2012"
    python, bpic2012 = (sys.executable, "-c"), files["bpic2012"]
    with tempfile.TemporaryDirectory() as scratch:
        discover = (*DISCOVER, "--out", Path(scratch, "out"), "--log")
        commands: dict[str, tuple[Sequence[object], str]] = {
            peer: ((*python, PM4PY, bpic2012), peer)
        }
        commands |= {name: ((*discover, path), peer) for name, path in files.items()}
        for name in ("bpic2012", "bpic2015_1"):
            commands[f"{name} --budget 1000"] = (*discover, files[name], "--budget", 1000), name
        for name in ("bpic2012", "helpdesk"):
            for jobs in (1, 2):
                command = (*python, SEARCH_PHASE, files[name], jobs)
                commands[f"{name} search, --jobs {jobs}"] = command, f"{name} search, --jobs 2"
            stored = (*python, SEARCH_PHASE, files[name], 2, scratch)
            commands[f"{name} search, --storage"] = stored, f"{name} search, --jobs 2"
        commands["compilation"] = (*python, COMPILATION), peer
        commands["discover --help"] = (*DISCOVER, "--help"), peer
        commands["erel --help"] = (*python, "from erel.cli import main; main()", "--help"), peer
        measure((*python, COMPILATION))
        runs = run_all({name: command for name, (command, _) in commands.items()}, Path(scratch))

    def seconds(name: str) -> list[float]:
        self_timed = {SEARCH_PHASE, COMPILATION} & {*commands[name][0]}
        return [float(run.output) if self_timed else run.seconds for run in runs[name]]

    rows = [
        {"run": name, "seconds": round(median(seconds(name)), 2)}
        | {"ratio": round(median(map(truediv, seconds(name), seconds(against))), 2)}
        | {"against": against, "peak_mb": round(max(run.peak_mb for run in runs[name]))}
        for name, (_, against) in commands.items()
    ]
    print(write_results("discover_speed", rows).read_text())


if __name__ == "__main__":
    main()

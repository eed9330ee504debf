"""Sampling speed against pm4py's stochastic playout, and the memory of writing large logs.

Run as `python -m experiments.bench_simulation --logs FOLDER`; writes results/simulation_speed.csv
and results/simulation_memory.csv.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import erel
from experiments.graphs import full_graph
from experiments.measuring import measure, write_results
from experiments.public_logs import log_files

LOGS = ("helpdesk", "sepsis", "bpic2012")
OUR_CASES, PEER_CASES = 200_000, 300
REPEATS = 3
FILES = (
    (".csv", 100_000),
    (".csv", 1_000_000),
    (".parquet", 100_000),
    (".parquet", 1_000_000),
    (".xes.gz", 50_000),
    (".xes.gz", 200_000),
)


def events_per_second(draw: Callable[[], int]) -> float:
    """The best of a few runs of a function that returns how many events it drew."""
    rates = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        rates.append(draw() / (time.perf_counter() - start))
    return max(rates)


def speed(name: str, model: erel.ActionGraph) -> dict[str, object]:
    """Both tools draw a log with timestamps from one model, in memory."""
    net, initial, final, weights = erel.to_petri_net(model)
    from pm4py.algo.simulation.playout.petri_net.variants import stochastic_playout

    settings = {"smap": weights, "noTraces": PEER_CASES, "maxTraceLength": 10**6}
    ours = events_per_second(lambda: erel.simulate(model, OUR_CASES).events)
    theirs = events_per_second(
        lambda: sum(map(len, stochastic_playout.apply(net, initial, final, settings)))
    )
    return {
        "log": name,
        "model_size": model.size,
        "erel_events_per_second": round(ours),
        "pm4py_events_per_second": round(theirs),
        "times_as_fast": round(ours / theirs, 1),
    }


def memory(name: str, model: erel.ActionGraph, ending: str, cases: int) -> dict[str, object]:
    """The whole `erel simulate` process."""
    with tempfile.TemporaryDirectory() as folder:
        (source,) = erel.write_model(model, Path(folder, "model.json"))
        out = Path(folder, f"log{ending}")
        command = [sys.executable, "-c", "from erel.cli import main; main()", "simulate"]
        run = measure([*command, "--model", source, "--cases", cases, "--out", out])
        return {
            "log": name,
            "format": ending,
            "cases": cases,
            "file_mb": round(out.stat().st_size / 1e6),
            "seconds": round(run.seconds, 2),
            "peak_mb": round(run.peak_mb),
        }


def main() -> None:
    """Run both benchmarks."""
    logs = log_files(__doc__)
    models = {name: full_graph(erel.read_log(logs[name])) for name in LOGS}
    # Memory comes first, while this process is small: a child's peak is never below its parent's.
    longest = LOGS[-1]
    files = [memory(longest, models[longest], ending, cases) for ending, cases in FILES]
    print(write_results("simulation_memory", files).read_text())
    speeds = [speed(name, model) for name, model in models.items()]
    print(write_results("simulation_speed", speeds).read_text())


if __name__ == "__main__":
    main()

"""Sampling speed against pm4py's stochastic playout, the memory of large logs, and the time that
learning a million events' times takes beside `discover` on them.

Run as `python -m experiments.bench_simulation --logs FOLDER`; writes results/simulation_speed.csv,
simulation_memory.csv and simulation_learning.csv.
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
    (".csv", 500_000),
    (".parquet", 100_000),
    (".parquet", 500_000),
    (".xes.gz", 50_000),
    (".xes.gz", 200_000),
)
# The first has few variants, so that `discover` is at its fastest on it.
LARGE_LOGS, LARGE_EVENTS = ("helpdesk", "bpic2020_permit"), 1_000_000
EREL = (sys.executable, "-c", "from erel.cli import main; main()")
DISCOVER = (sys.executable, "-c", "from discovery.cli import main; main()")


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
        run = measure([*EREL, "simulate", "--model", source, "--cases", cases, "--out", out])
        return {
            "log": name,
            "format": ending,
            "cases": cases,
            "file_mb": round(out.stat().st_size / 1e6),
            "seconds": round(run.seconds, 2),
            "peak_mb": round(run.peak_mb),
        }


def learning(name: str, path: Path) -> list[dict[str, object]]:
    """Whole commands on a million events that are simulated from the log; the best of some runs."""
    with tempfile.TemporaryDirectory() as folder:
        log, out, real = Path(folder, "log.csv"), Path(folder, "out"), erel.read_log(path)
        (source,) = erel.write_model(erel.learn_rules(real), Path(folder, "source.json"))
        cases = LARGE_EVENTS * real.traces // real.events
        simulate = (*EREL, "simulate", "--timing-from")
        # They arrive faster, so that they span the years that the real ones do.
        many = ("--cases", cases, "--arrivals", cases / real.traces)
        measure([*simulate, path, "--model", source, *many, "--out", log])
        small = (*simulate, log, "--cases", 1000, "--out", Path(folder, "new.csv"), "--model")
        commands = {
            "discover": [*DISCOVER, "--log", log, "--out", out, "--quiet"],
            **{f"simulate {file}": [*small, out / file] for file in ("model.json", "rules.json")},
        }
        rounds = [[measure(command) for command in commands.values()] for _ in range(2)]
    best = [min(runs) for runs in zip(*rounds, strict=True)]
    return [
        {
            "log": name,
            "command": command,
            "seconds": round(run.seconds, 2),
            "cpu_seconds": round(run.cpu_seconds, 2),
            "peak_mb": round(run.peak_mb),
            "of_discover": round(run.seconds / best[0].seconds, 2),
        }
        for command, run in zip(commands, best, strict=True)
    ]


def main() -> None:
    """Run the three benchmarks."""
    logs = log_files(__doc__)
    models = {name: full_graph(erel.read_log(logs[name])) for name in LOGS}
    # Memory comes first, while this process is small: a child's peak is never below its parent's.
    longest = LOGS[-1]
    files = [memory(longest, models[longest], ending, cases) for ending, cases in FILES]
    print(write_results("simulation_memory", files).read_text())
    large = [row for name in LARGE_LOGS for row in learning(name, logs[name])]
    print(write_results("simulation_learning", large).read_text())
    speeds = [speed(name, model) for name, model in models.items()]
    print(write_results("simulation_speed", speeds).read_text())


if __name__ == "__main__":
    main()

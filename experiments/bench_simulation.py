"""Sampling speed against pm4py's stochastic playout and the release, and the memory of large logs.

Run as `python -m experiments.bench_simulation --logs FOLDER`; writes results/simulation_speed.csv,
simulation_memory.csv and simulation_release.csv.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import erel
from experiments.graphs import full_graph
from experiments.measuring import Measurement, measure, write_results
from experiments.public_logs import log_files
from experiments.releases import WORKING, Tree, released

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
RELEASE_CASES = 1_000_000
SAMPLING = """
import sys, time, erel
model = erel.read_model(sys.argv[1])
erel.simulate(model, 10)
start = time.perf_counter()
erel.simulate(model, int(sys.argv[2]))
print(time.perf_counter() - start)
"""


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


def against_release(
    model: erel.ActionGraph, log: Path, cases: int = RELEASE_CASES
) -> list[dict[str, object]]:
    """The release and the working tree in turn, the best of a few runs each."""
    rows: list[dict[str, object]] = []
    with released() as release, tempfile.TemporaryDirectory() as folder:
        (source,) = erel.write_model(model, Path(folder, "model.json"))
        write = ["simulate", "--model", source, "--cases", cases, "--out", Path(folder, "log.csv")]

        def in_memory(tree: Tree) -> Measurement:
            run = tree.python(SAMPLING, source, cases // 5)
            return run._replace(seconds=float(run.output))

        tasks: dict[tuple[str, int], Callable[[Tree], Measurement]] = {
            ("timed CSV", cases): lambda tree: tree.run("erel", *write, "--timing-from", log),
            ("untimed CSV", cases): lambda tree: tree.run("erel", *write),
            ("untimed in memory", cases // 5): in_memory,
        }
        for (task, count), run_on in tasks.items():
            rounds = [(run_on(release), run_on(WORKING)) for _ in range(REPEATS)]
            old, new = (min(runs) for runs in zip(*rounds, strict=True))
            rows.append(
                {
                    "task": task,
                    "cases": count,
                    "seconds": round(new.seconds, 2),
                    "peak_mb": round(new.peak_mb),
                    "release": release.name,
                    "release_seconds": round(old.seconds, 2),
                    "release_peak_mb": round(old.peak_mb),
                    "times_as_long": round(new.seconds / old.seconds, 2),
                }
            )
    return rows


def main() -> None:
    """Run the three benchmarks."""
    logs = log_files(__doc__)
    models = {name: full_graph(erel.read_log(logs[name])) for name in LOGS}
    # Memory comes first, while this process is small: a child's peak is never below its parent's.
    longest = LOGS[-1]
    files = [memory(longest, models[longest], ending, cases) for ending, cases in FILES]
    print(write_results("simulation_memory", files).read_text())
    ratios = against_release(models[longest], logs[longest])
    print(write_results("simulation_release", ratios).read_text())
    speeds = [speed(name, model) for name, model in models.items()]
    print(write_results("simulation_speed", speeds).read_text())


if __name__ == "__main__":
    main()

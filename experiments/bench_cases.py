"""What `erel cases` costs on a large CSV, beside `erel info`, which only reads it.

    python -m experiments.bench_cases --logs FOLDER

Writes `results/cases.csv`. The log has 10 million events drawn from BPIC 2012, and the model is
that log's overview. The commands take turns, and each one's quickest run counts.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from experiments.measuring import measure, write_results

_EREL = (sys.executable, "-c", "from erel.cli import main; main()")
_PREPARE = """
import sys, erel
from discovery.search.overview import overviews
from discovery.settings import Settings
from experiments.large_logs import TIME, draw_events
source, events, log, model = sys.argv[1:]
real = erel.read_log(source)
draw_events(real, int(events)).sort(TIME).write_csv(log)
erel.write_model(overviews(real, Settings()).overview.model, model)
"""


def compare(log: Path, model: Path, rounds: int) -> list[dict[str, object]]:
    """A row for `erel info`, and one for `erel cases` in each of CSV and Parquet."""
    commands: dict[str, list[object]] = {"info": ["info", "--log", log]}
    for ending in ("csv", "parquet"):
        out = log.with_name(f"cases.{ending}")
        commands[f"cases to {ending}"] = ["cases", "--log", log, "--model", model, "--out", out]
    runs = [
        {name: measure([*_EREL, *words]) for name, words in commands.items()} for _ in range(rounds)
    ]
    best = {name: min(run[name] for run in runs) for name in commands}
    return [
        {
            "command": name,
            "seconds": round(run.seconds, 2),
            "cpu_seconds": round(run.cpu_seconds, 2),
            "peak_mb": round(max(each[name].peak_mb for each in runs)),
            "times_info": round(run.seconds / best["info"].seconds, 2),
        }
        for name, run in best.items()
    ]


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description="Measure `erel cases` beside `erel info`.")
    parser.add_argument("--logs", type=Path, required=True, help="holds bpic2012.xes.gz")
    parser.add_argument("--events", type=int, default=10_000_000)
    parser.add_argument("--rounds", type=int, default=2)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        log, model = Path(folder, "log.csv"), Path(folder, "overview.json")
        source = arguments.logs / "bpic2012.xes.gz"
        measure([sys.executable, "-c", _PREPARE, source, arguments.events, log, model])
        rows = compare(log, model, arguments.rounds)
    print(write_results("cases", [{"events": arguments.events, **row} for row in rows]))


if __name__ == "__main__":
    main()

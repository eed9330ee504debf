"""How fast and in how much memory logs are read, beside rustxes, pm4py and plain gunzip.

    python -m experiments.bench_reading --logs FOLDER

Writes `results/reading.csv` (BPIC 2012) and `results/reading_scale.csv` (1 million events beside
peers, and 10 million, which need 6 GB of scratch space). Every reader is a whole process, and has
to find the log's variants. gunzip only unpacks the file, which no reader can do faster.
"""

import argparse
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from statistics import median

from experiments.measuring import measure, write_results

Row = dict[str, object]


def _python(*lines: str) -> list[str]:
    return [sys.executable, "-c", "\n".join(["import sys", "path = sys.argv[1]", *lines])]


EREL = {"erel": _python("import erel", "print(erel.read_log(path).variants)")}
# The peers always keep every column, so this is the like of them.
WITH_ATTRIBUTES = {
    "erel, all columns": _python(
        "import erel",
        "kept = dict.fromkeys(['timestamps', 'ids', 'resources', 'attributes'], True)",
        "print(erel.read_log(path, **kept).variants)",
    )
}
RUSTXES = {
    "rustxes": _python(
        "import rustxes",
        "cases = rustxes.import_xes(path)[0].group_by('case:concept:name').agg('concept:name')",
        "print(cases['concept:name'].list.join('\\n').n_unique())",
    )
}
# Unless it is told which parser to use, pm4py takes rustxes where that is installed.
PM4PY_XES = {
    "pm4py": _python(
        "import pm4py",
        "log = pm4py.read_xes(path, variant='iterparse', return_legacy_log_object=True)",
        "print(len({tuple(event['concept:name'] for event in trace) for trace in log}))",
    )
}
PM4PY_CSV = {
    "pm4py": _python(
        "import pandas, pm4py",
        "print(len(pm4py.get_variants(pm4py.format_dataframe(pandas.read_csv(path)))))",
    )
}
GUNZIP = {"gunzip": ["gzip", "--test"]}
# Beyond this many events, the peers take minutes and many gigabytes.
_MOST_FOR_PEERS = 1_000_000


def compare(path: Path, readers: Mapping[str, list[str]], rounds: int) -> list[Row]:
    """A row for each reader: medians of runs in turn, and their ratios to the first reader's."""
    runs = [[measure([*command, path]) for command in readers.values()] for _ in range(rounds)]
    variants = {run.output.split()[-1] for run in runs[0] if run.output}
    if len(variants) != 1:
        raise RuntimeError(f"{path}: the readers find {sorted(variants)} variants")
    rows: list[Row] = [{"reader": name} for name in readers]
    for figure in ("seconds", "cpu_seconds", "peak_mb"):
        medians = [median(getattr(run, figure) for run in own) for own in zip(*runs, strict=True)]
        for row, value in zip(rows, medians, strict=True):
            row |= {figure: round(value, 2), f"{figure}_ratio": round(value / medians[0], 2)}
    print(path.name, *rows, sep="\n", file=sys.stderr)
    return rows


def scale(source: Path, events: int) -> list[Row]:
    """Rows for a log of this size in each format, and for a table of 20 columns."""
    has_peers = events <= _MOST_FOR_PEERS
    files = {
        "log.xes": EREL | (WITH_ATTRIBUTES | RUSTXES if has_peers else {}),
        "log.csv": EREL | (PM4PY_CSV if has_peers else {}),
        "log.parquet": EREL,
        "wide.csv": WITH_ATTRIBUTES,
    }
    with tempfile.TemporaryDirectory() as folder:
        measure([sys.executable, "-m", "experiments.large_logs", source, events, folder])
        return [
            {"file": name, "events": events, "mb": round(Path(folder, name).stat().st_size / 1e6)}
            | row
            for name, readers in files.items()
            for row in compare(Path(folder, name), readers, 1)
        ]


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description="Measure the log readers beside other tools'.")
    parser.add_argument("--logs", type=Path, required=True, help="holds the public logs")
    parser.add_argument("--rounds", type=int, default=3, help="on the public log")
    parser.add_argument("--events", type=int, nargs="+", default=[1_000_000, 10_000_000])
    arguments = parser.parse_args()
    real = arguments.logs / "bpic2012.xes.gz"
    rows = compare(real, EREL | WITH_ATTRIBUTES | GUNZIP | RUSTXES | PM4PY_XES, arguments.rounds)
    print(write_results("reading", [{"log": real.name} | row for row in rows]))
    rows = [row for events in arguments.events for row in scale(real, events)]
    print(write_results("reading_scale", rows))


if __name__ == "__main__":
    main()

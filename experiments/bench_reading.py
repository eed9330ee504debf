"""How fast and in how much memory logs are read, beside pm4py and beside the last release.

    python -m experiments.bench_reading --logs FOLDER

Writes `results/reading.csv` (BPIC 2012), `results/reading_release.csv` (every public log) and
`results/reading_scale.csv` (1 and 10 million events, which need 3 GB of scratch space). Every
reader runs in a process of its own. `seconds` is that whole process; `reading_seconds` leaves out
start-up and imports, which cost pm4py more than us.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

from experiments.measuring import measure, write_results
from experiments.releases import WORKING, released

Row = dict[str, object]

_TIMED = """
import json, sys, time
{imports}
path = sys.argv[1]
start = time.perf_counter()
{read}
seconds = time.perf_counter() - start
print(json.dumps([seconds, {variants}]))
"""
EREL = _TIMED.format(
    imports="import erel", read="log = erel.read_log(path)", variants="log.variants"
)
PM4PY_XES = _TIMED.format(
    imports="import pm4py",
    read="log = pm4py.read_xes(path, variant='iterparse', return_legacy_log_object=True)",
    variants="len({tuple(event['concept:name'] for event in trace) for trace in log})",
)
PM4PY_CSV = _TIMED.format(
    imports="import pandas, pm4py",
    read="variants = pm4py.get_variants(pm4py.format_dataframe(pandas.read_csv(path)))",
    variants="len(variants)",
)
_FINGERPRINT = """
import erel, sys
print(erel.read_log(sys.argv[1], timestamps=sys.argv[2] == "True").fingerprint)
"""
_LOG_SUFFIXES = {".gz", ".xes", ".csv", ".slang"}


class Reading(NamedTuple):
    """One reader's run on one file."""

    seconds: float
    reading_seconds: float
    cpu_seconds: float
    peak_mb: float
    variants: int


def read(script: str, path: Path) -> Reading:
    """Run a reader on a file."""
    run = measure([sys.executable, "-c", script, path])
    seconds, variants = json.loads(run.output.splitlines()[-1])
    return Reading(run.seconds, seconds, run.cpu_seconds, run.peak_mb, variants)


def compare(path: Path, peer_script: str | None) -> Row:
    """Our figures for a file and, given a peer, its figures and the ratios."""
    ours = read(EREL, path)
    row: Row = {name: round(value, 2) for name, value in ours._asdict().items()}
    if peer_script is not None:
        peer = read(peer_script, path)
        if peer.variants != ours.variants:
            raise RuntimeError(f"{path}: {ours.variants} variants, but pm4py has {peer.variants}")
        row |= {f"pm4py_{name}": round(value, 2) for name, value in peer._asdict().items()}
        row["speedup"] = round(peer.seconds / ours.seconds, 1)
        row["reading_speedup"] = round(peer.reading_seconds / ours.reading_seconds, 1)
    print(path.name, row, file=sys.stderr)
    return row


def scale(source: Path, sizes: list[int]) -> list[Row]:
    """A row for each size and format."""
    rows: list[Row] = []
    for events in sizes:
        with tempfile.TemporaryDirectory() as folder:
            measure([sys.executable, "-m", "experiments.large_logs", source, events, folder])
            for kind, peer in (("xes", None), ("parquet", None), ("csv", PM4PY_CSV)):
                path = Path(folder, f"log.{kind}")
                size = round(path.stat().st_size / 1e6)
                rows.append({"format": kind, "events": events, "mb": size, **compare(path, peer)})
    return rows


def against_release(paths: list[Path], rounds: int) -> list[Row]:
    """A row for each log: medians of whole processes, run in turn.

    We also keep the timestamps, as `discover` does, and the release does not.
    """
    rows: list[Row] = []
    with released() as release:
        for path in paths:
            pairs = [
                (
                    WORKING.python(_FINGERPRINT, path, True),
                    release.python(_FINGERPRINT, path, False),
                )
                for _ in range(rounds)
            ]
            if len({run.output for pair in pairs for run in pair}) > 1:
                raise RuntimeError(f"{path}: the release reads other traces")
            row: Row = {"log": path.name}
            for figure in ("seconds", "cpu_seconds", "peak_mb"):
                now, then = (
                    median(getattr(pair[side], figure) for pair in pairs) for side in (0, 1)
                )
                row |= {figure: round(now, 2), f"{figure}_ratio": round(now / then, 2)}
            print(row, file=sys.stderr)
            rows.append(row)
    return rows


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description="Measure the log readers beside pm4py's.")
    parser.add_argument("--logs", type=Path, required=True, help="holds the public logs")
    parser.add_argument("--rounds", type=int, default=15, help="against the release")
    parser.add_argument("--events", type=int, nargs="+", default=[1_000_000, 10_000_000])
    arguments = parser.parse_args()
    real = arguments.logs / "bpic2012.xes.gz"
    print(write_results("reading", [{"log": real.name, **compare(real, PM4PY_XES)}]))
    public = sorted(path for path in arguments.logs.iterdir() if path.suffix in _LOG_SUFFIXES)
    print(write_results("reading_release", against_release(public, arguments.rounds)))
    print(write_results("reading_scale", scale(real, arguments.events)))


if __name__ == "__main__":
    main()

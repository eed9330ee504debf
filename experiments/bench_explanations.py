"""What `erel explain`, `compare`, `changes` and `between` cost beside a default `discover`.

    python -m experiments.bench_explanations --logs FOLDER

Writes `results/explain_speed.csv`. The log is the permit log with all its columns, and then the
same with every case ten times. The commands take turns, and each one's quickest run counts.
"""

import argparse
import gzip
import re
import sys
import tempfile
from pathlib import Path

from experiments.measuring import Measurement, measure, write_results
from experiments.public_logs import FILES

_EREL = (sys.executable, "-c", "from erel.cli import main; main()")
_DISCOVER = (sys.executable, "-c", "from discovery.cli import main; main()")
_COPIES = 10


def write_copies(source: Path, copies: int, path: Path) -> None:
    """Write the XES log with each of its cases so many times, under new names."""
    text = gzip.decompress(source.read_bytes())
    first, last = text.index(b"<trace"), text.rindex(b"</log>")
    name = re.compile(rb'<trace\b.*?key="concept:name" value="', re.S)
    with gzip.open(path, "wb", compresslevel=1) as file:
        file.write(text[:first])
        for copy in range(copies):
            file.write(name.sub(rb"\g<0>%d " % copy, text[first:last]))
        file.write(text[last:])


def commands(folder: Path) -> dict[str, list[object]]:
    """Each command without its log. Pictures go into the folder."""
    groups = ("--by", "OrganizationalEntity")
    return {
        "explain": [*_EREL, "explain"],
        "explain --slow": [*_EREL, "explain", "--slow"],
        "compare --out": [*_EREL, "compare", *groups, "--out", folder / "compare.svg"],
        "changes --out": [*_EREL, "changes", "--out", folder / "changes.svg"],
        "between": [*_EREL, "between", "--from", "End trip", "--to", "Payment Handled"],
    }


def quickest(words: dict[str, list[object]], log: Path, rounds: int) -> dict[str, Measurement]:
    """Each command's quickest run on the log."""
    runs = [{name: measure([*words[name], "--log", log]) for name in words} for _ in range(rounds)]
    return {name: min(run[name] for run in runs) for name in words}


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description="Measure the four commands beside `discover`.")
    parser.add_argument("--logs", type=Path, required=True, help="holds the permit log")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    log = arguments.logs / FILES["bpic2020_permit"]
    with tempfile.TemporaryDirectory() as folder:
        ours, copies = commands(Path(folder)), Path(folder, "copies.xes.gz")
        peer: list[object] = [*_DISCOVER, "--quiet", "--out", Path(folder, "found")]
        small = quickest({"discover": peer, **ours}, log, arguments.rounds)
        write_copies(log, _COPIES, copies)
        large = quickest(ours, copies, 1)
    rows = []
    for name, run in small.items():
        row: dict[str, object] = {"command": name, "peak_mb": round(run.peak_mb)}
        for unit in ("seconds", "cpu_seconds"):
            own = getattr(run, unit)
            row[unit] = round(own, 2)
            row[f"{unit}_times_discover"] = round(own / getattr(small["discover"], unit), 2)
            if name in large:
                row[f"{unit}_growth_tenfold"] = round(getattr(large[name], unit) / own, 1)
        rows.append(row)
    print(write_results("explain_speed", rows).read_text())


if __name__ == "__main__":
    main()

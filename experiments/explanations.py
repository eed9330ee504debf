"""How often `explain`, `compare` and `changes` find what is not there, and miss what is.

Writes `results/explain_chance.csv` and, if `drift/logs.json.xz` lies beside the folder of logs,
`results/change_points.csv`. That file maps each log's name to its `traces`, a letter an activity,
and its `changes`, as numbers of cases.
"""

import json
import lzma
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

import erel
from erel.cases import Attribute
from erel.explanation.traces import Floats, Traces, traces_of
from erel.log import log_of_arrays, single_cases
from experiments.measuring import write_results
from experiments.public_logs import log_files

HALVES, NOISE_COLUMNS, SHUFFLES = 100, 100, 5
# The benchmark counts a change as found within this many cases.
TOLERANCE = 200

# What an export of the time from `low` to `high` may hold.
EXPORTS: dict[str, Callable[[Traces, float, float], Traces]] = {
    "whole": lambda t, low, high: t,
    "cut_at_end": lambda t, low, high: t.only(t.times < high),
    "finished_only": lambda t, low, high: t.take(np.flatnonzero(t.ended < high)),
    "cut_at_both": lambda t, low, high: t.only((low < t.times) & (t.times < high)),
    "finished_within": lambda t, low, high: t.take(
        np.flatnonzero((low < t.ended) & (t.ended < high))
    ),
}


def log_of(traces: Traces) -> erel.EventLog:
    """The log of those cases that have an event."""
    traces = traces.take(np.flatnonzero(traces.lengths))
    times = (traces.times * 1e6).astype("datetime64[us]")
    return log_of_arrays(traces.activities, traces.symbols, traces.offsets, times=times)


def with_columns(log: erel.EventLog, columns: Sequence[Attribute]) -> erel.EventLog:
    """The log with these attributes in place of its own."""
    cases = replace(single_cases(log), attributes={column.name: column for column in columns})
    return replace(log, cases=cases, unread=frozenset())


def noise(name: str, cases: int, labels: int, random: np.random.Generator) -> Attribute:
    """A case attribute that tells nothing: text with so many labels or, with none, a number."""
    if not labels:
        return Attribute(name, "case", "number", random.normal(size=cases))
    names = tuple(f"{label:02}" for label in range(labels))
    return Attribute(name, "case", "text", random.integers(labels, size=cases), names)


def steady(traces: Traces, random: np.random.Generator) -> Traces:
    """The same cases, beginning at random over the log's span: a process that never changes."""
    began: Floats = random.uniform(traces.began.min(), traces.began.max(), len(traces))
    return replace(traces, times=traces.times + (began - traces.began)[traces.case_of])


def by_chance(log: erel.EventLog) -> dict[str, int]:
    """How often each command finds something where there is nothing."""
    random = np.random.default_rng(0)
    halves = (with_columns(log, [noise("half", log.traces, 2, random)]) for _ in range(HALVES))
    row = {"halves_differ": sum(bool(erel.compare(x, by="half").differences) for x in halves)}
    columns = [
        noise(f"c{i}", log.traces, i % 2 * (i // 2 + 2), random) for i in range(NOISE_COLUMNS)
    ]
    row["noise_named"] = len(erel.explain(with_columns(log, columns)).attributes)
    shuffled = [steady(traces_of(log), random) for _ in range(SHUFFLES)]
    for name, export in EXPORTS.items():
        logs = (log_of(export(t, *np.quantile(t.began, [0.2, 0.9]))) for t in shuffled)
        row[f"changed_{name}"] = sum(bool(erel.changes(each).changes) for each in logs)
    return row


def drift_logs(path: Path) -> dict[str, tuple[erel.EventLog, list[int]]]:
    """Each log of the benchmark, with a case an hour, and its true changes."""
    logs = {}
    for name, known in json.loads(lzma.decompress(path.read_bytes())).items():
        letters, symbols = np.unique(list("".join(known["traces"])), return_inverse=True)
        lengths = np.array([len(trace) for trace in known["traces"]])
        hours = np.arange(0, 3600 * len(lengths), 3600, dtype=np.float64).repeat(lengths)
        log = log_of(Traces(tuple(letters.tolist()), symbols, lengths, hours))
        logs[name] = log, known["changes"]
    return logs


def change_points(log: erel.EventLog, true: Sequence[int]) -> dict[str, int]:
    """How many changes are true, found, and both; and how many the shuffled cases show."""
    found = [change.cases_before for change in erel.changes(log).changes]
    right = sum(any(abs(place - x) <= TOLERANCE for x in found) for place in true)
    shuffled = erel.changes(log_of(steady(traces_of(log), np.random.default_rng(0)))).changes
    return {"true": len(true), "found": len(found), "right": right, "shuffled": len(shuffled)}


def main() -> None:
    """Run both experiments."""
    files, rows = log_files(__doc__), []
    for name, path in files.items():
        if (log := erel.read_log(path, timestamps=True)).cases is not None:
            sizes = {"halves": HALVES, "noise_columns": NOISE_COLUMNS, "shuffles": SHUFFLES}
            rows.append({"log": name, **sizes, **by_chance(log)})
            print(rows[-1], flush=True)
    write_results("explain_chance", rows)
    if (drift := path.resolve().parents[1] / "drift" / "logs.json.xz").is_file():
        rows = [{"log": name, **change_points(*known)} for name, known in drift_logs(drift).items()]
        write_results("change_points", rows)


if __name__ == "__main__":
    main()

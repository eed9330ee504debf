"""Write a log of a given size as XES, CSV and Parquet, with cases drawn from a real log.

    python -m experiments.large_logs LOG EVENTS FOLDER

The tables are in time order, so their cases are interleaved, as in a database export.
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl

import erel

CASE, ACTIVITY, TIME, RESOURCE = (
    "case:concept:name",
    "concept:name",
    "time:timestamp",
    "org:resource",
)


def draw_events(log: erel.EventLog, events: int) -> pl.DataFrame:
    """Exactly this many events, case after case."""
    random = np.random.default_rng(0)
    enough = 2 * events * log.traces // log.events
    variants = random.choice(log.variants, enough, p=log.counts / log.traces)
    lengths = log.lengths[variants]
    cases = np.repeat(np.arange(enough), lengths)[:events]
    steps = np.arange(events) - (np.cumsum(lengths) - lengths)[cases]
    hour = 3_600_000
    times = 1_600_000_000_000 + cases * 60_000 + steps * hour + random.integers(hour, size=events)
    return pl.DataFrame(
        {
            CASE: "case-" + pl.Series(cases).cast(pl.String),
            ACTIVITY: pl.Series(log.activities).gather(
                log.symbols[log.offsets[variants[cases]] + steps]
            ),
            TIME: pl.Series(times).cast(pl.Datetime("ms", "UTC")),
            RESOURCE: "user-" + pl.Series(random.integers(50, size=events)).cast(pl.String),
        }
    )


def write_xes(events: pl.DataFrame, path: Path) -> None:
    """Write events, given case after case with their times as text."""
    opening = pl.format('<trace>\n<string key="concept:name" value="{}"/>\n', CASE)
    event = pl.format(
        '<event>\n<string key="concept:name" value="{}"/>\n<date key="time:timestamp" value="{}"/>'
        '\n<string key="org:resource" value="{}"/>\n</event>\n',
        ACTIVITY,
        TIME,
        RESOURCE,
    )
    before = pl.when(pl.col("first")).then(opening).otherwise(pl.lit(""))
    after = pl.when(pl.col("last")).then(pl.lit("</trace>\n")).otherwise(pl.lit(""))
    marked = events.with_columns(
        first=pl.col(CASE).is_first_distinct(), last=pl.col(CASE).is_last_distinct()
    )
    with path.open("w", encoding="utf-8") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n<log>\n')
        for part in marked.iter_slices(200_000):
            file.write(part.select(pl.concat_str(before, event, after).str.join("")).item())
        file.write("</log>\n")


def main(source: str, size: str, folder: str) -> None:
    """Write `log.xes`, `log.csv` and `log.parquet` into the folder."""
    events = draw_events(erel.read_log(source), int(size))
    events.sort(TIME).write_parquet(Path(folder, "log.parquet"))
    events = events.with_columns(pl.col(TIME).dt.to_string("%Y-%m-%dT%H:%M:%S%.3f+00:00"))
    events.sort(TIME).write_csv(Path(folder, "log.csv"))
    write_xes(events, Path(folder, "log.xes"))


if __name__ == "__main__":
    main(*sys.argv[1:])

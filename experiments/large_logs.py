"""Write a log of a given size as XES, CSV and Parquet, with cases drawn from a real log.

    python -m experiments.large_logs LOG EVENTS FOLDER [KIND ...]

The tables are in time order, so their cases are interleaved, as in a database export.
The kinds are xes, csv, parquet, and wide: a CSV and a Parquet file with 20 columns.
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


def with_attributes(events: pl.DataFrame) -> pl.LazyFrame:
    """The events with 16 more columns: an id, dates, numbers, texts and booleans."""

    def draw(count: int, seed: int, of_case: bool = False) -> pl.Expr:
        return ((pl.col(CASE) if of_case else pl.col("row")).hash(seed) % count).cast(pl.Int64)

    def text(name: str, count: int, seed: int, of_case: bool = False) -> pl.Expr:
        return pl.format(f"{name} {{}}", draw(count, seed, of_case)).alias(name)

    columns = [
        pl.format("E-{}", "row").alias("event id"),
        (pl.col(TIME) + pl.duration(minutes=draw(10_000, 1))).alias("due"),
        pl.col(TIME).min().over(CASE).alias("opened"),
        (draw(10**7, 2) / 100).alias("cost"),
        (draw(10**7, 3, True) / 100).alias("amount"),
        pl.when(draw(10, 4) == 0).then(draw(10**6, 5) / 10).alias("refund"),
        draw(100, 6).alias("quantity"),
        draw(80, 7, True).alias("age"),
        text("customer", 200_000, 8, True),
        text("product", 5_000, 9, True),
        text("country", 40, 10, True),
        text("team", 30, 11),
        text("system", 5, 12),
        text("remark", 100_000, 13),
        (draw(2, 14) == 0).alias("automatic"),
        (draw(2, 15, True) == 0).alias("urgent"),
    ]
    return events.lazy().with_row_index("row").with_columns(columns).drop("row")


def main(source: str, size: str, folder: str, *kinds: str) -> None:
    """Write `log.xes`, `log.csv`, `log.parquet`, `wide.csv` and `wide.parquet`, or some of them."""
    events = draw_events(erel.read_log(source), int(size))
    kinds = kinds or ("xes", "csv", "parquet", "wide")
    if "wide" in kinds:
        with_attributes(events.sort(TIME)).sink_parquet(Path(folder, "wide.parquet"))
        pl.scan_parquet(Path(folder, "wide.parquet")).sink_csv(Path(folder, "wide.csv"))
    if "parquet" in kinds:
        events.sort(TIME).write_parquet(Path(folder, "log.parquet"))
    events = events.with_columns(pl.col(TIME).dt.to_string("%Y-%m-%dT%H:%M:%S%.3f+00:00"))
    if "csv" in kinds:
        events.sort(TIME).write_csv(Path(folder, "log.csv"))
    if "xes" in kinds:
        write_xes(events, Path(folder, "log.xes"))


if __name__ == "__main__":
    main(*sys.argv[1:])

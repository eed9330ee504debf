"""Streaming simulated cases to a file, a batch at a time."""

import gzip
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from erel.errors import ErelError
from erel.files import StrPath, check_writable, replacing, scratch_folder
from erel.models.model import Model
from erel.models.sampler import STOP
from erel.simulation.sampling import ACTIVITY, CASE, START, TIMESTAMP, Run, left_out, prepare
from erel.simulation.timing.source import Moment, Timed, pace_of
from erel.simulation.what_if import WhatIf, scenario_of
from erel.wording import as_keywords, spreadsheet_text

if TYPE_CHECKING:
    import polars as pl

_TIME_FORMAT = "%Y-%m-%dT%H:%M:%S%.3f+00:00"

_XES_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<log xes.version="1849.2016" xmlns="http://www.xes-standard.org/">
<extension name="Concept" prefix="concept" uri="http://www.xes-standard.org/concept.xesext"/>
<extension name="Time" prefix="time" uri="http://www.xes-standard.org/time.xesext"/>
"""


@dataclass(frozen=True)
class SimulatedFile:
    """What a file of simulated cases holds.

    empty_left_out: cases without events, which a table cannot hold; they are not in `traces`.
    notes: the model's coverage, where the times come from and what was left out, in sentences.
    """

    traces: int
    events: int
    empty_left_out: int
    notes: tuple[str, ...]


class _Batch(NamedTuple):
    """Consecutive cases, and the number of the first."""

    first: int
    timed: Timed


def simulate_to_file(
    model: Model,
    path: StrPath,
    cases: int = 1000,
    *,
    seed: int = 0,
    timing_from: object = None,
    start: Moment | None = None,
    arrivals: float = 1.0,
    detours: bool = False,
    until: Moment | None = None,
    what_if: WhatIf | None = None,
) -> SimulatedFile:
    """Write the cases of `simulate` in constant memory, in the format of the path's extension.

    The file appears whole or not at all. Raises `ErelError` for an unknown extension.
    """
    check_output(path)
    scenario, pace = scenario_of(model, what_if), pace_of(start, arrivals, until)
    written = write_run(prepare(scenario, cases, seed, timing_from, pace, detours), path)
    return replace(written, notes=tuple(map(as_keywords, written.notes)))


def write_run(run: Run, path: StrPath) -> SimulatedFile:
    """Draw and write a prepared run. The notes name the command's flags."""
    ending, cases = log_ending(path), run.cases
    events = empty = 0

    def counted() -> Iterable[_Batch]:
        nonlocal events, empty
        first = 1
        for batch in run:
            lengths = batch.traces.lengths
            events += int(lengths.sum())
            empty += int((lengths == 0).sum())
            yield _Batch(first, batch)
            first += len(lengths)

    write = _WRITERS[ending.removesuffix(".gz")]
    with replacing(path) as scratch, scratch.open("wb") as file:
        if ending.endswith(".gz"):
            # No name and no time in the header, so that a seed gives the same bytes.
            with gzip.GzipFile("", "wb", compresslevel=4, fileobj=file, mtime=0) as packed:
                write(counted(), run.sampler.activities, cast("IO[bytes]", packed))
        else:
            write(counted(), run.sampler.activities, file)
    if write is _write_xes or not empty:
        return SimulatedFile(cases, events, 0, run.notes)
    return SimulatedFile(cases - empty, events, empty, (*run.notes, left_out(empty)))


def check_output(path: StrPath) -> None:
    """Raise `ErelError` if no log can be written there, before any time is spent on one."""
    log_ending(path)
    check_writable(path)


def log_ending(path: StrPath) -> str:
    """The extension that decides the format. Raises `ErelError` if there is none."""
    endings = (".xes", ".xes.gz", ".csv", ".csv.gz", ".parquet")
    for ending in endings:
        if Path(path).name.lower().endswith(ending):
            return ending
    raise ErelError(f"{path}: the name gives no log format; end it in one of {', '.join(endings)}")


def _table(batch: _Batch, names: Sequence[str], *, with_stops: bool = False) -> "pl.DataFrame":
    """A row for each event and, `with_stops`, one with the last name after each case."""
    import polars as pl

    (symbols, lengths), times, starts, _ = batch.timed

    def rows(column: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.insert(column, np.cumsum(lengths), STOP) if with_stops else column

    numbers = np.arange(batch.first, batch.first + len(lengths)).repeat(lengths + with_stops)
    columns = {
        CASE: pl.Series(numbers).cast(pl.String),
        ACTIVITY: pl.Series(names, dtype=pl.String).gather(rows(symbols)),
    }
    for name, column in ((TIMESTAMP, times), (START, starts)):
        if column is not None:
            columns[name] = pl.Series(rows(column)).cast(pl.Datetime("ms"))
    return pl.DataFrame(columns)


def _write_csv(batches: Iterable[_Batch], activities: Sequence[str], file: IO[bytes]) -> None:
    names = [spreadsheet_text(name) for name in activities]
    # Where lists are separated by semicolons, a spreadsheet would start a new cell at one.
    quote_all = any(";" in name or "\t" in name for name in names)
    for index, batch in enumerate(batches):
        text = _table(batch, names).write_csv(
            include_header=index == 0,
            datetime_format=_TIME_FORMAT,
            quote_style="always" if quote_all else "necessary",
        )
        file.write(text.encode())


def _write_parquet(batches: Iterable[_Batch], activities: Sequence[str], file: IO[bytes]) -> None:
    import polars as pl

    # Polars cannot append to a Parquet file, but it can stream many into one.
    with scratch_folder(Path(file.name)) as folder:
        parts: list[Path] = []
        for batch in batches:
            parts.append(Path(folder, f"{len(parts)}.parquet"))
            table = _table(batch, activities)
            table.with_columns(pl.col(pl.Datetime).dt.replace_time_zone("UTC")).write_parquet(
                parts[-1]
            )
        pl.scan_parquet(parts, glob=False, hive_partitioning=False).sink_parquet(file)


def _write_xes(batches: Iterable[_Batch], activities: Sequence[str], file: IO[bytes]) -> None:
    from xml.sax.saxutils import quoteattr

    import polars as pl

    from erel.xml_text import check_labels

    check_labels(activities)
    # The last name is the one that STOP indexes.
    names = [*map(quoteattr, activities), ""]
    opening = pl.format('<trace>\n<string key="concept:name" value="{}"/>\n', CASE)
    opens = pl.col(CASE).ne_missing(pl.col(CASE).shift())
    file.write(_XES_HEAD.encode())
    for batch in batches:
        table = _table(batch, names, with_stops=True)
        keys = [key for key in (TIMESTAMP, START) if key in table.columns]
        dates = "".join(f'<date key="{key}" value="{{}}"/>' for key in keys)
        event = pl.format(
            f'<event><string key="concept:name" value={{}}/>{dates}</event>',
            ACTIVITY,
            *(pl.col(key).dt.to_string(_TIME_FORMAT) for key in keys),
        )
        line = pl.concat_str(
            pl.when(opens).then(opening).otherwise(pl.lit("")),
            pl.when(pl.col(ACTIVITY) == names[STOP]).then(pl.lit("</trace>")).otherwise(event),
        )
        text = table.select(line).write_csv(include_header=False, quote_style="never")
        file.write(text.encode())
    file.write(b"</log>\n")


_WRITERS: dict[str, Callable[[Iterable[_Batch], Sequence[str], IO[bytes]], None]] = {
    ".xes": _write_xes,
    ".csv": _write_csv,
    ".parquet": _write_parquet,
}

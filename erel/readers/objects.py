"""Logs that are already in memory: data frames, pm4py's logs, and lists or counters of traces."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sized
from datetime import date
from numbers import Integral
from typing import Any

import numpy as np

from erel.errors import LogError
from erel.log import EventLog, Trace, log_of_traces
from erel.models.model import Model
from erel.readers.columns import IS_OCEL, is_header
from erel.readers.formats import EVENT_OPTIONS, TABLE_OPTIONS
from erel.readers.labels import clean, text_of
from erel.readers.options import ReadOptions
from erel.readers.pipeline.run import log_of_events
from erel.readers.preparation import noting_options
from erel.wording import quoted

_GIVE_THE_FRAME = "give the table itself, as a data frame with named columns"
_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}")
# Enough rows to show a column of dates. The last are taken, as the first may be a header.
_JUDGED = 3


def read_object(source: Any, options: ReadOptions) -> EventLog:
    """The log in a Python object. Libraries are recognised by name, so that none is imported."""
    classes = {(c.__module__.partition(".")[0], c.__name__) for c in type(source).__mro__}
    if ("pm4py", "OCEL") in classes:
        raise LogError(IS_OCEL)
    if isinstance(source, Model):
        raise LogError("this is a process model, not an event log")
    is_frame = classes & {("pandas", "DataFrame"), ("polars", "DataFrame"), ("polars", "LazyFrame")}
    if not is_frame and (not isinstance(source, Iterable) or isinstance(source, bytes)):
        raise LogError("give a path, an open file, a data frame, a pm4py log or a list of traces")
    items = [] if is_frame else list(source.items() if isinstance(source, Mapping) else source)
    if is_frame or (items and all(isinstance(item, Mapping) for item in items)):
        from erel.readers.tables.frames import read_frame

        log = log_of_events([read_frame(source if is_frame else items, options)], options)
        return noting_options(log, options, "a table", TABLE_OPTIONS)
    if not (isinstance(source, Mapping) or (items and all(map(_is_counted, items)))):
        traces = [_events(trace) for trace in items]
        if _are_rows(items, traces, options):
            raise LogError(f"these are the rows of a table, not traces; {_GIVE_THE_FRAME}")
        if any(trace and isinstance(trace[0], Mapping) for trace in traces):
            from erel.readers.traces import pm4py_log

            tables = pm4py_log.read(list(zip(items, traces, strict=True)), source, options)
            log = log_of_events(tables, options)
            return noting_options(log, options, "a pm4py log", EVENT_OPTIONS)
        items = [(trace, 1) for trace in traces]
    return noting_options(_of_counts(items), options, "traces", set())


def _is_counted(item: object) -> bool:
    """Whether it is a trace with its count, as a log or a counter's `items` gives them."""
    match item:
        case [tuple() | list(), Integral() | list()]:
            return True
    return False


def _are_rows(items: list[Any], traces: list[tuple[Any, ...]], options: ReadOptions) -> bool:
    """Whether each holds one event's case, activity and so on, as a cursor or `itertuples` does."""
    if len({len(trace) for trace in traces}) != 1 or len(traces[0]) < 2:
        return False
    header = getattr(items[0], "_fields", None) or traces[0]
    if all(isinstance(name, str) for name in header) and is_header(header, options):
        return True
    return any(all(map(_is_time, column)) for column in zip(*traces[-_JUDGED:], strict=True))


def _is_time(value: object) -> bool:
    is_text = isinstance(value, str) and _DATE.match(value) is not None
    return is_text or isinstance(value, date | np.datetime64)


def _is_table(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "shape")


def _activity(value: object) -> str:
    if not isinstance(value, str | bytes | tuple) and isinstance(value, Collection):
        raise LogError(
            f"a whole {type(value).__name__} stands where an activity should, as when a table is "
            f"grouped by case; {_GIVE_THE_FRAME}, or each trace as a list of its activities alone"
        )
    return clean(text_of(value))


def _events(trace: object) -> tuple[Any, ...]:
    if _is_table(trace):
        raise LogError("these are several tables, not traces; join them and give the one frame")
    if isinstance(trace, str | bytes | set | frozenset) or not isinstance(trace, Iterable):
        raise LogError(
            f"{quoted(trace)} is not a trace; give each trace as a list or tuple of activities"
        )
    return tuple(trace)


def _of_counts(pairs: Iterable[tuple[object, object]]) -> EventLog:
    counts: Counter[Trace] = Counter()
    for number, (events, count) in enumerate(pairs, 1):
        trace = tuple(map(_activity, _events(events)))
        if "" in trace:
            raise LogError(f"trace {number}, event {trace.index('') + 1}: give it an activity")
        # pm4py's get_variants gives each variant's traces rather than their number.
        if isinstance(count, Sized) and not isinstance(count, str):
            count = len(count)
        if not isinstance(count, Integral) or int(count) < 0:
            raise LogError(f"trace {number}: its count is {count!r}; give a whole number from 0")
        counts[trace] += int(count)
    return log_of_traces(counts)

"""Logs that are already in memory: data frames, pm4py's logs, and lists or counters of traces."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sized
from numbers import Integral
from typing import Any

from erel.errors import LogError
from erel.log import EventLog, Trace, log_of_traces
from erel.models.model import Model
from erel.readers.formats import EVENT_OPTIONS, IS_OCEL, TABLE_OPTIONS
from erel.readers.labels import clean
from erel.readers.options import ReadOptions
from erel.wording import quoted


def read_object(source: Any, options: ReadOptions) -> EventLog:
    """The log in a Python object. Libraries are recognised by name, so that none is imported."""
    classes = {(c.__module__.partition(".")[0], c.__name__) for c in type(source).__mro__}
    if ("pm4py", "OCEL") in classes:
        raise LogError(IS_OCEL)
    if isinstance(source, Model):
        raise LogError("this is a process model, not an event log")
    if classes & {("pandas", "DataFrame"), ("polars", "DataFrame"), ("polars", "LazyFrame")}:
        from erel.readers.tables.frames import read_frame

        return options.noting_unused(read_frame(source, options), "a table", TABLE_OPTIONS)
    if not isinstance(source, Iterable) or isinstance(source, bytes):
        raise LogError("give a path, an open file, a data frame, a pm4py log or a list of traces")
    if isinstance(source, Mapping):
        return options.noting_unused(_of_counts(source.items()), "traces", set())

    items = list(source)
    if items and all(isinstance(item, Mapping) for item in items):
        from erel.readers.tables.frames import read_records

        return options.noting_unused(read_records(items, options), "a table", TABLE_OPTIONS)
    if items and all(map(_is_counted, items)):
        return options.noting_unused(_of_counts(items), "traces", set())
    traces = [_events(trace) for trace in items]
    if any(trace and isinstance(trace[0], Mapping) for trace in traces):
        from erel.readers.events import pm4py_log

        log = pm4py_log.read(list(zip(items, traces, strict=True)), source, options, text_of)
        return options.noting_unused(log, "a pm4py log", EVENT_OPTIONS)
    return options.noting_unused(_of_counts((trace, 1) for trace in traces), "traces", set())


def text_of(value: object) -> str:
    """A value as a name: whole numbers lose their ".0", and a missing value is ""."""
    if isinstance(value, float):
        return "" if value != value else str(int(value) if value.is_integer() else value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    return str(value)


def _is_counted(item: object) -> bool:
    """Whether it is a trace with its count, as a log or a counter's `items` gives them."""
    match item:
        case [tuple() | list(), Integral() | list()]:
            return True
    return False


def _events(trace: object) -> tuple[Any, ...]:
    if isinstance(trace, str | bytes | set | frozenset) or not isinstance(trace, Iterable):
        raise LogError(
            f"{quoted(trace)} is not a trace; give each trace as a list or tuple of activities"
        )
    return tuple(trace)


def _of_counts(pairs: Iterable[tuple[object, object]]) -> EventLog:
    counts: Counter[Trace] = Counter()
    for number, (events, count) in enumerate(pairs, 1):
        trace = tuple(clean(text_of(activity)) for activity in _events(events))
        if "" in trace:
            raise LogError(f"trace {number}, event {trace.index('') + 1}: give it an activity")
        # pm4py's get_variants gives each variant's traces rather than their number.
        if isinstance(count, Sized) and not isinstance(count, str):
            count = len(count)
        if not isinstance(count, Integral) or int(count) < 0:
            raise LogError(f"trace {number}: its count is {count!r}; give a whole number from 0")
        counts[trace] += int(count)
    return log_of_traces(counts)

"""pm4py's logs, and other lists of traces whose events are mappings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from erel.errors import LogError
from erel.readers.events import EventTable
from erel.readers.labels import text_of
from erel.readers.options import ReadOptions
from erel.readers.traces.batch import Records
from erel.readers.traces.gathering import Gatherer

Traces = Sequence[tuple[object, Sequence[Any]]]


def read(traces: Traces, source: object, options: ReadOptions) -> Iterator[EventTable]:
    """The events of some traces, each given with its events. `source` is what held them."""
    gatherer = Gatherer(options, Records(text_of), "trace")
    for name, keys in getattr(source, "classifiers", {}).items():
        gatherer.classifiers[name] = " ".join(f"'{key}'" for key in keys)
    for key, value in getattr(source, "omni_present", {}).get("event", {}).items():
        gatherer.defaults[key] = text_of(value)
    for number, (trace, events) in enumerate(traces, 1):
        if not all(issubclass(kind, Mapping) for kind in set(map(type, events))):
            raise LogError(f"trace {number}: give every event as a mapping, or every one as a name")
        gatherer.records.add(getattr(trace, "attributes", {}), events, [number] * len(events))
        gatherer.take_records()
        yield from gatherer.tables()
    yield gatherer.last()

"""pm4py's logs, and other lists of traces whose events are mappings."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.events.batch import Records
from erel.readers.events.collector import Collector
from erel.readers.options import ReadOptions


def read(
    traces: Sequence[tuple[object, Sequence[Any]]],
    source: object,
    options: ReadOptions,
    text_of: Callable[[object], str],
) -> EventLog:
    """The log of some traces, each given with its events. `source` is what held them."""
    classifiers = {
        name: " ".join(f"'{key}'" for key in keys)
        for name, keys in getattr(source, "classifiers", {}).items()
    }
    omnipresent = getattr(source, "omni_present", {}).get("event", {})
    defaults = {key: text_of(value) for key, value in omnipresent.items()}
    records, collector = Records("trace", text_of), None
    for number, (trace, events) in enumerate(traces, 1):
        if not all(issubclass(kind, Mapping) for kind in set(map(type, events))):
            raise LogError(f"trace {number}: give every event as a mapping, or every one as a name")
        places = [f"{number}, event {place}" for place in range(1, len(events) + 1)]
        records.add(getattr(trace, "attributes", {}), events, places)
        if collector is None and events:
            collector = Collector(options, records, classifiers, defaults)
        if collector is not None and records.is_full:
            collector.add_records(records)
    collector = collector or Collector(options, records, classifiers, defaults)
    collector.add_records(records)
    return collector.log()

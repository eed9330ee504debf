"""XES. Flat traces are read in bulk, and everything else goes through the XML parser."""

from collections.abc import Iterator
from itertools import groupby
from typing import TextIO

import numpy as np

from erel.errors import LogError
from erel.readers.columns import IS_OCEL
from erel.readers.events import EventTable
from erel.readers.limits import MAX_DEPTH, MAX_FIELD
from erel.readers.options import ReadOptions
from erel.readers.traces.batch import Keys, Records
from erel.readers.traces.gathering import Gatherer
from erel.readers.xml.flat import TRACE_END, may_be_flat, scan
from erel.readers.xml.parser import OTHER_ROOTS, Parser, blocks, line_ends
from erel.wording import counted, quoted

_OCEL_ELEMENTS = {"object-types", "event-types", "objects", "events"}
_CONTAINERS = {"log", "trace", "event"}


def read(text: TextIO, options: ReadOptions) -> Iterator[EventTable]:
    """The events in an XES document."""
    with blocks(text) as source:
        yield from _Document(options).tables(source)


def _chunks(source: Iterator[bytes]) -> Iterator[bytes]:
    """The blocks, cut after a trace's end tag unless there is none for long."""
    rest: list[bytes | memoryview] = []
    for block in source:
        if (end := block.rfind(TRACE_END)) >= 0:
            end += len(TRACE_END)
            yield b"".join([*rest, memoryview(block)[:end]])
            rest = [block[end:]]
        elif len(rest) < 2:
            rest.append(block)
        else:
            yield b"".join([*rest, block])
            rest = []
    yield b"".join(rest)


class _Document:
    """The state of one XES document while it is read."""

    def __init__(self, options: ReadOptions) -> None:
        self._gatherer = Gatherer(options, Records())
        self._parser = Parser(self._start, self._end)
        self._line, self._loose_events = 1, 0
        self._trace_closed_at: int | None = None
        # Each open element's name, and where the attributes directly inside it go if they are used.
        self._open: list[tuple[str, dict[str, str] | None]] = [("", None)]
        self._events: list[dict[str, str]] = []
        self._lines: list[int] = []

    def tables(self, source: Iterator[bytes]) -> Iterator[EventTable]:
        """The events in the document's text."""
        for chunk in _chunks(source):
            self._feed(chunk)
            yield from self._gatherer.tables()
        self._parser.close()
        loose = counted(self._loose_events, "event")
        if self._trace_closed_at is None and self._loose_events:
            raise LogError(f"the log has no traces, only {loose}; export it again with its cases")
        yield self._gatherer.last([f"Left out {loose} outside any trace."][: self._loose_events])

    def _feed(self, chunk: bytes) -> None:
        # The head and the first trace tell which attributes to look for.
        start, gatherer = 0, self._gatherer
        while gatherer.keys is None and (end := chunk.find(TRACE_END, start)) >= 0:
            self._parse(chunk[start : (start := end + len(TRACE_END))])
            gatherer.take_records()
        chunk = chunk[start:]
        if gatherer.keys is None or self._parser.has_doctype or not may_be_flat(chunk):
            self._parse(chunk)
        else:
            self._read_traces(chunk, gatherer.keys)
        gatherer.take_records()

    def _parse(self, data: bytes) -> None:
        self._line += line_ends(data)
        self._parser.feed(data)

    def _read_traces(self, chunk: bytes, keys: Keys) -> None:
        ends, is_flat, batch = scan(chunk, keys, self._line)
        bounds, records = [0, *ends], self._gatherer.records
        # The traces in file order: flat ones by their piece, and the parser's numbered after those.
        order: list[int] = []
        parsed = piece = 0
        for flat, run in groupby(is_flat.tolist()):
            stop = piece + len(list(run))
            while piece < stop:
                order += range(len(ends) + parsed, len(ends) + (parsed := len(records.traces)))
                # What looks like a trace may be inside a comment.
                if flat and self._trace_closed_at == self._parser.bytes_fed - len(TRACE_END):
                    lines = line_ends(memoryview(chunk)[bounds[piece] : bounds[stop]])
                    self._line += lines
                    self._parser.lines_bypassed += lines
                    order += range(piece, piece := stop)
                else:
                    self._parse(chunk[bounds[piece] : bounds[piece := piece + 1 if flat else stop]])
        order += range(len(ends) + parsed, len(ends) + len(records.traces))
        if len(order) == len(records.traces):
            return
        if records.traces:
            batch = batch.followed_by(records.drain(keys))
        is_whole = order == list(range(len(batch.lengths)))
        self._gatherer.add(batch if is_whole else batch.take(np.array(order)))

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        opened, value = self._open, attributes.get("value", "")
        if len(value) > MAX_FIELD:
            raise self._parser.oversized()
        name = tag.rpartition(":")[2] if ":" in tag else tag
        parent, owner = opened[-1]
        inside = None
        if owner is not None and name not in _CONTAINERS:
            owner[attributes.get("key", "").strip()] = value
        elif not parent:
            if name != "log":
                unknown = f"this XML is not XES: its root is {quoted(name)}; export the log as XES"
                raise LogError(OTHER_ROOTS.get(name.lower(), unknown))
        elif name in _CONTAINERS:
            inside = self._start_container(name, parent)
        elif parent == "log":
            inside = self._start_declaration(name, attributes)
        elif len(opened) > MAX_DEPTH:
            raise self._parser.too_deep()
        opened.append((name, inside))

    def _start_container(self, name: str, parent: str) -> dict[str, str]:
        attributes: dict[str, str] = {}
        if name == "event" and parent == "trace":
            self._events.append(attributes)
            self._lines.append(self._parser.line)
        elif name == "log" or parent != "log":
            raise self._parser.error(
                f"XES allows no <{name}> inside {quoted(parent)}; move or remove it"
            )
        elif name == "event":
            self._loose_events += 1
        return attributes

    def _start_declaration(self, name: str, attributes: dict[str, str]) -> dict[str, str] | None:
        for_events = attributes.get("scope", "event") == "event"
        if name == "classifier" and for_events:
            declared = self._gatherer.classifiers
            declared.setdefault(attributes.get("name", ""), attributes.get("keys", ""))
        elif name in _OCEL_ELEMENTS:
            raise LogError(IS_OCEL)
        return self._gatherer.defaults if name == "global" and for_events else None

    def _end(self, _tag: str) -> None:
        name, attributes = self._open.pop()
        if name != "trace":
            return
        self._gatherer.records.add(attributes or {}, self._events, self._lines)
        self._events, self._lines = [], []
        self._trace_closed_at = self._parser.position

"""XES. Flat traces are read in bulk, and everything else goes through the XML parser."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import TextIO

import numpy as np

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.events.batch import Records
from erel.readers.events.collector import Collector
from erel.readers.formats import IS_OCEL
from erel.readers.limits import MAX_DEPTH, MAX_FIELD
from erel.readers.options import ReadOptions
from erel.readers.xml.flat import TRACE_END, scan
from erel.readers.xml.parser import OTHER_ROOTS, Parser, blocks, line_ends
from erel.wording import counted, quoted

_OCEL_ELEMENTS = {"object-types", "event-types", "objects", "events"}
_CONTAINERS = {"log", "trace", "event"}
_KEY = re.compile(rb"""\skey=["']([^"']*)""")


def read(text: TextIO, options: ReadOptions) -> EventLog:
    """The log in an XES document."""
    document = _Document(options)
    for chunk in _chunks(text):
        document.feed(chunk)
    return document.close()


def _chunks(text: TextIO) -> Iterator[bytes]:
    """The text in UTF-8, cut after a trace's end tag unless there is none for long."""
    rest: list[bytes | memoryview] = []
    for block in blocks(text):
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
        self._options = options
        self._parser = Parser(self._start, self._end)
        self._line, self._loose_events = 1, 0
        self._trace_closed_at: int | None = None

        self._open: list[str] = []
        self._classifiers: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        # For each open element, where the attributes directly inside it go, if they are used.
        self._owners: list[dict[str, str] | None] = []
        self._events: list[dict[str, str]] = []
        self._lines: list[int] = []
        self._records = Records("line")
        self._collector: Collector | None = None

    def feed(self, chunk: bytes) -> None:
        """Read the next piece of the text."""
        # The head and the first trace tell which attributes to look for.
        start = 0
        while self._collector is None and (end := chunk.find(TRACE_END, start)) >= 0:
            self._parse(chunk[start : (start := end + len(TRACE_END))])
        chunk = chunk[start:]
        if self._collector is None or self._parser.has_doctype or not chunk.endswith(TRACE_END):
            self._parse(chunk)
        else:
            self._read_traces(chunk, self._collector)
        if self._collector is not None and self._records.traces:
            self._collector.add_records(self._records)

    def close(self) -> EventLog:
        """The log, once all the text is fed."""
        self._parser.close()
        if self._collector is None and not self._records.traces:
            held = f", only {counted(self._loose_events, 'event')}" if self._loose_events else ""
            raise LogError(f"the log has no traces{held}; export it again with its cases")
        collector = self._collector or self._new_collector()
        if self._records.traces:
            collector.add_records(self._records)
        log = collector.log()
        if not self._loose_events:
            return log
        note = f"Left out {counted(self._loose_events, 'event')} outside any trace."
        return replace(log, notes=(*log.notes, note))

    def _parse(self, data: bytes) -> None:
        self._line += line_ends(data)
        self._parser.feed(data)

    def _read_traces(self, chunk: bytes, collector: Collector) -> None:
        if collector.is_searching:
            collector.meet(key.decode() for key in set(_KEY.findall(chunk)))
        ends, is_flat, batch = scan(chunk, collector.keys, self._line)
        bounds, records = [0, *ends], self._records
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
            batch = batch.followed_by(records.drain(collector.keys))
        is_whole = order == list(range(len(batch.lengths)))
        collector.add(batch if is_whole else batch.take(np.array(order)))

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, depth = tag.rpartition(":")[2], len(self._open)
        value, inside = attributes.get("value", ""), None
        if len(value) > MAX_FIELD:
            raise self._parser.oversized()
        if depth == 0:
            if name != "log":
                unknown = f"this XML is not XES: its root is {quoted(name)}; export the log as XES"
                raise LogError(OTHER_ROOTS.get(name.lower(), unknown))
        elif name in _CONTAINERS:
            inside = self._start_container(name)
        elif depth == 1:
            inside = self._start_declaration(name, attributes)
        elif (owner := self._owners[-1]) is not None:
            owner[attributes.get("key", "").strip()] = value
        elif depth >= MAX_DEPTH:
            raise self._parser.too_deep()
        self._open.append(name)
        self._owners.append(inside)

    def _start_container(self, name: str) -> dict[str, str] | None:
        attributes: dict[str, str] = {}
        if name == "event" and self._open == ["log", "trace"]:
            self._events.append(attributes)
            self._lines.append(self._parser.line)
        elif name == "event" and self._open == ["log"]:
            self._loose_events += 1
        elif name != "trace" or self._open != ["log"]:
            raise self._parser.error(
                f"XES allows no <{name}> inside {quoted(self._open[-1])}; move or remove it"
            )
        return attributes

    def _start_declaration(self, name: str, attributes: dict[str, str]) -> dict[str, str] | None:
        for_events = attributes.get("scope", "event") == "event"
        if name == "classifier" and for_events:
            self._classifiers.setdefault(attributes.get("name", ""), attributes.get("keys", ""))
        elif name in _OCEL_ELEMENTS:
            raise LogError(IS_OCEL)
        return self._defaults if name == "global" and for_events else None

    def _end(self, _tag: str) -> None:
        attributes = self._owners.pop()
        if self._open.pop() != "trace":
            return
        self._records.add(attributes or {}, self._events, self._lines)
        self._events, self._lines = [], []
        self._trace_closed_at = self._parser.position
        if self._collector is None and (self._records.events or self._records.is_full):
            self._collector = self._new_collector()

    def _new_collector(self) -> Collector:
        return Collector(self._options, self._records, self._classifiers, self._defaults)

"""MXML, the format that ProM used before XES. Its elements are read as XES's attributes."""

from collections.abc import Iterator
from typing import TextIO

from erel.readers.events import EventTable
from erel.readers.limits import MAX_DEPTH, MAX_FIELD
from erel.readers.names import LIFECYCLE, NAME, RESOURCE, TIME
from erel.readers.options import ReadOptions
from erel.readers.traces.batch import Records
from erel.readers.traces.gathering import Gatherer
from erel.readers.xml.parser import Parser, blocks
from erel.wording import quoted

_TRACE, _EVENT = "ProcessInstance", "AuditTrailEntry"
_KEYS = {
    "workflowmodelelement": NAME,
    "eventtype": LIFECYCLE,
    "timestamp": TIME,
    "originator": RESOURCE,
}
# The trace attribute that holds the id of the trace's <Process>.
_PROCESS = "process"


def read(text: TextIO, options: ReadOptions) -> Iterator[EventTable]:
    """The events in an MXML document."""
    with blocks(text) as source:
        yield from _Document(options).tables(source)


class _Document:
    """The state of one MXML document while it is read."""

    def __init__(self, options: ReadOptions) -> None:
        self._gatherer = Gatherer(options, Records())
        self._is_chosen = any(condition.column == _PROCESS for condition in options.where)
        self.parser = Parser(self._start, self._end, self._characters)
        self._open: list[tuple[str, dict[str, str]]] = []
        self._text = ""
        self._process, self._processes = "", set[str]()
        self._trace: dict[str, str] | None = None
        self._event: dict[str, str] | None = None
        self._events: list[dict[str, str]] = []
        self._lines: list[int] = []

    def tables(self, source: Iterator[bytes]) -> Iterator[EventTable]:
        """The events in the document's text."""
        for block in source:
            self.parser.feed(block)
            yield from self._gatherer.tables()
        self.parser.close()
        note = (
            f"The file holds {len(self._processes):,} processes, and all were read; "
            f"--where {_PROCESS}=ID keeps one."
        )
        yield self._gatherer.last(
            [note] if len(self._processes) > 1 and not self._is_chosen else []
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if len(self._open) >= MAX_DEPTH:
            raise self.parser.too_deep()
        if name == "Process":
            self._process = attributes.get("id", "")
        elif name == _TRACE and self._trace is None:
            self._processes.add(self._process)
            self._trace = {NAME: attributes.get("id", ""), _PROCESS: self._process}
        elif name == _EVENT and self._trace is not None and self._event is None:
            self._event = {}
            self._events.append(self._event)
            self._lines.append(self.parser.line)
        elif name in (_TRACE, _EVENT):
            parent = quoted(self._open[-1][0])
            raise self.parser.error(f"MXML allows no <{name}> inside {parent}; move or remove it")
        self._open.append((name, attributes))
        self._text = ""

    def _characters(self, text: str) -> None:
        self._text += text
        if len(self._text) > MAX_FIELD:
            raise self.parser.oversized()

    def _end(self, _tag: str) -> None:
        name, attributes = self._open.pop()
        value, self._text = self._text.strip(), ""
        owner = self._trace if self._event is None else self._event
        if (key := _KEYS.get(name.lower())) and self._event is not None:
            self._event[key] = attributes.get("unknowntype", value)
        elif name == "Attribute" and owner is not None:
            owner.setdefault(attributes.get("name", "").strip(), value)
        elif name == _EVENT:
            self._event = None
        elif name == _TRACE:
            self._gatherer.records.add(self._trace or {}, self._events, self._lines)
            self._trace, self._events, self._lines = None, [], []
            self._gatherer.take_records()

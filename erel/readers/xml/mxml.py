"""MXML, the format that ProM used before XES. Its elements are read as XES's attributes."""

from dataclasses import replace
from typing import TextIO

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.events.batch import Records
from erel.readers.events.collector import Collector
from erel.readers.events.roles import LIFECYCLE, NAME, RESOURCE, TIME
from erel.readers.limits import MAX_DEPTH, MAX_FIELD
from erel.readers.options import ReadOptions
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


def read(text: TextIO, options: ReadOptions) -> EventLog:
    """The log in an MXML document."""
    document = _Document(options)
    with blocks(text) as source:
        for block in source:
            document.parser.feed(block)
    return document.close()


class _Document:
    """The state of one MXML document while it is read."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self.parser = Parser(self._start, self._end, self._characters)
        self._open: list[tuple[str, dict[str, str]]] = []
        self._text = ""
        self._process, self._processes = "", set[str]()
        self._trace: dict[str, str] | None = None
        self._event: dict[str, str] | None = None
        self._events: list[dict[str, str]] = []
        self._lines: list[int] = []
        self._records = Records("line")
        self._collector: Collector | None = None

    def close(self) -> EventLog:
        """The log, once all the text is fed."""
        self.parser.close()
        if not self._processes:
            raise LogError(f"the log has no traces; export it again with a <{_TRACE}> a case")
        collector = self._collector or Collector(self._options, self._records, {}, {})
        collector.add_records(self._records)
        log = collector.log()
        if len(self._processes) == 1 or _PROCESS in dict(self._options.where):
            return log
        note = (
            f"The file holds {len(self._processes):,} processes, and all were read; "
            f"--where {_PROCESS}=ID keeps one."
        )
        return replace(log, notes=(*log.notes, note))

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
            self._end_trace()

    def _end_trace(self) -> None:
        records = self._records
        records.add(self._trace or {}, self._events, self._lines)
        self._trace, self._events, self._lines = None, [], []
        if self._collector is None and records.events:
            self._collector = Collector(self._options, records, {}, {})
        if self._collector is not None and records.is_full:
            self._collector.add_records(records)
